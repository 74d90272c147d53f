/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The medium: radios, their queues of bursts and windows, and air time. It does no I/O and knows
 * no wall clock. A port joins each radio to its host, and the caller says how far time may go.
 */
#ifndef SIM_AIR_MEDIUM_H
#define SIM_AIR_MEDIUM_H

#include "sim/air/state.h"

/* Reads the files that a scenario names, so that a bad one is refused before anything starts. */
int air_check_scenario(const struct scenario *scenario, struct wiglan_error *err);

/* Told what happens to a radio, in a few words. */
typedef void air_note_fn(const char *radio, const char *what);

/* Notes what is allowed but unwise in a scenario. The defaults under [air] go by "every radio". */
void air_warn_scenario(const struct scenario *scenario, air_note_fn *note);

int air_init(struct air *air, const struct scenario *scenario, struct wiglan_error *err);
/* All radios must have been detached. */
void air_release(struct air *air);

struct air_radio *air_attach(struct air *air, const char *name, struct air_port *port,
			     struct wiglan_error *err);
void air_detach(struct air_radio *radio);

/*
 * A value outside the radio's limits is ignored. A carrier and a power hold for what is queued from
 * now on. A new rate loses what was queued before.
 */
void air_tune(struct air_radio *radio, const struct card_tuning *tuning);
/* Starting empties the queues and holds the horizon at the present. Stopping silences at once. */
void air_set_streaming(struct air_radio *radio, bool on);
void air_submit(struct air_radio *radio, enum wgl1_queue queue, struct air_request request);
/* For the windows that are queued, and start at @from or later. */
void air_change_gain(struct air_radio *radio, uint64_t from, uint32_t gain_cdb);
void air_set_horizon(struct air_radio *radio, uint64_t sample);

/* The latest time that lockstep allows; the present if too few radios stream. */
double air_horizon_s(struct air *air);
/* The next time after the present at which a window ends, or INFINITY. */
double air_next_event_s(const struct air *air);
/* Moves time on to @time_s, if that is later, and completes what is then due. */
void air_advance(struct air *air, double time_s);

/* The first sample that is not in the past. */
uint64_t air_clock(const struct air_radio *radio);

static inline bool air_is_lockstep(const struct air *air)
{
	return air->scenario->air.clock == CLOCK_LOCKSTEP;
}

static inline uint32_t air_turnaround_ns(const struct air *air)
{
	return (uint32_t)lrint(air->scenario->air.turnaround_us * 1e3);
}

#endif
