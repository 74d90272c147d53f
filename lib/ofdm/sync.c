// SPDX-License-Identifier: GPL-2.0
/* Timing by a matched filter, and DC from the short training. */
#include <string.h>

#include "base/util.h"
#include "ofdm/sync.h"

/* The filter's best output must be this many times its mean. A tone gives about 1. */
#define MIN_CONTRAST 4

/* How many start times are tried. */
static size_t lags(const struct ofdm_layout *layout)
{
	return 4 * (size_t)layout->bins;
}

/* How many of them are before the candidate: too few to reach a louder burst just ahead of it. */
static size_t early_lags(const struct ofdm_layout *layout)
{
	return 6 * layout_period(layout);
}

/* The end of the short training, less a period for the echoes and the error in timing. */
static size_t dc_samples(const struct ofdm_layout *layout)
{
	return (layout->short_periods - 3) * layout_period(layout);
}

size_t sync_reach(const struct ofdm_layout *layout)
{
	return sync_span(layout) - early_lags(layout);
}

static void design_filter(struct synchroniser *s)
{
	const struct ofdm_layout *layout = s->layout;
	size_t size = sync_span(layout);

	/* The symbol's bins, spread out, give the symbol over and over. */
	for (size_t bin = 0; bin < layout->bins; bin++)
		s->inverse.in[bin * size / layout->bins] = layout->long_training[bin];
	fft_run(&s->inverse);
	for (size_t n = 0; n < layout_long_samples(layout); n++)
		s->forward.in[n] = s->inverse.out[n + layout->bins - layout->long_guard];
	fft_run(&s->forward);
	for (size_t n = 0; n < size; n++)
		s->filter[n] = conjf(s->forward.out[n]) / (float)size;
}

void sync_init(struct synchroniser *s, struct pool *pool, const struct ofdm_layout *layout,
	       unsigned int antennas, bool uneven)
{
	size_t count = dc_samples(layout);

	s->layout = layout;
	s->uneven = uneven;
	fft_init(&s->forward, pool, sync_span(layout), antennas, FFT_FORWARD);
	fft_init(&s->inverse, pool, sync_span(layout), antennas, FFT_INVERSE);
	s->filter = pool_alloc(pool, sync_span(layout), sizeof(cf32));
	s->carrier = pool_alloc(pool, sync_span(layout), sizeof(cf32));
	s->profile = pool_alloc(pool, lags(layout), sizeof(float));
	s->dc_weights = pool_alloc(pool, count, sizeof(float));
	if (pool->failed)
		return;

	design_filter(s);
	for (size_t n = 0; n < count; n++)
		s->dc_weights[n] =
			(float)((1 - cos(TAU * ((double)n + 0.5) / (double)count)) / (double)count);
}

/*
 * The short training leaves four bins free on each side of DC, so a mean under a Hann window sees
 * none of it at a carrier offset of up to two bins. Data symbols would leak into the mean.
 */
bool sync_levels(struct synchroniser *s, const struct wiglan_samples *in, int64_t short_end,
		 struct sync_result *result)
{
	size_t count = dc_samples(s->layout);
	cf32 *row = s->inverse.in;

	samples_read(row, count, in, short_end - (int64_t)(count + layout_period(s->layout)),
		     count);
	result->power = 0;
	result->peak_power = 0;
	for (size_t a = 0; a < in->channels; a++, row += count) {
		float *planes = (float *)s->inverse.out, power = 0, dc[2];

		dsp.split(planes, planes + count, row, count);
		for (size_t part = 0; part < 2; part++, planes += count) {
			float mean = dsp.dot(planes, s->dc_weights, count);

			for (size_t n = 0; n < count; n++)
				planes[n] = (planes[n] - mean) * (planes[n] - mean);
			power += dsp.dot(planes, s->dc_weights, count);
			dc[part] = mean;
		}
		result->dc[a] = CMPLXF(dc[0], dc[1]);
		result->powers[a] = power;
		result->power += power / (float)in->channels;
		result->peak_power = fmaxf(result->peak_power, power);
	}
	return isnormal(result->power);
}

static void run_filter(struct synchroniser *s, const struct wiglan_samples *in, int64_t first,
		       const struct sync_result *coarse)
{
	size_t size = sync_span(s->layout);

	samples_read(s->forward.in, size, in, first, size);
	dsp.phasors(s->carrier, 1 / sqrtf(coarse->power), 0, -coarse->cfo, size);
	for (size_t a = 0; a < in->channels; a++)
		dsp.mix(s->forward.in + a * size, s->forward.in + a * size, coarse->dc[a],
			s->carrier, size);
	fft_run(&s->forward);
	for (size_t a = 0; a < in->channels; a++)
		dsp.mix(s->inverse.in + a * size, s->forward.out + a * size, 0, s->filter, size);
	fft_run(&s->inverse);

	memset(s->profile, 0, lags(s->layout) * sizeof(*s->profile));
	for (size_t a = 0; a < in->channels; a++) {
		cf32 *row = s->inverse.out + a * size;

		if (sync_is_muted(coarse, a))
			continue;
		if (s->uneven && in->channels > 1 && isnormal(coarse->powers[a]))
			dsp.scale((float *)row, (float *)row,
				  sqrtf(coarse->power) / sqrtf(coarse->powers[a]),
				  2 * lags(s->layout));
		dsp.power_add(s->profile, row, lags(s->layout));
	}
}

bool sync_burst(struct synchroniser *s, const struct wiglan_samples *in,
		const struct candidate *candidate, struct sync_result *result)
{
	size_t count = lags(s->layout), best = 0;
	int64_t first = candidate->short_end - (int64_t)early_lags(s->layout);
	float sum = 0, peak = 0;

	*result = (struct sync_result){ .cfo = candidate->cfo, .muted = candidate->muted };
	if (!sync_levels(s, in, candidate->short_end, result))
		return false;

	run_filter(s, in, first, result);
	for (size_t lag = 0; lag < count; lag++) {
		sum += s->profile[lag];
		if (s->profile[lag] > peak) {
			peak = s->profile[lag];
			best = lag;
		}
	}
	if (!(peak * (float)count > MIN_CONTRAST * sum))
		return false;

	result->contrast = peak * (float)count / sum;
	result->long_start = first + (int64_t)best;
	return sync_levels(s, in, result->long_start, result);
}
