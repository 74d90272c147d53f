// SPDX-License-Identifier: GPL-2.0
/* Mapping to rings, and LLRs from an MMSE estimate's magnitude. */
#include "phy/native/magnitudes.h"
#include "base/util.h"
#include "mimo/mmse.h"

#define TYPICAL_LLR 24 /* the least reliable of a noise-free point on an average bin */

struct magnitude_detector {
	struct mmse mmse;
	struct wiglan_matrix points;
	const uint8_t *bits;
	/* From an estimate to a ring's number, and from that to a soft bit. */
	float rings[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS];
	float weight[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS];
};

static float ring_spacing(unsigned int bits)
{
	float rings = (float)(1 << bits);

	return bits ? sqrtf(6 / ((rings - 1) * (2 * rings - 1))) : 0;
}

/* Going up and down the columns of a Gray-coded QAM in turn changes one bit at each step. */
void magnitudes_from_qam(struct wiglan_matrix *points, size_t stream, const uint8_t *bits,
			 const struct constellation *c)
{
	for (size_t bin = 0; bin < points->bins; bin++) {
		long columns = 1 << axis_bits(bits[bin], 0), rows = 1 << axis_bits(bits[bin], 1);
		cf32 level = bits[bin] ? matrix_get(points, stream, 0, bin) / c->unit[bin] : 0;
		long column = (lrintf(crealf(level)) + columns - 1) / 2;
		long row = (lrintf(cimagf(level)) + rows - 1) / 2;
		long ring = column * rows + (column % 2 ? rows - 1 - row : row);

		matrix_set(points, stream, 0, bin, (float)ring * ring_spacing(bits[bin]));
	}
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	struct magnitude_detector *d = context;
	size_t bins = channel->bins, count = channel->columns * bins;
	float sum = 1e-9f, used = 0;

	d->bits = bits;
	mmse_solve(&d->mmse, channel, noise, 1);
	for (size_t i = 0; i < count; i++) {
		float error = wiglan_real(&d->mmse.error, i / bins, i / bins)[i % bins];
		float spacing = ring_spacing(bits[i]);

		error = CLAMP(error, 1e-9f, 0.999f);
		d->rings[i] = bits[i] ? 1 / (spacing * (1 - error)) : 0;
		d->weight[i] = spacing * spacing * (1 / error - 1);
		sum += d->weight[i];
		used += (float)(bits[i] > 0);
	}
	for (size_t i = 0; i < count; i++)
		d->weight[i] *= 2 * TYPICAL_LLR * used / sum;
}

/* Each bit folds the one before about the middle of its range. */
static void demap(int8_t *llrs, size_t planes, size_t bins, unsigned int bits, float ring,
		  float weight)
{
	float middle = (float)(1 << bits) / 2, distance = ring + 0.5f - middle;
	unsigned int first_half = axis_bits(bits, 0);

	for (unsigned int bit = 0; bit < bits; bit++) {
		float size = CLAMP(fabsf(distance) * weight, 1.0f, 127.0f);
		size_t plane = bit < first_half ? bit : bit - first_half + planes / 2;

		llrs[plane * bins] = (int8_t)lrintf(copysignf(size, distance));
		middle /= 2;
		distance = middle - fabsf(distance);
	}
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	struct magnitude_detector *d = context;
	size_t bins = symbol->bins;

	dsp.matrix_multiply(&d->points, &d->mmse.weights, symbol);
	for (size_t s = 0; s < d->points.rows; s++) {
		for (size_t bin = 0, i = s * bins; bin < bins; bin++, i++) {
			float magnitude = sqrtf(norm(matrix_get(&d->points, s, 0, bin)));

			demap(llrs + s * planes * bins + bin, planes, bins, d->bits[i],
			      magnitude * d->rings[i], d->weight[i]);
		}
	}
}

void magnitudes_init(struct wiglan_detector *stage, struct pool *pool, unsigned int bins)
{
	struct magnitude_detector *d = pool_alloc(pool, 1, sizeof(*d));

	if (!d)
		return;
	mmse_init(&d->mmse, pool, bins);
	matrix_init(&d->points, pool, bins);
	*stage = (struct wiglan_detector){ prepare, detect, .context = d };
}
