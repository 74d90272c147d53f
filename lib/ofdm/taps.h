/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Fitting a channel of a few taps to one symbol, of which some bins are better known than others.
 */
#ifndef OFDM_TAPS_H
#define OFDM_TAPS_H

#include "dsp/fft.h"

#define TAPS	  32
#define FIRST_TAP (-8) /* its delay from the start of the FFT window, in samples */

struct tap_fit {
	size_t bins;
	struct fft forward, inverse;
	float prior[TAPS]; /* the power that each tap is expected to have; the caller sets it */
	double complex taps[TAPS];
	double complex system[TAPS * TAPS];
};

void tap_fit_init(struct tap_fit *fit, struct pool *pool, size_t bins);

/*
 * Finds the likeliest taps, if each bin of @received is the channel times @sent, plus noise of
 * @variance. Returns their response on every bin, which is valid until the next call.
 */
const cf32 *tap_fit_run(struct tap_fit *fit, const cf32 *received, const cf32 *sent,
			const float *variance);

#endif
