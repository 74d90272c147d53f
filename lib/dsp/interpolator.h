/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading samples at another rate, from any place in them. The filter is a sinc under a Blackman
 * window, so a sample that both rates share is unchanged on the way up. Its slope is centred on
 * half of the lower rate, and is 5.5 / taps of the input's rate wide.
 */
#ifndef DSP_INTERPOLATOR_H
#define DSP_INTERPOLATOR_H

#include "base/pool.h"
#include "dsp/samples.h"

#define INTERPOLATOR_MOST_TAPS 512

struct interpolator {
	float *weights; /* for each of @up phases, each tap twice: for I and for Q */
	size_t up, down, taps;
};

/* For @up samples out of every @down, which is at most twice that. @taps is a multiple of 4. */
void interpolator_init(struct interpolator *ip, struct pool *pool, size_t up, size_t down,
		       size_t taps);

/* As samples_read(), with @first and @count at the new rate. Its sample 0 is @origin of @in. */
void interpolator_read(const struct interpolator *ip, cf32 *rows, size_t stride,
		       const struct wiglan_samples *in, int64_t origin, int64_t first,
		       size_t count);

/* Fills @out with the samples at the new rate from @first on. */
void interpolator_convert(const struct interpolator *ip, const struct wiglan_samples *out,
			  const struct wiglan_samples *in, int64_t first);

#endif
