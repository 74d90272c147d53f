/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finding a carrier offset of many bins, which Kleider's search cannot see. Whatever the offset, a
 * guard is like the end of its symbol. That gives a rough time and the fraction of a bin, and one
 * FFT for each sequence and delay then tries all whole bins at once.
 */
#ifndef PHY_JSPS_OFFSET_H
#define PHY_JSPS_OFFSET_H

#include "phy/jsps/jsps.h"

#define JSPS_MOST_OFFSET  64   /* bins */
#define JSPS_OFFSET_SPAN  2048 /* samples that are looked at in one call */
#define JSPS_OFFSET_REACH (2 * JSPS_SYMBOL + 2 * JSPS_GUARD) /* read beyond a symbol's start */

struct jsps_offset_finder {
	struct fft forward;
	cf32 periods[JSPS_SEQUENCES][JSPS_BINS]; /* conjugated, and of unit energy */
	cf32 samples[JSPS_OFFSET_SPAN];		 /* without their mean */
	cf32 guards[JSPS_OFFSET_SPAN];		 /* by a symbol's start: its guard times its end */
	float energies[JSPS_OFFSET_SPAN];	 /* the mean of those two */
};

void jsps_offset_init(struct jsps_offset_finder *f, struct pool *pool,
		      const struct jsps_sequences *sequences);

/*
 * The offset, in radians a sample, of the first symbol that starts within @count samples of @first;
 * or 0 if none is found. With JSPS_OFFSET_REACH, @count is at most JSPS_OFFSET_SPAN.
 */
float jsps_offset_find(struct jsps_offset_finder *f, const struct wiglan_samples *in, int64_t first,
		       size_t count);

/* Reads samples without their mean, and at unit power. Returns false if nothing else is there. */
bool jsps_read_normalised(cf32 *samples, const struct wiglan_samples *in, int64_t first,
			  size_t count);

#endif
