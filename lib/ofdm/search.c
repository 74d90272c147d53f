// SPDX-License-Identifier: GPL-2.0
/* Burst detection by delay and correlate. */
#include <float.h>
#include <string.h>

#include "base/util.h"
#include "ofdm/search.h"

/* Noise passes the threshold with a probability of e to the minus this, for each block. */
#define RARITY 10.0f
/* The squared correlation has fallen when it is this much of its peak. */
#define FALLEN 0.36f

/* One period has no predecessor, and one is left to a receiver's settling gain. */
static size_t window_blocks(const struct search *s)
{
	return s->layout->short_periods - 2;
}

void search_init(struct search *s, const struct ofdm_layout *layout, bool uneven)
{
	s->layout = layout;
	s->uneven = uneven;
}

void search_start(struct search *s, const struct wiglan_samples *in, size_t from)
{
	*s = (struct search){
		s->layout,	    in, from, .block = 1, .batch_first = 1, .batch_end = 1,
		.uneven = s->uneven
	};
}

/* Summed afresh: a running sum would keep the rounding errors of a loud burst. */
static void sum_windows(float *sums, const float *blocks, size_t window)
{
	dsp.moving_sum(sums + SEARCH_HISTORY, blocks + SEARCH_HISTORY + 1 - window, window,
		       SEARCH_BATCH);
}

static void slide_windows(struct search *s)
{
	sum_windows(s->window_real, s->real, window_blocks(s));
	sum_windows(s->window_imag, s->imag, window_blocks(s));
	sum_windows(s->squared, s->energy, window_blocks(s));
	for (size_t b = SEARCH_HISTORY; b < SEARCH_ROOM; b++) {
		float scale = s->squared[b] > FLT_MIN ? 1 / s->squared[b] : 0;

		s->window_real[b] *= scale;
		s->window_imag[b] *= scale;
		s->squared[b] = norm(CMPLXF(s->window_real[b], s->window_imag[b]));
	}
}

#define PIECE 8 /* blocks */

/* Each block of each antenna gets an energy of 1, unless it is silent. */
static void correlate_evenly(struct block_sums out, const struct wiglan_samples *in, size_t period)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS][(PIECE + 1) * MAX_BLOCK];
	size_t blocks = in->count / period - 1;

	for (size_t first = 0; first < blocks; first += PIECE) {
		size_t some = MIN(blocks - first, PIECE), count = (some + 1) * period;

		samples_read(rows[0], ARRAY_SIZE(rows[0]), in, (int64_t)(first * period), count);
		for (size_t b = first; b < first + some; b++)
			out.real[b] = out.imag[b] = out.energy[b] = 0;
		for (size_t a = 0; a < in->channels; a++) {
			float real[PIECE], imag[PIECE], energy[PIECE];

			dsp.correlate((struct block_sums){ real, imag, energy },
				      &(struct wiglan_samples){ rows[a], count, 1, WIGLAN_CF32 },
				      period);
			for (size_t b = 0; b < some; b++) {
				float scale = energy[b] > FLT_MIN ? 1 / energy[b] : 0;

				out.real[first + b] += real[b] * scale;
				out.imag[first + b] += imag[b] * scale;
				out.energy[first + b] += energy[b] * scale;
			}
		}
	}
}

/* A block of short training has no mean, so taking each block's out removes DC and nothing else. */
static bool read_batch(struct search *s)
{
	float *rows[] = { s->real, s->imag, s->energy, s->window_real, s->window_imag, s->squared };
	size_t period = layout_period(s->layout), first = s->from + s->block * period;
	size_t blocks = first < s->in->count ? (s->in->count - first) / period : 0;
	struct block_sums sums = { s->real + SEARCH_HISTORY, s->imag + SEARCH_HISTORY,
				   s->energy + SEARCH_HISTORY };
	struct wiglan_samples batch;

	if (!blocks)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		memmove(rows[i], rows[i] + s->batch_end - s->batch_first,
			SEARCH_HISTORY * sizeof(float));
	blocks = MIN(blocks, SEARCH_BATCH);
	s->batch_first = s->block;
	s->batch_end = s->block + blocks;

	batch = samples_part(s->in, first - period, (blocks + 1) * period);
	if (s->uneven && batch.channels > 1)
		correlate_evenly(sums, &batch, period);
	else
		dsp.correlate(sums, &batch, period);
	slide_windows(s);
	return true;
}

static size_t slot_of(const struct search *s, size_t block)
{
	return SEARCH_HISTORY + block - s->batch_first;
}

/* The window lay best on the short training where its correlation was highest. */
static struct candidate locate(const struct search *s)
{
	size_t period = layout_period(s->layout), best = s->block;

	for (size_t block = s->block - MIN(window_blocks(s), s->block); block < s->block; block++)
		if (s->squared[slot_of(s, block)] >= s->squared[slot_of(s, best)])
			best = block;
	return (struct candidate){
		.short_end = (int64_t)(s->from + (best + 1) * period),
		.cfo = atan2f(s->window_imag[slot_of(s, best)], s->window_real[slot_of(s, best)]) /
		       (float)period,
	};
}

bool search_next(struct search *s, struct candidate *found)
{
	size_t block_products = (layout_period(s->layout) - 1) * s->in->channels;
	float least = RARITY / (float)(window_blocks(s) * block_products);

	for (; s->block < s->batch_end || read_batch(s); s->block++) {
		float correlation = s->squared[slot_of(s, s->block)];

		if (correlation < FALLEN * s->peak) {
			*found = locate(s);
			s->peak = 0;
			s->block++;
			return true;
		}
		/* The first few windows are not full, and must do better. */
		if (correlation > least && correlation > s->peak &&
		    correlation * (float)(s->block * block_products) > RARITY)
			s->peak = correlation;
	}
	return false;
}

size_t search_resume_point(const struct search *s)
{
	size_t memory = s->layout->short_periods + 2 * window_blocks(s);

	return s->from + (s->block - MIN(s->block, memory)) * layout_period(s->layout);
}
