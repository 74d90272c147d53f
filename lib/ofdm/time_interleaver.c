// SPDX-License-Identifier: GPL-2.0
/* Steps of the golden ratio keep any run of bits evenly spread over a group of any size. */
#include "ofdm/time_interleaver.h"
#include "base/util.h"

#define GOLDEN_STEP 40503 /* of 65536 */

void time_interleaver_init(struct time_interleaver *t, struct pool *pool, size_t most_bits)
{
	t->rows = pool_alloc(pool, TIME_INTERLEAVER_DEPTH, most_bits);
}

void time_interleaver_start(struct time_interleaver *t, size_t symbols, size_t bits)
{
	*t = (struct time_interleaver){ t->rows, bits, symbols };
}

/* The groups are as few as can be, and as equal. */
bool time_interleaver_advance(struct time_interleaver *t)
{
	size_t groups = DIV_ROUND_UP(t->left, TIME_INTERLEAVER_DEPTH);

	if (t->next < t->symbols)
		return false;
	t->symbols = groups ? DIV_ROUND_UP(t->left, groups) : 1;
	t->left -= MIN(t->symbols, t->left);
	t->next = 0;
	return true;
}

static int8_t *place_of(const struct time_interleaver *t, size_t bit)
{
	size_t symbol = t->next + ((uint16_t)(bit * GOLDEN_STEP) * t->symbols >> 16);

	return time_interleaver_row(t, symbol < t->symbols ? symbol : symbol - t->symbols) + bit;
}

bool time_interleaver_put(struct time_interleaver *t, const int8_t *coded)
{
	time_interleaver_advance(t);
	for (size_t bit = 0; bit < t->bits; bit++)
		*place_of(t, bit) = coded[bit];
	return ++t->next == t->symbols;
}

void time_interleaver_get(struct time_interleaver *t, int8_t *llrs)
{
	for (size_t bit = 0; bit < t->bits; bit++)
		llrs[bit] = *place_of(t, bit);
	t->next++;
}
