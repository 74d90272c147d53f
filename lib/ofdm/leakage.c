// SPDX-License-Identifier: GPL-2.0
/*
 * The phase is real, so the factor for the neighbour below is minus the conjugate of that for the
 * one above. That leaves two real terms for each distance, and one for the common phase.
 */
#include <string.h>

#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "ofdm/leakage.h"

#define TERMS	       (2 * LEAKAGE_REACH + 1)
#define MEMORY	       256U /* symbols */
#define FEWEST_SYMBOLS 64
#define CONVINCING     1.8f /* evidence; chance gives 1, and echoes beyond the prefix about 1.5 */
#define CAUTION	       0.7f /* part of the evidence is the other terms' */
#define COMMON_BELIEF  3.0f /* in place of evidence, which the tracker has used up */

/* The normal equations of a weighted least-squares fit. */
struct fit {
	float gram[TERMS][TERMS], sums[TERMS];
};

static size_t distance_of(size_t term)
{
	return (term + 1) / 2;
}

static float dot(cf32 a, cf32 b)
{
	return crealf(a) * crealf(b) + cimagf(a) * cimagf(b);
}

static void add_antenna(struct fit *f, const struct wiglan_matrix *symbol, size_t antenna,
			size_t bin, cf32 expected, float weight)
{
	cf32 effects[TERMS] = { I * expected };
	cf32 error = expected - matrix_get(symbol, antenna, 0, bin);

	for (long d = 1; d <= LEAKAGE_REACH; d++) {
		cf32 below = matrix_get(symbol, antenna, 0, fft_bin((long)bin - d, symbol->bins));
		cf32 above = matrix_get(symbol, antenna, 0, fft_bin((long)bin + d, symbol->bins));

		effects[2 * d - 1] = below - above;
		effects[2 * d] = I * (below + above);
	}
	for (size_t i = 0; i < TERMS; i++) {
		f->sums[i] += weight * dot(effects[i], error);
		for (size_t j = 0; j <= i; j++)
			f->gram[i][j] += weight * dot(effects[i], effects[j]);
	}
}

/* A bin counts for less the more it errs, as DC does where a carrier leaks. */
static void add_bin(struct fit *f, struct leakage *l, const struct tracker *t,
		    const struct wiglan_matrix *symbol, size_t index)
{
	size_t bin = index < t->layout->pilot_count ? t->layout->pilot_bins[index] : 0;
	cf32 expected[WIGLAN_MAX_ANTENNAS] = { 0 };
	float error = 1e-12f;

	for (size_t a = 0; a < symbol->rows; a++) {
		if (index < t->layout->pilot_count)
			expected[a] = t->views->responses[index][a] * t->polarity;
		error += norm(expected[a] - matrix_get(symbol, a, 0, bin)) / (float)symbol->rows;
	}
	l->errors[index] += (error - l->errors[index]) / (float)MIN(l->symbols, MEMORY / 8);
	for (size_t a = 0; a < symbol->rows; a++)
		add_antenna(f, symbol, a, bin, expected[a], 1 / l->errors[index]);
}

static void learn(struct leakage *l, const struct fit *f)
{
	for (size_t term = 0; term < TERMS; term++) {
		float share = (term ? 0.5f : 1) / (float)l->symbols, weight = f->gram[term][term];
		size_t d = distance_of(term);

		l->evidence[d] +=
			share * (2 * f->sums[term] * f->sums[term] / weight - l->evidence[d]);
		l->weights[d] += share * (weight - l->weights[d]);
	}
	l->shows = l->symbols >= FEWEST_SYMBOLS && l->evidence[1] > CONVINCING;
}

/* Each term is believed as far as its evidence exceeds chance. */
static void solve(const struct leakage *l, const struct fit *f, float terms[TERMS])
{
	double complex m[TERMS * TERMS], x[TERMS];

	for (size_t i = 0; i < TERMS; i++) {
		size_t d = distance_of(i);

		for (size_t j = 0; j <= i; j++)
			m[i * TERMS + j] = m[j * TERMS + i] = f->gram[i][j];
		m[i * TERMS + i] +=
			l->weights[d] /
			(d ? fmaxf(CAUTION * (l->evidence[d] - 1), 1e-3f) : COMMON_BELIEF);
		x[i] = f->sums[i];
	}
	cholesky_factor(m, TERMS);
	cholesky_solve(m, TERMS, x);
	for (size_t i = 0; i < TERMS; i++)
		terms[i] = (float)creal(x[i]);
}

static void filter(float *restrict real, float *restrict imag, size_t bins, const float *terms)
{
	float rings[2][WIGLAN_MAX_FFT + 2 * LEAKAGE_REACH];
	const float *x = rings[0] + LEAKAGE_REACH, *y = rings[1] + LEAKAGE_REACH;

	for (size_t part = 0; part < 2; part++) {
		const float *from = part ? imag : real;

		memcpy(rings[part], from + bins - LEAKAGE_REACH, LEAKAGE_REACH * sizeof(float));
		memcpy(rings[part] + LEAKAGE_REACH, from, bins * sizeof(float));
		memcpy(rings[part] + LEAKAGE_REACH + bins, from, LEAKAGE_REACH * sizeof(float));
	}
	for (long k = 0; k < (long)bins; k++) {
		real[k] -= terms[0] * y[k];
		imag[k] += terms[0] * x[k];
		for (long d = 1; d <= LEAKAGE_REACH; d++) {
			real[k] += terms[2 * d - 1] * (x[k - d] - x[k + d]) -
				   terms[2 * d] * (y[k - d] + y[k + d]);
			imag[k] += terms[2 * d - 1] * (y[k - d] - y[k + d]) +
				   terms[2 * d] * (x[k - d] + x[k + d]);
		}
	}
}

void leakage_cancel(struct leakage *l, const struct tracker *t, struct wiglan_matrix *symbol)
{
	struct fit f = { 0 };
	float terms[TERMS];

	if (!l->shows && !(tracker_phase_noise(t) > 0))
		return;
	l->symbols = MIN(l->symbols + 1, MEMORY);
	for (size_t index = 0; index <= t->layout->pilot_count; index++)
		add_bin(&f, l, t, symbol, index);
	learn(l, &f);
	if (!isfinite(l->evidence[0] + l->evidence[1] + l->weights[0] + l->weights[1]))
		*l = (struct leakage){ 0 };
	if (!l->shows)
		return;
	solve(l, &f, terms);
	for (size_t a = 0; a < symbol->rows; a++)
		filter(wiglan_real(symbol, a, 0), wiglan_imag(symbol, a, 0), symbol->bins, terms);
}
