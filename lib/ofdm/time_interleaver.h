/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Interleaving over symbols. A fade of a narrow channel takes all bins at once, and so whole
 * codewords, unless each is spread over much more time than the fade lasts. A field's symbols are
 * parted into groups, and each bit keeps its place in a symbol but moves to another of its group.
 */
#ifndef OFDM_TIME_INTERLEAVER_H
#define OFDM_TIME_INTERLEAVER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

#define TIME_INTERLEAVER_DEPTH 128 /* symbols in a group, at the most */

struct time_interleaver {
	int8_t *rows;	/* the group's symbols, as they are on the air */
	size_t bits;	/* in a symbol */
	size_t left;	/* symbols of the field after this group */
	size_t symbols; /* in this group */
	size_t next;	/* of those, in the order of the code */
};

void time_interleaver_init(struct time_interleaver *t, struct pool *pool, size_t most_bits);
void time_interleaver_start(struct time_interleaver *t, size_t symbols, size_t bits);

/* If the last group is used up, begins another and returns true. */
bool time_interleaver_advance(struct time_interleaver *t);

static inline int8_t *time_interleaver_row(const struct time_interleaver *t, size_t symbol)
{
	return t->rows + symbol * t->bits;
}

/* Each takes one symbol's worth, in the order of the code. The first says if the group is full. */
bool time_interleaver_put(struct time_interleaver *t, const int8_t *coded);
void time_interleaver_get(struct time_interleaver *t, int8_t *llrs);

#endif
