// SPDX-License-Identifier: GPL-2.0
/* Weighted least squares with a prior. Both sides of the normal equations are inverse DFTs. */
#include "ofdm/taps.h"
#include "dsp/cholesky.h"

/* Keeps the system definite in spite of the FFT's rounding. */
#define LOADING 2e-6

void tap_fit_init(struct tap_fit *fit, struct pool *pool, size_t bins)
{
	fit->bins = bins;
	fft_init(&fit->forward, pool, bins, 1, FFT_FORWARD);
	fft_init(&fit->inverse, pool, bins, 2, FFT_INVERSE);
}

const cf32 *tap_fit_run(struct tap_fit *fit, const cf32 *received, const cf32 *sent,
			const float *variance)
{
	size_t bins = fit->bins;
	const cf32 *matched = fit->inverse.out, *overlap = matched + bins;

	for (size_t bin = 0; bin < bins; bin++) {
		fit->inverse.in[bin] = received[bin] * conjf(sent[bin]) / variance[bin];
		fit->inverse.in[bins + bin] = norm(sent[bin]) / variance[bin];
	}
	fft_run(&fit->inverse);

	for (long r = 0; r < TAPS; r++) {
		for (long c = 0; c < r; c++)
			fit->system[r * TAPS + c] = overlap[r - c];
		fit->system[r * TAPS + r] = crealf(overlap[0]) * (1 + LOADING) + 1 / fit->prior[r];
		fit->taps[r] = matched[fft_bin(FIRST_TAP + r, bins)];
	}
	cholesky_factor(fit->system, TAPS);
	cholesky_solve(fit->system, TAPS, fit->taps);

	for (long tap = 0; tap < TAPS; tap++)
		fit->forward.in[fft_bin(FIRST_TAP + tap, bins)] = (cf32)fit->taps[tap];
	fft_run(&fit->forward);
	return fit->forward.out;
}
