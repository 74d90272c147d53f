// SPDX-License-Identifier: GPL-2.0
/* Estimating the pace and the offset of a sample clock. */
#include "station/sample_clock.h"
#include "base/util.h"

#define FIRST_INTERVAL_S 0.02
#define INTERVAL_S	 0.1
/* The lateness of news that is put down to a busy host. */
#define MOST_LATE_S 0.1
/* If all news is later than that for so long, the clock has slipped, and is measured anew. */
#define SLIP_INTERVALS 10

/* A radio runs at its rate, within its oscillator's error. Only an emulation runs at any other. */
#define OSCILLATOR_ERROR 2e-4
#define NEAR_RATE	 0.2
#define MEASURING_ERROR	 1e-2

void sample_clock_start(struct sample_clock *c, double rate_hz)
{
	*c = (struct sample_clock){ rate_hz, .asked_s = NAN };
}

static double lateness_s(const struct sample_clock *c, struct clock_reading news)
{
	return news.wall_s - sample_clock_when(c, news.sample);
}

static void measure_pace(struct sample_clock *c, struct clock_reading news)
{
	double baseline_s = news.wall_s - c->first.wall_s;
	double pace_hz = (double)(news.sample - c->first.sample) / baseline_s;
	double doubt = fmin(MOST_LATE_S / baseline_s + 2 * OSCILLATOR_ERROR, NEAR_RATE);

	c->pace_hz = fabs(pace_hz / c->rate_hz - 1) < doubt ? c->rate_hz * (1 - OSCILLATOR_ERROR) :
							      pace_hz * (1 - MEASURING_ERROR);
}

/*
 * The baseline starts when the time was asked for, not when the answer came, so that a late answer
 * cannot make the pace seem too high. Slots would then be queued far ahead, and no news would come
 * to correct that. An emulation may hold its clock until all radios are there; the baseline waits.
 * It also leaves out the first answer, which waits for a radio's stream to start.
 */
static void acquire(struct sample_clock *c, struct clock_reading news)
{
	if (isnan(c->asked_s))
		return;
	if (++c->answers <= 2 || news.sample <= c->anchor.sample)
		c->first = (struct clock_reading){ c->asked_s, news.sample };
	c->anchor = news;
	c->promptest = news;
	c->interval_s = news.wall_s;
	if (c->asked_s >= c->first.wall_s + FIRST_INTERVAL_S)
		measure_pace(c, news);
}

void sample_clock_observe(struct sample_clock *c, double wall_s, uint64_t sample)
{
	struct clock_reading news = { wall_s, sample };

	if (!sample_clock_is_locked(c)) {
		acquire(c, news);
		return;
	}
	if (lateness_s(c, news) < 0)
		c->anchor = news;
	if (lateness_s(c, news) < lateness_s(c, c->promptest))
		c->promptest = news;
	if (wall_s < c->interval_s + INTERVAL_S)
		return;

	measure_pace(c, c->promptest);
	c->late_intervals = lateness_s(c, c->promptest) > MOST_LATE_S ? c->late_intervals + 1 : 0;
	c->promptest = news;
	c->interval_s = wall_s;
	if (c->late_intervals > SLIP_INTERVALS)
		sample_clock_start(c, c->rate_hz);
}

uint64_t sample_clock_at(const struct sample_clock *c, double wall_s)
{
	return c->anchor.sample + (uint64_t)llrint((wall_s - c->anchor.wall_s) * c->pace_hz);
}

double sample_clock_when(const struct sample_clock *c, uint64_t sample)
{
	return c->anchor.wall_s + (double)(int64_t)(sample - c->anchor.sample) / c->pace_hz;
}
