// SPDX-License-Identifier: GPL-2.0
/* Burst detection by delay and correlate. */
#include <float.h>
#include <string.h>

#include "base/util.h"
#include "ofdm/search.h"

/* Noise passes the threshold with a probability of e to the minus this, for each block. */
#define RARITY 10.0
/* The squared correlation has fallen when it is this much of its peak. */
#define FALLEN 0.36

static size_t row_samples(const struct search *s)
{
	return (SEARCH_BATCH + 1) * layout_period(s->layout);
}

/* One period has no predecessor, and one is left to a receiver's settling gain. */
static size_t window_blocks(const struct search *s)
{
	return s->layout->short_periods - 2;
}

void search_init(struct search *s, struct pool *pool, const struct ofdm_layout *layout)
{
	s->layout = layout;
	s->rows = pool_alloc(pool, WIGLAN_MAX_ANTENNAS * row_samples(s), sizeof(cf32));
}

void search_start(struct search *s, const struct wiglan_samples *in, size_t from)
{
	s->in = in;
	s->from = from;
	s->block = 1;
	s->batch_end = 1;
	s->peak = 0;
	memset(s->lagged, 0, sizeof(s->lagged));
	memset(s->energy, 0, sizeof(s->energy));
	memset(s->correlation, 0, sizeof(s->correlation));
}

/*
 * A block of short training has no mean, so taking each block's mean out removes DC and nothing
 * else. The energy gets a floor at the rounding error of that subtraction.
 */
static void add_antenna(struct search *s, const cf32 *row, size_t blocks)
{
	size_t period = layout_period(s->layout);
	struct block_sums sums[SEARCH_BATCH + 1] = { 0 };
	float share = 1 / (float)period;

	for (size_t n = 0; n < period; n++) {
		sums[0].sum += row[n];
		sums[0].energy += norm(row[n]);
	}
	dsp.correlate(sums + 1, row + period, period, blocks);

	for (size_t b = 0; b < blocks; b++) {
		const struct block_sums *before = &sums[b], *now = &sums[b + 1];
		float energy = before->energy + now->energy;

		s->batch_lagged[b] += now->lagged - now->sum * conjf(before->sum) * share;
		s->batch_energy[b] +=
			(energy * 1.00001f - (norm(before->sum) + norm(now->sum)) * share) / 2;
	}
}

static bool read_batch(struct search *s)
{
	size_t period = layout_period(s->layout), first = s->from + s->block * period;
	size_t blocks = first < s->in->count ? (s->in->count - first) / period : 0;

	if (!blocks)
		return false;
	blocks = MIN(blocks, SEARCH_BATCH);
	s->batch_first = s->block;
	s->batch_end = s->block + blocks;
	memset(s->batch_lagged, 0, sizeof(s->batch_lagged));
	memset(s->batch_energy, 0, sizeof(s->batch_energy));

	samples_read(s->rows, row_samples(s), s->in, (int64_t)(first - period),
		     (blocks + 1) * period);
	for (size_t a = 0; a < s->in->channels; a++)
		add_antenna(s, s->rows + a * row_samples(s), blocks);
	return true;
}

/* The squared correlation of the window that ends with this block. */
static float slide_window(struct search *s)
{
	size_t slot = s->block % SEARCH_HISTORY;
	float energy = 0;
	cf32 lagged = 0;

	s->lagged[slot] = s->batch_lagged[s->block - s->batch_first];
	s->energy[slot] = s->batch_energy[s->block - s->batch_first];
	/* Summed afresh: a running sum would keep the rounding errors of a loud burst. */
	for (size_t i = 0; i < window_blocks(s); i++) {
		lagged += s->lagged[(slot - i) % SEARCH_HISTORY];
		energy += s->energy[(slot - i) % SEARCH_HISTORY];
	}
	s->correlation[slot] = energy > FLT_MIN ? lagged / energy : 0;
	return norm(s->correlation[slot]);
}

/* The window lay best on the short training where its correlation was highest. */
static struct candidate locate(const struct search *s)
{
	size_t period = layout_period(s->layout), best = s->block;

	for (size_t block = s->block - MIN(window_blocks(s), s->block); block < s->block; block++)
		if (norm(s->correlation[block % SEARCH_HISTORY]) >=
		    norm(s->correlation[best % SEARCH_HISTORY]))
			best = block;
	return (struct candidate){
		.short_end = (int64_t)(s->from + (best + 1) * period),
		.cfo = cargf(s->correlation[best % SEARCH_HISTORY]) / (float)period,
	};
}

bool search_next(struct search *s, struct candidate *found)
{
	size_t block_products = (layout_period(s->layout) - 1) * s->in->channels;

	for (; s->block < s->batch_end || read_batch(s); s->block++) {
		size_t products = MIN(s->block, window_blocks(s)) * block_products;
		float correlation = slide_window(s);

		if (correlation < FALLEN * s->peak) {
			*found = locate(s);
			s->peak = 0;
			s->block++;
			return true;
		}
		if (correlation > s->peak && correlation * (float)products > RARITY)
			s->peak = correlation;
	}
	return false;
}

size_t search_resume_point(const struct search *s)
{
	size_t memory = s->layout->short_periods + 2 * window_blocks(s);

	return s->from + (s->block - MIN(s->block, memory)) * layout_period(s->layout);
}
