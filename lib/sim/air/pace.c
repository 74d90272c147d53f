// SPDX-License-Identifier: GPL-2.0
/* Lockstep and free-running time. */
#include <stdio.h>

#include "base/util.h"
#include "sim/air/pace.h"

/* Wall time that a held-up air may make good afterwards, so that jitter does not slow it. */
#define CREDIT_S 0.005
/* A window that comes this late, in air time, is worth a note, but not more often than this. */
#define NOTEWORTHY_S 0.01
#define NOTE_EVERY_S 5.0

/* Returns the wall time until a radio that holds the air up has done so for too long. */
static double lose_patience(struct pace *pace, struct air *air)
{
	double wait_s = INFINITY;
	struct air_radio *radio;

	LIST_FOREACH(radio, &air->radios, link) {
		double left_s;

		if (radio->activity != radio->noted_activity || !air->started) {
			radio->noted_activity = radio->activity;
			radio->noted_wall_s = pace->wall_s;
		}
		if (!air->started || !radio->streaming || radio->left_behind ||
		    air_time_of(radio, radio->horizon) > air->now_s)
			continue;

		left_s = radio->noted_wall_s + air->scenario->air.patience_s - pace->wall_s;
		if (left_s <= 0) {
			radio->left_behind = true;
			pace->note(radio->name, "is silent, and is left behind");
		}
		wait_s = fmin(wait_s, left_s);
	}
	return wait_s;
}

double pace_air_time_s(const struct pace *pace, const struct air *air, double wall_s)
{
	return pace->allowed_s +
	       (pace->running ? wall_s - pace->wall_s : 0) * air->scenario->air.speed;
}

/* A radio's hardware is never late, so a host must not be blamed for an emulation that is. */
static void watch_own_lateness(struct pace *pace, const struct air *air)
{
	char text[120];

	pace->behind_s =
		fmax(pace->behind_s, pace->allowed_s - fmax(air_next_event_s(air), air->now_s));
	if (pace->behind_s < NOTEWORTHY_S || pace->wall_s < pace->noted_wall_s + NOTE_EVERY_S)
		return;
	snprintf(
		text, sizeof(text),
		"has itself fallen behind the wall clock, and delivered windows up to %.0f ms late",
		1e3 * pace->behind_s);
	pace->note("the air", text);
	pace->noted_wall_s = pace->wall_s;
	pace->behind_s = 0;
}

double pace_step(struct pace *pace, struct air *air, double wall_s)
{
	const struct air_config *config = &air->scenario->air;
	double horizon_s = air_horizon_s(air), wait_s = INFINITY;

	/* Time that passed before the first radio started is not owed to it. */
	if (pace->running)
		pace->allowed_s += (wall_s - pace->wall_s) * config->speed;
	pace->allowed_s = fmin(pace->allowed_s, horizon_s + CREDIT_S * config->speed);
	pace->wall_s = wall_s;
	pace->running = horizon_s > air->now_s;
	if (!air_is_lockstep(air))
		watch_own_lateness(pace, air);
	air_advance(air, fmin(horizon_s, pace->allowed_s));
	/* A continuous radio moves its horizon on as its windows complete. */
	horizon_s = air_horizon_s(air);

	if (*air->fault.text)
		pace->note("a radio does not hear a recording:", air->fault.text);
	*air->fault.text = '\0';

	if (horizon_s > air->now_s)
		wait_s = (fmin(air_next_event_s(air), horizon_s) - pace->allowed_s) / config->speed;
	if (air_is_lockstep(air))
		wait_s = fmin(wait_s, lose_patience(pace, air));
	return fmax(wait_s, 0);
}
