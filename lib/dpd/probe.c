// SPDX-License-Identifier: GPL-2.0
/* Making probes, and measuring what comes back. */
#include <string.h>

#include "base/random.h"
#include "dpd/probe.h"
#include "dsp/samples.h"

#define BINS		OVERSAMPLE_TICKS
#define NEARLY_FULL	0.999f
#define EQUALISED_TONES 16 /* that share a gain; it divides the band */

void probe_init(struct probe *p, struct pool *pool, unsigned int chains, unsigned int oversampling)
{
	*p = (struct probe){ chains,
			     oversampling,
			     { pool_alloc(pool, PROBE_TICKS * chains, sizeof(cf32)), PROBE_TICKS,
			       chains, WIGLAN_CF32 } };
	p->tones = pool_alloc(pool, PROBE_SEGMENTS * chains * BINS, sizeof(cf32));
	p->heard = pool_alloc(pool, PROBE_SEGMENTS * chains * BINS * oversampling, sizeof(cf32));
	p->rows = pool_alloc(pool, chains * OVERSAMPLE_ROOM, sizeof(cf32));
	oversampler_init(&p->oversampler, pool);
}

static cf32 *tones_of(const struct probe *p, size_t segment, size_t chain)
{
	return p->tones + (segment * p->chains + chain) * BINS;
}

static cf32 *heard_of(const struct probe *p, size_t segment, size_t chain)
{
	return p->heard + (segment * p->chains + chain) * BINS * p->oversampling;
}

static cf32 tone_at(const struct probe *p, size_t segment, size_t chain, long frequency)
{
	return tones_of(p, segment, chain)[fft_bin(frequency, BINS)];
}

static cf32 heard_at(const struct probe *p, size_t segment, size_t chain, long frequency)
{
	return heard_of(p, segment, chain)[fft_bin(frequency, BINS * p->oversampling)];
}

static void lower_peaks(struct probe *p, cf32 *tones, struct probe_level level)
{
	const cf32 *bins;

	oversample_synthesise(&p->oversampler, p->rows, OVERSAMPLE_MOST, tones, 1);
	limiter_apply(level.limiter, level.peak, p->rows, OVERSAMPLE_ROOM);
	bins = oversample_analyse(&p->oversampler, p->rows, OVERSAMPLE_MOST);
	for (long k = -PROBE_EDGE; k <= PROBE_EDGE; k++)
		tones[fft_bin(k, BINS)] = bins[fft_bin(k, OVERSAMPLE_ROOM)];
}

void probe_make(struct probe *p, enum probe_kind kind, size_t chain, struct probe_level level,
		uint64_t seed)
{
	float size = (float)sqrt(db_to_power(SHAPE_NOMINAL_DBFS + level.mean_db) /
				 (kind == PROBE_LINEAR ? PROBE_EDGE : 2 * PROBE_EDGE));
	cf32 *signal = p->signal.data;

	memset(p->tones, 0, PROBE_SEGMENTS * p->chains * BINS * sizeof(cf32));
	for (size_t i = 0; i < PROBE_SEGMENTS * p->chains; i++) {
		size_t segment = i / p->chains, own = i % p->chains;
		bool sends =
			kind == PROBE_ALL_CHAINS || own == (kind == PROBE_LINEAR ? segment : chain);
		cf32 *tones = tones_of(p, segment, own);

		for (long k = -PROBE_EDGE; k <= PROBE_EDGE; k++)
			if (sends && (kind == PROBE_LINEAR ? probe_has_tone(k) : k != 0))
				tones[fft_bin(k, BINS)] =
					size * phasor(TAU * random_uniform(&seed));
		if (sends && isfinite(level.peak))
			lower_peaks(p, tones, level);
		oversample_synthesise(&p->oversampler, p->rows, 1, tones, 1);
		for (size_t n = 0; n < PROBE_SEGMENT_TICKS; n++)
			signal[(segment * PROBE_SEGMENT_TICKS + n) * p->chains + own] =
				p->rows[(n + BINS - PROBE_LEAD) % BINS];
	}
}

static void remove_delay(struct probe *p, double ticks)
{
	size_t size = BINS * p->oversampling;

	fft_delay(p->rows, size, (float)(-ticks * p->oversampling), 1, 0);
	for (size_t i = 0; i < PROBE_SEGMENTS * p->chains; i++)
		dsp.mix(p->heard + i * size, p->heard + i * size, 0, p->rows, size);
}

bool probe_fits(const cf32 *samples, size_t count)
{
	bool fits = true;

	for (size_t i = 0; i < 2 * count; i++)
		fits &= fabsf(((const float *)samples)[i]) < NEARLY_FULL;
	return fits;
}

bool probe_hear(struct probe *p, const struct wiglan_samples *loopback)
{
	size_t size = BINS * p->oversampling;
	bool fits = true;

	for (size_t segment = 0; segment < PROBE_SEGMENTS; segment++) {
		samples_read(
			p->rows, size, loopback,
			(int64_t)((segment * PROBE_SEGMENT_TICKS + PROBE_LEAD) * p->oversampling),
			size);
		fits &= probe_fits(p->rows, size * p->chains);
		for (size_t chain = 0; chain < p->chains; chain++)
			memcpy(heard_of(p, segment, chain),
			       oversample_analyse(&p->oversampler, p->rows + chain * size,
						  p->oversampling),
			       size * sizeof(cf32));
	}
	remove_delay(p, p->delay);
	return fits;
}

void probe_periods(struct probe *p, size_t chain, cf32 *sent, cf32 *heard)
{
	for (size_t segment = 0, at = 0; segment < PROBE_SEGMENTS;
	     segment++, at += BINS * p->oversampling) {
		oversample_synthesise(&p->oversampler, sent + at, p->oversampling,
				      tones_of(p, segment, chain), 1);
		oversample_synthesise(&p->oversampler, heard + at, p->oversampling,
				      heard_of(p, segment, chain), p->oversampling);
	}
}

/* Of some tones: the sums of what was sent, of what was heard, and of their product. */
struct tone_sums {
	double sent, heard;
	double complex overlap;
};

static struct tone_sums sum_tones(const struct probe *p, size_t chain, long first, long last)
{
	struct tone_sums sums = { 0 };

	for (size_t segment = 0; segment < PROBE_SEGMENTS; segment++) {
		for (long k = first; k <= last; k++) {
			cf32 sent = tone_at(p, segment, chain, k),
			     heard = heard_at(p, segment, chain, k);

			sums.sent += norm(sent);
			sums.heard += norm(heard);
			sums.overlap += heard * conjf(sent);
		}
	}
	return sums;
}

/* The energy that one gain explains. */
static double wanted_energy(struct tone_sums sums)
{
	return pow(cabs(sums.overlap), 2) / sums.sent;
}

void probe_rate_distortion(const struct probe *p, struct transmitter_figures *figures)
{
	double evm = 0, equalised_evm = 0, output = INFINITY;

	for (size_t chain = 0; chain < p->chains; chain++) {
		struct tone_sums all = sum_tones(p, chain, -PROBE_EDGE, PROBE_EDGE);
		double equalised = 0;

		for (long k = -PROBE_EDGE; k < PROBE_EDGE; k += EQUALISED_TONES)
			equalised += wanted_energy(sum_tones(
				p, chain, k,
				k + EQUALISED_TONES - (k + EQUALISED_TONES < PROBE_EDGE)));
		evm = fmax(evm, all.heard / wanted_energy(all) - 1);
		equalised_evm = fmax(equalised_evm, all.heard / equalised - 1);
		output = fmin(output, all.heard / all.sent);
	}
	figures->evm_db = power_to_db(evm);
	figures->equalised_evm_db = power_to_db(equalised_evm);
	figures->output_db = power_to_db(output);
}

cf32 probe_response(const struct probe *p, size_t to, size_t from, long frequency)
{
	return heard_at(p, from, to, frequency) / tone_at(p, from, from, frequency);
}

/* The slope of the phase, first between neighbouring tones and then, more finely, far apart. */
void probe_find_delay(struct probe *p)
{
	for (long apart = 2; apart <= 128; apart *= 8) {
		double complex turn = 0;
		double delay;

		for (size_t chain = 0; chain < p->chains; chain++)
			for (long k = -PROBE_EDGE; k + apart <= PROBE_EDGE; k++)
				if (probe_has_tone(k) && probe_has_tone(k + apart))
					turn += probe_response(p, chain, chain, k + apart) *
						conjf(probe_response(p, chain, chain, k));
		delay = -carg(turn) / TAU * (double)BINS / (double)apart;
		remove_delay(p, delay);
		p->delay += delay;
	}
}

cf32 probe_mean_gain(const struct probe *p, size_t chain)
{
	cf32 sum = 0;

	for (long k = -PROBE_EDGE; k <= PROBE_EDGE; k++)
		if (probe_has_tone(k))
			sum += probe_response(p, chain, chain, k);
	return sum / PROBE_EDGE;
}

cf32 probe_image(const struct probe *p, size_t chain)
{
	cf32 sum = 0;

	for (long k = -PROBE_EDGE; k <= PROBE_EDGE; k++)
		if (probe_has_tone(k))
			sum += heard_at(p, chain, chain, -k) / conjf(tone_at(p, chain, chain, k));
	return sum / PROBE_EDGE / probe_mean_gain(p, chain);
}

cf32 probe_dc(const struct probe *p, size_t chain)
{
	cf32 sum = 0;

	for (size_t segment = 0; segment < PROBE_SEGMENTS; segment++)
		sum += heard_at(p, segment, chain, 0);
	return sum / PROBE_SEGMENTS;
}

/* The bins just beyond the last tone hold neither a tone nor an image. */
double probe_snr_db(const struct probe *p, size_t chain)
{
	const long quiet = (long)BINS / 2 - PROBE_EDGE;
	double noise = 0;

	for (long k = PROBE_EDGE + 1; k <= PROBE_EDGE + quiet; k++)
		noise += norm(heard_at(p, chain, chain, k)) + norm(heard_at(p, chain, chain, -k));
	return power_to_db(norm(probe_mean_gain(p, chain) * tone_at(p, chain, chain, 1)) /
			   (noise / (2.0 * (double)quiet) + 1e-30));
}

/* Each tone is multiplied by its neighbours rather than by itself, so that noise averages out. */
static double leak_power(const struct probe *p, size_t to, size_t from)
{
	double complex sum = 0;
	double pairs = 0;

	for (long k = -PROBE_EDGE; k + 2 <= PROBE_EDGE; k++) {
		if (!probe_has_tone(k) || !probe_has_tone(k + 2))
			continue;
		sum += probe_response(p, to, from, k + 2) * conjf(probe_response(p, to, from, k));
		pairs++;
	}
	return cabs(sum) / pairs;
}

void probe_rate_linear(const struct probe *p, struct transmitter_figures *figures)
{
	double crosstalk = 0, image = 0, dc = 0;

	for (size_t to = 0; to < p->chains; to++) {
		double own = leak_power(p, to, to);

		for (size_t from = 0; from < p->chains; from++)
			if (from != to)
				crosstalk = fmax(crosstalk, leak_power(p, to, from) / own);
		image = fmax(image, norm(probe_image(p, to)));
		dc = fmax(dc, norm(probe_dc(p, to)) / own);
	}
	figures->crosstalk_db = p->chains > 1 ? power_to_db(crosstalk) : NAN;
	figures->image_db = power_to_db(image);
	figures->dc_dbc = power_to_db(dc) - SHAPE_NOMINAL_DBFS;
}
