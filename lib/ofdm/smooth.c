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
#include "dsp/planar.h"
#include "ofdm/smooth.h"

#define ROUNDS 2

void smoother_init(struct smoother *s, struct pool *pool, size_t bins)
{
	matrix_init(&s->taps, pool, bins);
	matrix_init(&s->error, pool, bins);
}

/* The share is over the number of bins, which the transform back multiplies by. */
static void learn_profile(struct smoother *s, const struct wiglan_matrix *paths)
{
	float ring[WIGLAN_MAX_FFT + 2], *power = ring + 1, count = (float)paths->columns;
	size_t bins = paths->bins;
	/* Noise alone, with a margin for how it varies over the few values averaged. */
	float noise = count * (1 + 1 / sqrtf(count)), least = noise * (float)bins;

	s->taps.rows = 1;
	s->taps.columns = paths->columns;
	planar.transform(s->taps.values, paths, FFT_INVERSE);
	matrix_power(&s->taps, power);
	ring[0] = power[bins - 1];
	power[bins] = power[0];
	for (size_t n = 0; n < bins; n++) {
		float around = ring[n + 1] / 2 + (ring[n] + ring[n + 2]) / 4;

		s->noise_share[n] = noise / MAX(around, least);
	}
}

/* The spectrum of the part of each path that is taken to be error. It spoils the taps. */
static void find_error(struct smoother *s)
{
	matrix_weigh(&s->taps, s->noise_share);
	s->error.rows = 1;
	s->error.columns = s->taps.columns;
	planar.transform(s->error.values, &s->taps, FFT_FORWARD);
}

/* How a change in each gap shows in the error spectrum at the others. */
static void factor_gap_system(struct smoother *s)
{
	struct wiglan_matrix *coupling = &s->error;
	size_t count = s->gap_count;

	matrix_clear(coupling, 1, 1);
	memcpy(coupling->values, s->noise_share, coupling->bins * sizeof(float));
	planar.transform(coupling->values, coupling, FFT_FORWARD);
	coupling->values[0] *= 1.00001f; /* keeps the system definite in spite of rounding */
	for (size_t r = 0; r < count; r++)
		for (size_t c = 0; c <= r; c++)
			s->gap_system[r * count + c] =
				matrix_get(coupling, 0, 0, s->gaps[r] - s->gaps[c]);
	cholesky_factor(s->gap_system, count);
}

/* Moves the values in the gaps until the error spectrum is zero there. */
static void fill_gaps(struct smoother *s, struct wiglan_matrix *paths)
{
	size_t count = paths->columns;

	factor_gap_system(s);
	find_error(s);
	for (size_t i = 0; i < s->gap_count; i++)
		for (size_t path = 0; path < count; path++)
			s->changes[i * count + path] = matrix_get(&s->error, 0, path, s->gaps[i]);
	cholesky_solve_many(s->gap_system, s->gap_count, s->changes, count);
	for (size_t i = 0; i < s->gap_count; i++)
		for (size_t path = 0; path < count; path++)
			matrix_add_at(paths, 0, path, s->gaps[i],
				      -(cf32)s->changes[i * count + path]);
}

static void scale_rows(struct wiglan_matrix *channel, const float *variance, float exponent)
{
	for (size_t r = 0; r < channel->rows; r++)
		dsp.scale(wiglan_real(channel, r, 0), wiglan_real(channel, r, 0),
			  powf(variance[r], exponent), matrix_floats(channel) / channel->rows);
}

/* The work is on one row of all the paths, each scaled so that its error has a variance of 1. */
void smoother_run(struct smoother *s, struct wiglan_matrix *channel, const uint8_t *measured,
		  const float *variance)
{
	struct wiglan_matrix paths = { 1, channel->rows * channel->columns, channel->bins,
				       channel->values };

	s->taps.bins = s->error.bins = channel->bins;
	s->gap_count = 0;
	for (size_t bin = 0; bin < paths.bins && s->gap_count < SMOOTH_MAX_GAPS; bin++)
		if (!measured[bin])
			s->gaps[s->gap_count++] = bin;

	scale_rows(channel, variance, -0.5f);
	learn_profile(s, &paths);
	for (int round = 0; round < ROUNDS; round++) {
		fill_gaps(s, &paths);
		learn_profile(s, &paths);
	}
	find_error(s);
	matrix_add_scaled(&paths, &s->error, -1);
	scale_rows(channel, variance, 0.5f);
}
