/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finding a jsps symbol with nothing known. Each half of every sequence is correlated with the
 * samples, and the second result is multiplied by the conjugate of the first. That product peaks
 * at the symbol's time, and its phase is half a symbol of the carrier offset. That holds for less
 * than a bin, so a larger offset is found and taken out first.
 */
#ifndef PHY_JSPS_SEARCH_H
#define PHY_JSPS_SEARCH_H

#include "phy/jsps/offset.h"

#define JSPS_SCAN 1024 /* samples in one FFT */

struct jsps_sighting {
	size_t sequence;
	int64_t start;	/* of the guard, by the first strong path */
	int64_t window; /* for the FFT, with the paths in the middle of the guard */
	float cfo;	/* radians a sample */
};

struct jsps_search {
	struct fft forward, inverse;
	cf32 filters[JSPS_SEQUENCES][2][JSPS_SCAN];

	struct jsps_offset_finder finder;
	float tuning; /* the offset that was taken out for the last scan, in radians a sample */

	/* Of the last scan, by the sample at which a symbol's guard would end. */
	cf32 spectrum[JSPS_SCAN], products[JSPS_SCAN];
	float scores[JSPS_SCAN];
	uint8_t sequences[JSPS_SCAN];
};

void jsps_search_init(struct jsps_search *s, struct pool *pool,
		      const struct jsps_sequences *sequences);

/*
 * Finds the next symbol that starts at *@position or later, and moves *@position beyond its start.
 * Otherwise returns false, with *@position where to go on if @more samples follow.
 */
bool jsps_search_next(struct jsps_search *s, const struct wiglan_samples *in, bool more,
		      size_t *position, struct jsps_sighting *found);

#endif
