/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The channels to a radio, from other radios and from other sources. Each is made when first heard.
 */
#ifndef SIM_AIR_PATHS_H
#define SIM_AIR_PATHS_H

#include "sim/air/state.h"
#include "sim/channel/interferer.h"
#include "sim/channel/playback.h"

struct air_path {
	LIST_ENTRY(air_path) link;
	const struct air_radio *ends[2]; /* in the order of their seeds */
	uint32_t rate_hz;		 /* the higher of theirs */
	struct path_config config;	 /* with positions, its distance is that at time 0 */
	double obstruction_db;
	struct timetable obstructed;
	double spread_s;	 /* from the first echo to the last */
	struct channel *channel; /* NULL until it is first needed */
	struct channel *view;	 /* likewise: the same fading, at another carrier or rate */
};

/* An interferer or a recording, as one radio hears it. */
struct air_source {
	LIST_ENTRY(air_source) link;
	struct interferer *interferer;
	struct playback *playback;
	struct route route;
	struct timetable timetable;
};

/* All return NULL if it cannot be made. A path's fading depends only on the names at its ends. */
struct air_path *paths_find(const struct air_radio *receiver, const struct air_radio *sender);
struct channel *paths_channel(struct air_path *path);
struct channel *paths_view(struct air_path *path, double rate_hz, double offset_hz);

/* Makes a radio's list of sources for this carrier. Returns false if it cannot. */
bool paths_tune_sources(struct air_radio *radio, uint32_t freq_khz);

void paths_forget(struct air_radio *radio);

/* The fading between two radios now, as [to][from], at a @frequency in turns a sample. */
void paths_response(const struct air_radio *sender, const struct air_radio *receiver,
		    double frequency, cf32 response[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS]);

#endif
