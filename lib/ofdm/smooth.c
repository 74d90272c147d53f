// SPDX-License-Identifier: GPL-2.0
/*
 * With every bin measured, the Wiener filter would scale each tap by the share of its power that
 * is signal. The unmeasured bins (guards, DC, pilots) spoil that: as zeros they smear the channel
 * over all delays. So they are first given the values that put least power where the profile has
 * only noise. That makes the result the exact linear MMSE estimate for that profile. The profile
 * comes from the taps, so the two steps take turns.
 */
#include <string.h>

#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/matrix.h"
#include "ofdm/smooth.h"

#define ROUNDS 2

void smoother_init(struct smoother *s, struct pool *pool, size_t bins)
{
	size_t values = bins * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS;

	s->bins = bins;
	s->spectra = pool_alloc(pool, values, sizeof(cf32));
	s->taps = pool_alloc(pool, values, sizeof(cf32));
	fft_init(&s->forward, pool, bins, 1, FFT_FORWARD);
	fft_init(&s->inverse, pool, bins, 1, FFT_INVERSE);
}

static void learn_profile(struct smoother *s)
{
	float power[WIGLAN_MAX_BINS] = { 0 };
	size_t bins = s->bins;
	/* Noise alone, with a margin for how it varies over the few values averaged. */
	float noise = (float)(bins * s->paths) * (1 + 1 / sqrtf((float)s->paths));

	for (size_t path = 0; path < s->paths; path++) {
		memcpy(s->inverse.in, s->spectra + path * bins, bins * sizeof(cf32));
		fft_run(&s->inverse);
		memcpy(s->taps + path * bins, s->inverse.out, bins * sizeof(cf32));
		dsp.power_add(power, s->inverse.out, bins);
	}
	for (size_t n = 0; n < bins; n++) {
		float beside = power[(n - 1) & (bins - 1)] + power[(n + 1) & (bins - 1)];

		s->noise_share[n] = noise / MAX(power[n] / 2 + beside / 4, noise);
	}
}

/* The spectrum of the part of a path that is taken to be error. */
static const cf32 *error_spectrum(struct smoother *s, size_t path)
{
	const cf32 *taps = s->taps + path * s->bins;
	float scale = 1 / (float)s->bins;

	for (size_t n = 0; n < s->bins; n++)
		s->forward.in[n] = taps[n] * (s->noise_share[n] * scale);
	fft_run(&s->forward);
	return s->forward.out;
}

/* Moves the values in the gaps until the error spectrum is zero there. */
static void fill_gaps(struct smoother *s)
{
	size_t count = s->gap_count, bins = s->bins;
	double complex change[SMOOTH_MAX_GAPS];

	for (size_t n = 0; n < bins; n++)
		s->forward.in[n] = s->noise_share[n] / (float)bins;
	fft_run(&s->forward);
	s->forward.out[0] *= 1.00001f; /* keeps the system definite in spite of rounding */
	for (size_t r = 0; r < count; r++)
		for (size_t c = 0; c <= r; c++)
			s->gap_system[r * count + c] = s->forward.out[s->gaps[r] - s->gaps[c]];
	cholesky_factor(s->gap_system, count);

	for (size_t path = 0; path < s->paths; path++) {
		const cf32 *error = error_spectrum(s, path);

		for (size_t i = 0; i < count; i++)
			change[i] = error[s->gaps[i]];
		cholesky_solve(s->gap_system, count, change);
		for (size_t i = 0; i < count; i++)
			s->spectra[path * bins + s->gaps[i]] -= (cf32)change[i];
	}
}

void smoother_run(struct smoother *s, struct wiglan_matrix *channel, const uint8_t *measured,
		  const float *variance)
{
	size_t bins = s->bins, columns = channel->columns;

	s->paths = channel->rows * columns;
	s->gap_count = 0;
	for (size_t bin = 0; bin < bins && s->gap_count < SMOOTH_MAX_GAPS; bin++)
		if (!measured[bin])
			s->gaps[s->gap_count++] = bin;

	for (size_t path = 0; path < s->paths; path++) {
		float scale = 1 / sqrtf(variance[path / columns]);
		cf32 *spectrum = s->spectra + path * bins;

		matrix_take(channel, path / columns, path % columns, spectrum);
		for (size_t bin = 0; bin < bins; bin++)
			spectrum[bin] *= scale;
	}

	learn_profile(s);
	for (int round = 0; round < ROUNDS; round++) {
		fill_gaps(s);
		learn_profile(s);
	}

	for (size_t path = 0; path < s->paths; path++) {
		float scale = sqrtf(variance[path / columns]);
		const cf32 *error = error_spectrum(s, path);
		cf32 *spectrum = s->spectra + path * bins;

		for (size_t bin = 0; bin < bins; bin++)
			spectrum[bin] = (spectrum[bin] - error[bin]) * scale;
		matrix_put(channel, path / columns, path % columns, spectrum);
	}
}
