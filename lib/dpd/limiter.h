/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A limiter whose error stays in the signal's band. What an amplifier clips splatters far beyond
 * the channel (Huang, section 6.4.3), so each high peak is cancelled first, by a pulse of that
 * band.
 */
#ifndef DPD_LIMITER_H
#define DPD_LIMITER_H

#include "dsp/oversample.h"

#define LIMITER_REACH ((size_t)16) /* ticks on each side of a peak */

/* Starts zeroed. */
struct limiter {
	float edge;
	unsigned int oversampling;
	float pulse[LIMITER_REACH * OVERSAMPLE_MOST]; /* from its middle outwards */
};

/* The signal reaches to @edge, in turns a tick. It is quick if nothing has changed. */
void limiter_tune(struct limiter *l, float edge, unsigned int oversampling);

/* Lowers one period to the amplitude @ceiling. @count is a power of two. */
void limiter_apply(const struct limiter *l, float ceiling, cf32 *period, size_t count);

#endif
