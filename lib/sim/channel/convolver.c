// SPDX-License-Identifier: GPL-2.0
/*
 * The fraction of a sample between two clocks, as it stands in the middle of a block, is a slope in
 * phase. What it drifts within the block is made up from the signal's derivative:
 * y(n + e) = y(n) + e y'(n). As e is a ramp, and that is nearly a sum of a few sines, the product
 * is a short filter across the bins, and needs no FFT of its own. At 40 ppm the rest is below -60
 * dB.
 */
#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "dsp/samples.h"
#include "sim/channel/convolver.h"

#define KEPT_SAMPLES (1 << 19) /* in the blocks that are kept: about 3 ms at the top rate */
#define PADDING	     16	       /* at least SKEW_TAPS, and a whole vector */

struct kept_block {
	uint64_t serial;
	int64_t first;
};

/* The least-squares fit of the sum of these times sin(2 pi m t) to t, for |t| < 0.4. */
static const double ramp_sines[SKEW_TAPS] = { 0.304506,	 -0.132916, 0.069929,
					      -0.036675, 0.017433,  -0.006592 };

static void design_filters(struct convolver *c)
{
	for (size_t bin = 0; bin < c->size; bin++) {
		double frequency = fft_frequency(bin, c->size) / (double)c->size;

		c->passband[bin] = converter_gain(frequency);
		c->frequency[bin] = (float)frequency;
		c->unity[bin] = 1;
	}
}

static void init(struct convolver *c, struct pool *pool, size_t size, bool keep)
{
	c->frequency = pool_alloc(pool, size, sizeof(float));
	c->passband = pool_alloc(pool, size, sizeof(float));
	c->unity = pool_alloc(pool, size, sizeof(cf32));
	c->spectra = pool_alloc(pool, size * WIGLAN_MAX_ANTENNAS, sizeof(cf32));
	c->common = pool_alloc(pool, size, sizeof(cf32));
	c->weighted = pool_alloc(pool, size + 2L * PADDING, sizeof(cf32));
	c->output = pool_alloc(pool, size, sizeof(cf32));
	c->rows = pool_alloc(pool, size * WIGLAN_MAX_ANTENNAS, sizeof(cf32));
	c->carrier = pool_alloc(pool, size, sizeof(cf32));
	if (keep) {
		c->kept = pool_alloc(pool, KEPT_SAMPLES / size, sizeof(*c->kept));
		c->kept_spectra =
			pool_alloc(pool, KEPT_SAMPLES, WIGLAN_MAX_ANTENNAS * sizeof(cf32));
	}
	if (pool->failed)
		return;
	c->size = size;
	design_filters(c);
}

struct convolver *convolver_get(struct convolvers *set, size_t size)
{
	for (size_t i = 0; i < CONVOLVER_SIZES; i++) {
		struct convolver *c = &set->sizes[i];

		if ((size_t)CONVOLVER_SMALLEST << i < size)
			continue;
		if (!c->size)
			init(c, &set->pool, (size_t)CONVOLVER_SMALLEST << i, set->keep_spectra);
		return c->size ? c : NULL;
	}
	return NULL;
}

void convolvers_release(struct convolvers *set)
{
	pool_release(&set->pool);
	memset(set->sizes, 0, sizeof(set->sizes));
}

static struct wiglan_matrix row_of(const struct convolver *c, float *values)
{
	return (struct wiglan_matrix){ 1, 1, (unsigned int)c->size, values };
}

void convolver_respond(struct convolver *c, float *response, const cf32 *taps, size_t count)
{
	struct wiglan_matrix row = row_of(c, response);

	matrix_clear(&row, 1, 1);
	dsp.split(response, response + c->size, taps, count);
	planar.transform(response, &row, FFT_FORWARD);
}

static void read_block(struct convolver *c, const struct wiglan_samples *burst, int64_t first,
		       struct wiglan_matrix *block)
{
	if (burst->format == WIGLAN_CS16 && first >= 0 && (size_t)first + c->size <= burst->count) {
		planar.unpack(block, samples_part(burst, first, 0).data,
			      (const cf32[WIGLAN_MAX_ANTENNAS]){ 0 }, c->unity);
		return;
	}
	samples_read(c->rows, c->size, burst, first, c->size);
	for (size_t a = 0; a < block->rows; a++)
		matrix_put(block, a, 0, c->rows + a * c->size);
}

void convolver_load(struct convolver *c, const struct wiglan_samples *burst, uint64_t serial,
		    int64_t first)
{
	struct wiglan_matrix spectra = { burst->channels, 1, (unsigned int)c->size, c->spectra };
	bool known = false;

	if (serial && c->kept) {
		/* A burst's blocks, which lie over half a size apart, take a run of places. */
		size_t place = (random_split(serial, 0) +
				(size_t)(first + (int64_t)c->size) * 4 / (3 * c->size)) %
			       (KEPT_SAMPLES / c->size);

		known = c->kept[place].serial == serial && c->kept[place].first == first;
		c->kept[place] = (struct kept_block){ serial, first };
		spectra.values = c->kept_spectra + place * 2 * WIGLAN_MAX_ANTENNAS * c->size;
	}
	c->block =
		(struct combining){ spectra.values, .common = c->common, .frequency = c->frequency,
				    .senders = burst->channels, .bins = c->size };
	if (known)
		return;
	read_block(c, burst, first, &spectra);
	planar.transform(spectra.values, &spectra, FFT_FORWARD);
}

void convolver_aim(struct convolver *c, double shift, double creep, float gain, float phase)
{
	struct wiglan_matrix common = row_of(c, c->common);

	matrix_clear(&common, 1, 1);
	dsp.scale(c->common, c->passband, gain / (float)c->size, c->size);
	planar.delay(&common, (float)-shift, phase);

	/* The ramp crosses zero half a block on, which turns every odd sine over. */
	for (size_t m = 1; m <= SKEW_TAPS; m++)
		c->skew_taps[m - 1] = (float)((m % 2 ? -M_PI : M_PI) * ramp_sines[m - 1] * creep *
					      (double)c->size);
}

/* On the side to which the signal moves, the receiver's filter takes the place of the sender's. */
void convolver_cut(struct convolver *c, double turns_per_sample)
{
	const long half = (long)c->size / 2, side = turns_per_sample > 0 ? 1 : -1;
	const long shift = lrint(fabs(turns_per_sample) * (double)c->size);
	const long flat = (long)(CONVERTER_PASSBAND * (double)c->size);

	for (long k = MAX(flat - shift, 1 - half); shift && k < half; k++) {
		size_t bin = fft_bin(side * k, c->size);
		float passed = k + shift < half ? c->passband[labs(k + shift)] : 0;
		float share = passed < c->passband[bin] ? passed / c->passband[bin] : 1;

		c->common[bin] *= share;
		c->common[c->size + bin] *= share;
	}
}

const float *convolver_run(struct convolver *c, const float *const *responses)
{
	float *const weighted[2] = { c->weighted + PADDING, c->weighted + c->size + 3L * PADDING };
	struct wiglan_matrix output = row_of(c, c->output);

	memcpy(c->block.responses, responses, c->block.senders * sizeof(*responses));
	model.combine(c->output, weighted, &c->block);
	for (size_t part = 0; c->skew_taps[0] != 0 && part < 2; part++) {
		float *ring = weighted[part];

		memcpy(ring - PADDING, ring + c->size - PADDING, PADDING * sizeof(*ring));
		memcpy(ring + c->size, ring, PADDING * sizeof(*ring));
		model.skew_add(c->output + part * c->size, ring, c->skew_taps, c->size);
	}
	planar.transform(c->output, &output, FFT_INVERSE);
	return c->output;
}
