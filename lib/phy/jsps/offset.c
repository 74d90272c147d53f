// SPDX-License-Identifier: GPL-2.0
/* The guards of two symbols in a row propose a time, and a sequence confirms it. */
#include <string.h>

#include "base/util.h"
#include "phy/jsps/offset.h"

#define LEAST_LIKENESS 0.5f /* of the guards: a signal has it at 1 dB, and noise once in 4000 */
#define DELAYS	       16   /* that are tried around the proposed time */
#define SPREAD	       4    /* adjacent delays are summed, to gather the paths of a channel */

/*
 * Shares of a symbol's energy that a sequence explains. Its own has 0.3, and chance gives 0.09, or
 * now and then 0.14. A doubtful symbol counts only if no better one is near.
 */
#define DOUBTFUL_SHARE 0.13f
#define SURE_SHARE     0.18f

struct trial_offset {
	float share, offset;
};

void jsps_offset_init(struct jsps_offset_finder *f, struct pool *pool,
		      const struct jsps_sequences *sequences)
{
	const float scale = 1 / sqrtf((1 - JSPS_DATA_SHARE) * JSPS_SYMBOL_POWER * JSPS_BINS);

	fft_init(&f->forward, pool, JSPS_BINS, 1, FFT_FORWARD);
	for (size_t d = 0; d < JSPS_SEQUENCES && !pool->failed; d++) {
		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			f->forward.in[bin] = conjf(sequences->sequence[d][bin]) * scale;
		fft_run(&f->forward);
		memcpy(f->periods[d], f->forward.out, sizeof(f->periods[d]));
	}
}

static void correlate_guards(struct jsps_offset_finder *f, size_t count)
{
	double complex sum = 0;
	double energy = 0;

	for (size_t n = 0; n + JSPS_BINS < count; n++) {
		const cf32 *in = f->samples + n, *out = in - JSPS_GUARD;

		sum += (double complex)in[JSPS_BINS] * conjf(*in);
		energy += (double)norm(in[JSPS_BINS]) + norm(*in);
		if (n < JSPS_GUARD)
			continue;
		sum -= (double complex)out[JSPS_BINS] * conjf(*out);
		energy -= (double)norm(out[JSPS_BINS]) + norm(*out);
		f->guards[n + 1 - JSPS_GUARD] = (cf32)sum;
		f->energies[n + 1 - JSPS_GUARD] = (float)(energy / 2);
	}
}

static cf32 two_guards(const struct jsps_offset_finder *f, size_t start)
{
	return f->guards[start] + f->guards[start + JSPS_SYMBOL];
}

/* The samples have unit power, and the floor is above the rounding of the running sums. */
static float squared_likeness(const struct jsps_offset_finder *f, size_t start)
{
	float energy = fmaxf(f->energies[start] + f->energies[start + JSPS_SYMBOL], 1e-6f);

	return norm(two_guards(f, start)) / (energy * energy);
}

/* The most energy that sequence @d explains of a @period, and at how many @bins of offset. */
static float match_sequence(struct jsps_offset_finder *f, const cf32 *period, size_t d, int *bins)
{
	float powers[DELAYS][JSPS_BINS] = { 0 }, best = 0;

	for (size_t delay = 0; delay < DELAYS; delay++) {
		dsp.mix(f->forward.in, period + delay, 0, f->periods[d], JSPS_BINS);
		fft_run(&f->forward);
		dsp.power_add(powers[delay], f->forward.out, JSPS_BINS);
	}
	for (int offset = -JSPS_MOST_OFFSET; offset <= JSPS_MOST_OFFSET; offset++) {
		size_t bin = fft_bin(offset, JSPS_BINS);
		float sum = 0;

		for (size_t delay = 0; delay < DELAYS; delay++) {
			sum += powers[delay][bin] -
			       (delay < SPREAD ? 0 : powers[delay - SPREAD][bin]);
			if (sum > best) {
				best = sum;
				*bins = offset;
			}
		}
	}
	return best;
}

static void remove_mean(cf32 *samples, size_t count)
{
	double complex sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += samples[n];
	for (size_t n = 0; n < count; n++)
		samples[n] -= (cf32)(sum / (double)count);
}

/*
 * The edge of a much stronger burst would otherwise be like every sequence. Returns the energy, or
 * 0 if even then it lies in a few samples.
 */
static float flatten_spikes(cf32 *samples, size_t count)
{
	float limit = 0, energy;

	for (int round = 0; round < 2; round++) {
		limit = 0;
		for (size_t n = 0; n < count; n++)
			limit += 2 * sqrtf(norm(samples[n])) / (float)count;
		for (size_t n = 0; n < count; n++)
			if (norm(samples[n]) > limit * limit)
				samples[n] *= limit / sqrtf(norm(samples[n]));
	}
	energy = dsp.dot((float *)samples, (float *)samples, 2 * count);
	return energy < (float)count * limit * limit / 2 ? energy : 0;
}

static struct trial_offset confirm(struct jsps_offset_finder *f, size_t start)
{
	const float fraction = cargf(two_guards(f, start)) / JSPS_BINS;
	struct trial_offset best = { 0 };
	float energy;
	cf32 symbol[JSPS_BINS + DELAYS], carrier[JSPS_BINS + DELAYS];

	memcpy(symbol, f->samples + start + JSPS_GUARD - DELAYS / 2, sizeof(symbol));
	remove_mean(symbol, ARRAY_SIZE(symbol));
	dsp.phasors(carrier, 1, 0, -fraction, ARRAY_SIZE(symbol));
	dsp.mix(symbol, symbol, 0, carrier, ARRAY_SIZE(symbol));
	energy = flatten_spikes(symbol, ARRAY_SIZE(symbol));
	for (size_t d = 0; energy > 0 && d < JSPS_SEQUENCES; d++) {
		int bins = 0;
		float share = match_sequence(f, symbol, d, &bins) / energy;

		if (share > best.share)
			best = (struct trial_offset){ share,
						      fraction + (float)(TAU * bins / JSPS_BINS) };
	}
	return best;
}

static bool is_proposed(const struct jsps_offset_finder *f, size_t start)
{
	return squared_likeness(f, start) > LEAST_LIKENESS * LEAST_LIKENESS;
}

float jsps_offset_find(struct jsps_offset_finder *f, const struct wiglan_samples *in, int64_t first,
		       size_t count)
{
	struct trial_offset best = { DOUBTFUL_SHARE };

	if (!jsps_read_normalised(f->samples, in, first, count + JSPS_OFFSET_REACH))
		return 0;
	correlate_guards(f, count + JSPS_OFFSET_REACH);

	for (size_t start = 1; start < count && best.share < SURE_SHARE; start++) {
		struct trial_offset candidate;
		size_t peak = start;

		if (!is_proposed(f, start))
			continue;
		for (size_t n = start; n < start + JSPS_GUARD; n++)
			peak = squared_likeness(f, n) > squared_likeness(f, peak) ? n : peak;
		candidate = confirm(f, peak);
		best = candidate.share > best.share ? candidate : best;
		/* A tone is like itself everywhere, and must not cost a trial at every sample. */
		start = peak + JSPS_GUARD;
		if (start + JSPS_GUARD < count && is_proposed(f, start + JSPS_GUARD))
			start += JSPS_BINS / 2;
	}
	return best.offset;
}

bool jsps_read_normalised(cf32 *samples, const struct wiglan_samples *in, int64_t first,
			  size_t count)
{
	const int64_t start = CLAMP(-first, 0, (int64_t)count);
	const int64_t end = CLAMP((int64_t)in->count - first, start, (int64_t)count);
	float energy;

	samples_read(samples, count, in, first, count);
	remove_mean(samples + start, end - start);
	energy = dsp.dot((float *)samples, (float *)samples, 2 * count);
	if (!(energy > 1e-30f))
		return false;
	dsp.scale((float *)samples, (float *)samples, sqrtf((float)count / energy), 2 * count);
	return true;
}
