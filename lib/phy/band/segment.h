/* SPDX-License-Identifier: GPL-2.0 */
/* A few milliseconds of one antenna, in blocks that are about as long as an OFDM symbol. */
#ifndef PHY_BAND_SEGMENT_H
#define PHY_BAND_SEGMENT_H

#include "papr/kernels.h"

struct segment {
	cf32 *samples; /* zeros fill the last block */
	size_t count, block, blocks;
	struct levels *levels; /* of each block */
};

/* Measures the blocks from @first up to @end. */
static inline void segment_measure(struct segment *s, size_t first, size_t end)
{
	for (size_t b = first; b < end; b++)
		s->levels[b] = peaks.measure(s->samples + b * s->block, s->block);
}

#endif
