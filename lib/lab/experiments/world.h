/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Stations and their air in one thread: the daemon's own MAC and PHY, with scripted hosts. It is in
 * lockstep with no wall clock, so a seed always gives the same result.
 */
#ifndef LAB_EXPERIMENTS_WORLD_H
#define LAB_EXPERIMENTS_WORLD_H

#include "lab/experiments/traffic.h"
#include "lab/sweep/refusals.h"
#include "sim/air/medium.h"
#include "station/modes/ethernet.h"

#define WORLD_MAX_STATIONS (MAX_NODES + 1)

struct sim_station {
	struct traffic traffic;
	struct radio *radio;
	const struct air_radio *on_air;
	struct link *link;	/* NULL for a free place */
	double stalled_until_s; /* on the free clock: its host does nothing before this air time */
	struct refusals refusals; /* of the stations that have left this place */
};

struct world {
	/* may be changed before stations are added; its sections are borrowed */
	struct scenario scenario;
	const struct plugin *plugin; /* for the stations that are added, or NULL */
	struct air air;
	struct sim_station stations[WORLD_MAX_STATIONS];
	size_t places; /* that have ever been used */
	uint64_t started;
	struct scenario_section *own_sections;
};

struct world *world_create(struct wiglan_error *err);
void world_destroy(struct world *w);

struct sim_station *world_add(struct world *w, const char *name, const struct settings *settings,
			      struct wiglan_error *err);
/* The same with a @host of the caller's, in place of the station's traffic. */
struct sim_station *world_add_host(struct world *w, const char *name,
				   const struct settings *settings, struct host *host,
				   struct wiglan_error *err);
void world_remove(struct sim_station *station);

/* Runs for this much air time. */
void world_run(struct world *w, double seconds);
void world_run_until(struct world *w, double end_s);

/* Runs until @station has carrier, for @seconds at the most. */
bool world_connect(struct world *w, const struct sim_station *station, double seconds);

/* Over all stations, those that have gone included. */
struct refusals world_refusals(const struct world *w);

/* The frames of all hosts together. */
struct world_frames {
	uint64_t offered, delivered;
	uint64_t wrong; /* repeated, out of order or altered */
};

/*
 * Stops the hosts' traffic, and runs until all of it has arrived or nothing more does. What was
 * offered and has not been delivered by then is lost.
 */
struct world_frames world_drain(struct world *w);

/*
 * The air time of so many of the MAC's frames, in whole ms. A link learns once in a frame, and by
 * the packets in it, so frames that are shorter than 2 ms count as that long.
 */
double world_frames_ms(const struct settings *settings, unsigned int frames);

/* Sets the loss of every path so that a radio of these settings is heard at @snr_db. */
void world_set_snr(struct world *w, const struct settings *settings, double snr_db);

/* The same for the path between two radios, which need not be there yet. */
int world_set_path_snr(struct world *w, const char *a, const char *b,
		       const struct settings *settings, double snr_db, struct wiglan_error *err);

#endif
