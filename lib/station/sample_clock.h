/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading a free-running radio's sample clock from the wall clock. The radio tells the time only
 * when a window completes, and that news can be late but never early. So the estimate is a line
 * through the promptest news, which sinks a little in case the radio's oscillator is the slower.
 */
#ifndef STATION_SAMPLE_CLOCK_H
#define STATION_SAMPLE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

struct clock_reading {
	double wall_s;
	uint64_t sample;
};

struct sample_clock {
	double rate_hz;
	double pace_hz; /* samples in a second of wall time; 0 until it has been measured */
	double asked_s; /* when the radio was last asked the time */
	unsigned int answers;
	struct clock_reading first, anchor;
	struct clock_reading promptest; /* of the present interval */
	double interval_s;		/* when that began */
	unsigned int late_intervals;	/* in a row */
};

void sample_clock_start(struct sample_clock *c, double rate_hz);

/* Until the clock is locked, only news that has been asked for counts. */
static inline void sample_clock_ask(struct sample_clock *c, double wall_s)
{
	c->asked_s = wall_s;
}

/* By @wall_s the radio had reached @sample. */
void sample_clock_observe(struct sample_clock *c, double wall_s, uint64_t sample);

static inline bool sample_clock_is_locked(const struct sample_clock *c)
{
	return c->pace_hz > 0;
}

/* Both need a clock that is locked. */
uint64_t sample_clock_at(const struct sample_clock *c, double wall_s);
double sample_clock_when(const struct sample_clock *c, uint64_t sample);

#endif
