// SPDX-License-Identifier: GPL-2.0
/* DC spoils the measurement of the offset, and that of DC needs the offset, so they take turns. */
#include "ofdm/radios.h"
#include "base/util.h"

#define SHORT_PERIODS 6 /* the last but one and those before it; the gain has settled by then */
#define ROOM	      (4 * WIGLAN_MAX_BINS + WIGLAN_MAX_BINS / 2)
#define ROUNDS	      3
#define DC_PRIOR      0.003f /* periods' worth; with no offset the two cannot be told apart */
#define APART	      4	     /* standard deviations */

/* One antenna's trainings. The long one's two symbols start at @long_first. */
struct training {
	const cf32 *samples;
	size_t period, bins, long_first, count;
	cf32 turned[ROOM], carrier[ROOM];
};

struct offset {
	float cfo, variance;
};

static void turn_back(struct training *t, cf32 dc, float cfo)
{
	dsp.phasors(t->carrier, 1, 0, -cfo, t->count);
	dsp.mix(t->turned, t->samples, dc, t->carrier, t->count);
}

static cf32 mean_of(const cf32 *values, size_t count)
{
	cf32 sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += values[n];
	return sum / (float)count;
}

/* Neither training has a mean. So that of each period is the leak, plus DC as it has been turned.
 */
static cf32 dc_error(const struct training *t)
{
	cf32 sum_seen = 0, sum_dc = 0, cross = 0;
	float total = 0, squares = 0;

	for (size_t i = 0; i < SHORT_PERIODS + 2; i++) {
		bool is_short = i < SHORT_PERIODS;
		size_t first =
			is_short ? i * t->period : t->long_first + (i - SHORT_PERIODS) * t->bins;
		size_t count = is_short ? t->period : t->bins;
		cf32 seen = mean_of(t->turned + first, count),
		     dc = mean_of(t->carrier + first, count);
		float weight = (float)count / (float)t->period;

		total += weight;
		sum_seen += weight * seen;
		sum_dc += weight * dc;
		cross += weight * seen * conjf(dc);
		squares += weight * norm(dc);
	}
	return (cross - sum_seen * conjf(sum_dc) / total) /
	       (squares - norm(sum_dc) / total + DC_PRIOR);
}

/* The offset that is left, from @count samples and those @lag after them. */
static struct offset compare(const cf32 *samples, size_t lag, size_t count)
{
	float energy = 1e-30f, likeness;
	cf32 sum = 0;

	for (size_t n = 0; n < count; n++) {
		sum += samples[n + lag] * conjf(samples[n]);
		energy += (norm(samples[n + lag]) + norm(samples[n])) / 2;
	}
	likeness = CLAMP(norm(sum / energy), 1e-6f, 0.99999f);
	return (struct offset){ cargf(sum) / (float)lag,
				(1 - likeness) / (2 * likeness * (float)(count * lag * lag)) };
}

static struct offset measure_antenna(struct training *t, cf32 *dc, float cfo)
{
	struct offset left = { 0 };

	for (size_t round = 0; round < ROUNDS; round++) {
		turn_back(t, *dc, cfo);
		*dc += dc_error(t);
		turn_back(t, *dc, cfo);
		left = round ? compare(t->turned + t->long_first, t->bins, t->bins) :
			       compare(t->turned, t->period, (SHORT_PERIODS - 1) * t->period);
		cfo += left.cfo;
	}
	return (struct offset){ cfo, left.variance };
}

void radios_measure(const struct ofdm_layout *layout, const struct wiglan_samples *in,
		    struct sync_result *sync)
{
	size_t period = layout_period(layout), before = (SHORT_PERIODS + 1) * period, best = 0;
	struct offset offsets[WIGLAN_MAX_ANTENNAS] = { 0 };
	cf32 rows[WIGLAN_MAX_ANTENNAS][ROOM];
	struct training t;

	t.period = period;
	t.bins = layout->bins;
	t.long_first = before + layout->long_guard * 3 / 4;
	t.count = t.long_first + 2 * t.bins;
	samples_read(rows[0], ROOM, in, sync->long_start - (int64_t)before, t.count);
	for (size_t a = 0; a < in->channels; a++) {
		t.samples = rows[a];
		offsets[a] = measure_antenna(&t, &sync->dc[a], sync->cfo);
		if (sync_is_muted(sync, best) ||
		    (!sync_is_muted(sync, a) && offsets[a].variance < offsets[best].variance))
			best = a;
	}
	sync->cfo = offsets[best].cfo;
	for (size_t a = 0; a < in->channels; a++) {
		float apart = offsets[a].cfo - sync->cfo;

		if (apart * apart > APART * APART * (offsets[a].variance + offsets[best].variance))
			sync->apart[a] = apart;
	}
}
