/* SPDX-License-Identifier: GPL-2.0 */
/* Linear prediction, by the recursion of Levinson and Durbin. */
#ifndef DSP_PREDICTION_H
#define DSP_PREDICTION_H

#include "dsp/kernels.h"

#define PREDICTION_MOST_TAPS 32

/*
 * For a signal x whose @correlation[lag] is the mean of x[n + lag] conj(x[n]), gives the @filter
 * that starts with 1 and leaves the least power in the sum of filter[t] x[n - t]. Both have @taps.
 * Returns that power.
 */
float prediction_filter(cf32 *filter, const cf32 *correlation, size_t taps);

#endif
