/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A server's choice among the frequencies of its `channels`. It surveys them when it is given the
 * list, and again when interference lasts, and moves to the quietest. While it has nodes, it leaves
 * for one channel at a time, and so briefly that they stay joined.
 */
#ifndef STATION_CHANNEL_CHOICE_H
#define STATION_CHANNEL_CHOICE_H

#include "station/scanner.h"

/* Starts from zeros, but for the seed in @random. */
struct channel_choice {
	struct radio_channel channels[MAX_LISTED_CHANNELS];
	struct survey_level {
		double sum_mw;
		size_t windows;
	} levels[MAX_LISTED_CHANNELS];
	size_t count, surveyed;
	bool surveying;
	int role;
	double due_s; /* the air time of the next survey or part of one; INFINITY while all is quiet
		       */
	double wait_s; /* for which interference must last */
	double surveyed_s;
	uint64_t random;
};

void choice_configure(struct channel_choice *c, const struct settings *settings);

/* Whether the list has this frequency, or is empty. */
bool choice_allows(const struct channel_choice *c, double freq_mhz);

/* For each of a server's steps while the @scanner is idle. Returns a frequency to move to, or 0. */
double choice_review(struct channel_choice *c, const struct mac *mac, double now_s,
		     struct scanner *scanner);

/* For each window of a survey. */
void choice_take_level(struct channel_choice *c, struct radio_channel channel, float level_dbm);

#endif
