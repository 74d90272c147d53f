// SPDX-License-Identifier: GPL-2.0
/* The search for a jsps symbol, by fast convolution. */
#include <string.h>

#include "base/util.h"
#include "phy/jsps/search.h"

#define HALF   (JSPS_BINS / 2)
#define SPREAD 8 /* adjacent products are summed, to gather the paths of a channel */
#define SCORES (JSPS_SCAN - JSPS_BINS - SPREAD)
/* A sum, over the energy of half a symbol. White noise passes this at one sample in 100,000. */
#define THRESHOLD 0.11f
/* The best score counts within this many samples of the first to pass: less than a symbol. */
#define CONTEST	    160
#define MARGIN	    32	  /* scores before a contest, where its earliest paths may lie */
#define LEAST_TUNED 0.25  /* bins */
#define STRONG	    0.15f /* of the strongest path's power */

/* A filter has unit gain for noise, and none for DC. */
static void make_filter(struct jsps_search *s, cf32 *filter, const cf32 *period, size_t first)
{
	float energy = 0;
	cf32 mean = 0;

	memset(s->forward.in, 0, JSPS_SCAN * sizeof(cf32));
	for (size_t n = first; n < first + HALF; n++)
		mean += period[n] * (2.0f / JSPS_BINS);
	for (size_t n = first; n < first + HALF; n++) {
		s->forward.in[n] = period[n] - mean;
		energy += norm(period[n] - mean);
	}
	fft_run(&s->forward);
	for (size_t bin = 0; bin < JSPS_SCAN; bin++)
		filter[bin] = conjf(s->forward.out[bin]) / (sqrtf(energy) * JSPS_SCAN);
}

void jsps_search_init(struct jsps_search *s, struct pool *pool,
		      const struct jsps_sequences *sequences)
{
	struct fft symbol;

	fft_init(&s->forward, pool, JSPS_SCAN, 1, FFT_FORWARD);
	fft_init(&s->inverse, pool, JSPS_SCAN, 2, FFT_INVERSE);
	jsps_offset_init(&s->finder, pool, sequences);
	fft_init(&symbol, pool, JSPS_BINS, 1, FFT_INVERSE);
	for (size_t d = 0; d < JSPS_SEQUENCES && !pool->failed; d++) {
		memcpy(symbol.in, sequences->sequence[d], sizeof(sequences->sequence[d]));
		fft_run(&symbol);
		for (size_t half = 0; half < 2; half++)
			make_filter(s, s->filters[d][half], symbol.out, half * HALF);
	}
}

static void correlate(struct jsps_search *s, size_t sequence)
{
	const cf32 *first = s->inverse.out, *second = first + JSPS_SCAN;

	for (size_t half = 0; half < 2; half++)
		dsp.mix(s->inverse.in + half * JSPS_SCAN, s->spectrum, 0,
			s->filters[sequence][half], JSPS_SCAN);
	fft_run(&s->inverse);
	for (size_t n = 0; n < SCORES + SPREAD; n++)
		s->products[n] = second[n] * conjf(first[n]);
}

static cf32 gathered(const struct jsps_search *s, size_t first)
{
	cf32 sum = 0;

	for (size_t n = 0; n < SPREAD; n++)
		sum += s->products[first + n];
	return sum;
}

/* Divides each score by the energy, DC apart, of the samples that it came from. */
static void normalise(struct jsps_search *s)
{
	const size_t length = JSPS_BINS + SPREAD;
	const cf32 *samples = s->forward.in;
	double complex sum = 0;
	double energy = 0;

	for (size_t n = 0; n < SCORES + length - 1; n++) {
		size_t first = n + 1 - length;

		sum += samples[n];
		energy += norm(samples[n]);
		if (n + 1 < length)
			continue;
		/* The samples have unit power. The floor is above the rounding of the FFTs. */
		s->scores[first] = sqrtf(s->scores[first]) /
				   (float)(fmax(energy - norm(sum) / (double)length, 1e-3) / 2);
		sum -= samples[first];
		energy -= norm(samples[first]);
	}
}

static void scan(struct jsps_search *s, const struct wiglan_samples *in, int64_t first)
{
	cf32 *samples = s->forward.in;

	memset(s->scores, 0, sizeof(s->scores));
	if (!jsps_read_normalised(samples, in, first, JSPS_SCAN))
		return;
	if (s->tuning != 0) {
		dsp.phasors(s->spectrum, 1, 0, -s->tuning, JSPS_SCAN);
		dsp.mix(samples, samples, 0, s->spectrum, JSPS_SCAN);
	}
	fft_run(&s->forward);
	memcpy(s->spectrum, s->forward.out, sizeof(s->spectrum));

	for (size_t d = 0; d < JSPS_SEQUENCES; d++) {
		correlate(s, d);
		for (size_t n = 0; n < SCORES; n++) {
			float score = norm(gathered(s, n));

			s->sequences[n] = score > s->scores[n] ? (uint8_t)d : s->sequences[n];
			s->scores[n] = MAX(score, s->scores[n]);
		}
	}
	normalise(s);
}

/* Looks closer at the best score of the contest that begins at @first. */
static struct jsps_sighting locate(struct jsps_search *s, size_t first, int64_t origin)
{
	size_t best = first, strongest, early, late;
	float floor;
	cf32 sum = 0;

	for (size_t n = first; n < first + CONTEST; n++)
		best = s->scores[n] > s->scores[best] ? n : best;
	correlate(s, s->sequences[best]);
	strongest = best;
	for (size_t n = best; n < best + SPREAD; n++)
		strongest = norm(s->products[n]) > norm(s->products[strongest]) ? n : strongest;

	floor = STRONG * STRONG * norm(s->products[strongest]);
	early = late = strongest;
	for (size_t n = strongest - JSPS_GUARD; n <= strongest + JSPS_GUARD; n++) {
		if (norm(s->products[n]) >= floor) {
			early = MIN(early, n);
			late = MAX(late, n);
			sum += s->products[n];
		}
	}
	first = early;
	while (norm(s->products[first]) < norm(s->products[strongest]) / 4)
		first++;
	return (struct jsps_sighting){
		.sequence = s->sequences[best],
		.start = origin + (int64_t)first - JSPS_GUARD,
		.window = origin + (int64_t)(early + late + 1 - JSPS_GUARD) / 2,
		.cfo = s->tuning + cargf(sum) * (2.0f / JSPS_BINS),
	};
}

/* A burst's second symbol may show the offset that its first has not. */
static void tune(struct jsps_search *s, const struct wiglan_samples *in, int64_t origin, size_t end)
{
	float offset = jsps_offset_find(&s->finder, in, origin, end + JSPS_SYMBOL);

	s->tuning = fabsf(offset) * JSPS_BINS > TAU * LEAST_TUNED ? offset : 0;
}

bool jsps_search_next(struct jsps_search *s, const struct wiglan_samples *in, bool more,
		      size_t *position, struct jsps_sighting *found)
{
	const size_t last = SCORES - CONTEST - MARGIN;
	/* With more to come, neither a contest nor the search for the offset may reach beyond the
	 * samples. */
	size_t reach = more ? JSPS_SYMBOL + JSPS_OFFSET_REACH : HALF;

	while (*position + reach < in->count) {
		size_t end = MARGIN + MIN(in->count - reach - *position, SCORES - MARGIN);
		int64_t origin = (int64_t)*position - MARGIN;
		size_t first = MARGIN;

		tune(s, in, origin, end);
		scan(s, in, origin);
		while (first < end && !(s->scores[first] > THRESHOLD))
			first++;
		if (first < MIN(end, last)) {
			*found = locate(s, first, origin);
			*position = MIN(*position + first - MARGIN + CONTEST - SPREAD, in->count);
			return true;
		}
		*position += first - MARGIN;
	}
	*position = more ? *position : in->count;
	return false;
}
