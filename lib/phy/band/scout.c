// SPDX-License-Identifier: GPL-2.0
/* The short training repeats at 1.25 MHz. Barker's code does at 1 MHz, but for its sign. */
#include "phy/band/scout.h"
#include "base/util.h"
#include "phy/waveforms.h"

/* The contrasts of a matched filter: the least to believe, and one that no other alias can have. */
#define OFDM_CONTRAST 13
#define OFDM_CERTAIN  30
#define DSSS_CONTRAST 2.5f

#define SCOUT_BINS     64
#define LEAST_MIDDLE   0.15f /* of the power */
#define LEAST_LIKENESS 0.4f  /* which an SNR of -2 dB leaves */

#define PERIOD	      20L /* samples in a symbol of 802.11b */
#define LOOK_US	      16
#define REPEATS	      1.5f  /* how much a look must, where noise does by about 0.35 */
#define LOPSIDED_HZ   2.5e6 /* by which echoes may move the middle of its spectrum */
#define LOOKS_TO_SKIP 8	    /* within a burst that has been sighted */

void scout_init(struct scout *s, struct pool *pool, unsigned int antennas)
{
	waveform_select(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11A }, &s->layout, NULL);
	search_init(&s->search, &s->layout, true);
	sync_init(&s->synchroniser, pool, &s->layout, antennas, true);
}

static void add_sighting(struct scout *s, struct sighting sighting, int64_t sample, float cfo)
{
	sighting.time_s += (double)sample / SCOUT_RATE_HZ;
	sighting.offset_hz += cfo / TAU * SCOUT_RATE_HZ;
	if (s->count < MOST_SIGHTINGS)
		s->sightings[s->count++] = sighting;
}

/*
 * The spectrum wraps round, so the edge of a signal 20 MHz away would fit the filter too. That has
 * no power in the middle half of the band, where a true one has most.
 */
static bool fills_the_middle(const struct scout *s, const struct wiglan_samples *in)
{
	size_t size = sync_span(&s->layout), quarter = size / 4 - size / 32;
	float middle = 0, all = 0;

	for (size_t a = 0; a < in->channels; a++) {
		const float *bins = (float *)(s->synchroniser.forward.out + a * size);
		const float *upper = bins + 2 * (size - quarter);

		middle += dsp.dot(bins, bins, 2 * quarter) + dsp.dot(upper, upper, 2 * quarter);
		all += dsp.dot(bins, bins, 2 * size);
	}
	return middle > LEAST_MIDDLE * all;
}

/* Channels lie 5 MHz apart, so the aliases that they would be are tried first. */
static struct sync_result best_alias(struct scout *s, const struct wiglan_samples *in,
				     struct candidate candidate)
{
	static const float aliases[] = { 0, 4, -4, 2, -2, 1, -1, 3, -3 };
	float cfo = candidate.cfo, step = (float)TAU / (float)layout_period(&s->layout);
	struct sync_result best = { 0 }, sync;

	for (size_t i = 0; i < ARRAY_SIZE(aliases) && best.contrast < OFDM_CERTAIN; i++) {
		candidate.cfo = cfo + aliases[i] * step;
		if (sync_burst(&s->synchroniser, in, &candidate, &sync) &&
		    sync.contrast > best.contrast && fills_the_middle(s, in))
			best = sync;
	}
	return best;
}

/* A step in level can pass for a long training, but has no symbol that comes twice. */
static bool comes_twice(const struct scout *s, const struct wiglan_samples *in,
			const struct sync_result *sync)
{
	size_t bins = s->layout.bins, count = layout_long_samples(&s->layout);
	cf32 rows[WIGLAN_MAX_ANTENNAS][3 * SCOUT_BINS];

	samples_read(rows[0], ARRAY_SIZE(rows[0]), in, sync->long_start, count);
	for (size_t a = 0; a < in->channels; a++) {
		float energy = 0;
		cf32 sum = 0;

		for (size_t n = bins; n < count; n++) {
			sum += rows[a][n] * conjf(rows[a][n - bins]);
			energy += (norm(rows[a][n]) + norm(rows[a][n - bins])) / 2;
		}
		if (cabsf(sum) > LEAST_LIKENESS * energy)
			return true;
	}
	return false;
}

void scout_ofdm(struct scout *s, const struct wiglan_samples *in, struct sighting from)
{
	struct candidate candidate;

	from.ofdm = true;
	search_start(&s->search, in, 0);
	while (search_next(&s->search, &candidate)) {
		struct sync_result sync = best_alias(s, in, candidate);

		if (sync.contrast > OFDM_CONTRAST && comes_twice(s, in, &sync))
			add_sighting(s, from, sync.long_start, sync.cfo);
	}
}

/* The squares of each symbol's correlation with the one before, at the best antenna. */
static cf32 repetition(const struct wiglan_samples *in, int64_t first)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS][(LOOK_US + 1) * PERIOD], best = 0;

	samples_read(rows[0], ARRAY_SIZE(rows[0]), in, first, ARRAY_SIZE(rows[0]));
	for (size_t a = 0; a < in->channels; a++) {
		double complex squares = 0;
		double scale = 1e-60;

		for (const cf32 *at = rows[a]; at < rows[a] + LOOK_US * PERIOD; at += PERIOD) {
			double energy =
				dsp.dot((const float *)at, (const float *)at, 4 * PERIOD) / 2;
			cf32 sum = 0;

			for (size_t n = 0; n < PERIOD; n++)
				sum += at[n + PERIOD] * conjf(at[n]);
			squares += (double complex)sum * sum;
			scale += energy * energy / PERIOD;
		}
		if (norm((cf32)(squares / scale)) > norm(best))
			best = (cf32)(squares / scale);
	}
	return best;
}

/* The middle of the spectrum, in radians a sample. */
static float centroid(const struct wiglan_samples *in, int64_t first)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS][LOOK_US * PERIOD], sum = 0;

	samples_read(rows[0], ARRAY_SIZE(rows[0]), in, first, ARRAY_SIZE(rows[0]));
	for (size_t a = 0; a < in->channels; a++)
		for (size_t n = 1; n < ARRAY_SIZE(rows[0]); n++)
			sum += rows[a][n] * conjf(rows[a][n - 1]);
	return cargf(sum);
}

/* The best of so many aliases may be good by chance, so the next symbols must bear it out. */
static bool locate_dsss(const struct wiglan_samples *in, int64_t first, float *cfo)
{
	long reach = lrint(SCOUT_REACH_HZ / SCOUT_RATE_HZ * 2 * PERIOD);
	float least = DSSS_CONTRAST, nearest = *cfo, middle = centroid(in, first);
	struct barker_probe probe;

	for (long alias = -reach; alias <= reach; alias++) {
		float trial = nearest + (float)M_PI * (float)alias / PERIOD, contrast;

		if (fabsf(trial - middle) > TAU * LOPSIDED_HZ / SCOUT_RATE_HZ)
			continue;
		barker_probe_init(&probe, PERIOD, trial);
		contrast = barker_probe_run(&probe, in, first).contrast;
		if (contrast > least) {
			least = contrast;
			*cfo = trial;
		}
	}
	if (!(least > DSSS_CONTRAST))
		return false;
	barker_probe_init(&probe, PERIOD, *cfo);
	return barker_probe_run(&probe, in, first + PROBE_US * PERIOD).contrast > DSSS_CONTRAST;
}

void scout_dsss(struct scout *s, const struct wiglan_samples *in, struct sighting from)
{
	size_t skipping = 0;

	for (size_t at = 0; at + LOOK_US * PERIOD < in->count; at += PROBE_INTERVAL_US * PERIOD) {
		cf32 squares = repetition(in, (int64_t)at);
		float cfo = cargf(squares) / (2 * PERIOD);

		if (!(norm(squares) > REPEATS * REPEATS)) {
			skipping = 0;
		} else if (skipping) {
			skipping--;
		} else if (locate_dsss(in, (int64_t)at, &cfo)) {
			add_sighting(s, from, (int64_t)at, cfo);
			skipping = LOOKS_TO_SKIP;
		}
	}
}
