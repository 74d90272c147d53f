/* SPDX-License-Identifier: GPL-2.0 */
/* What a station's loop, its pipeline and its mode share: the jobs, the windows and the time. */
#ifndef STATION_STATE_H
#define STATION_STATE_H

#include "config/channels.h"
#include "host/host.h"
#include "mac/tdma.h"
#include "phy/plugin.h"
#include "radio/radio.h"
#include "station/telemetry/feed.h"
#include "station/timing.h"

#define STATION_WINDOWS 128
/* Of each kind. A job has a number below this, by which a mode finds what goes with it. */
#define STATION_JOBS (JOBS_MAX_WORKERS + 4)

struct burst_job {
	struct job job;
	unsigned int number;
	struct radio_sending how;
	struct wiglan_samples samples; /* the radio's room for it; the worker sets the count used */
	double due_s, submitted_s;
};

struct window {
	unsigned int number; /* below STATION_WINDOWS */
	uint64_t start;
	uint32_t count;
	float gain_db;
	bool urgent; /* later slots depend on what it holds */
	struct radio_window got;
	struct window_job *job;
};

struct window_job {
	struct job job;
	unsigned int number;
	const struct window *window;
};

struct station;
struct json_t;

struct station_mode {
	/* Takes checked settings. No job is under way. */
	int (*configure)(struct station *st, const struct settings *settings,
			 struct wiglan_error *err);
	/* Exchanges frames with the host. */
	void (*exchange)(struct station *st);
	/* Queues the slots that are due. Returns the start of the next, or UINT64_MAX. */
	uint64_t (*plan)(struct station *st);

	/* Only these two run on workers. They touch their job and their worker's PHY alone. */
	void (*make)(struct station *st, struct burst_job *job, unsigned int worker);
	void (*decode)(struct station *st, struct window_job *job, unsigned int worker);

	/* Sees a burst that has been made, before the radio gets it. May be NULL. */
	void (*made)(struct station *st, const struct burst_job *job);
	/* Gives a job what it needs. Returns false if the window is not to be decoded. */
	bool (*open)(struct station *st, struct window_job *job);
	/* Takes a job's result, in the order of the windows. Returns false to have it run again. */
	bool (*take)(struct station *st, struct window_job *job);

	/* Returns NULL for a topic that it does not have. */
	struct json_t *(*report)(struct station *st, const char *topic, struct wiglan_error *err);
	/* Returns -ENOENT for a command that it does not have. May be NULL. */
	int (*command)(struct station *st, const char *words, struct wiglan_error *err);
	/* Gives the next event to announce, or NULL. May be NULL. */
	struct json_t *(*take_event)(struct station *st);
	void (*destroy)(struct station *st);
};

/* The host and the radio stay the caller's. */
struct station_parts {
	struct host *host;
	struct radio *radio;
	const struct plugin *plugin;
	const double
		*simulated_s; /* if set, it stands in for the wall clock, and no thread starts */
};

struct station {
	const struct station_mode *mode;
	struct host *host;
	struct radio *radio;
	const struct plugin *plugin;
	const double *simulated_s;
	double start_wall_s;

	struct settings settings;
	struct radio_channel channel; /* that the radio is tuned to, which need not be theirs */
	bool adopted; /* set when the network has changed them; for the caller to clear */
	bool carrier;
	bool interface_down; /* the caller keeps this up to date */
	short host_events;   /* what the mode is waiting for on the host's descriptor */
	struct feeds feeds;
	struct wiglan_rx_stats rx_stats;

	struct timing timing;
	uint64_t horizon;
	double due_s;	      /* the wall time at which to step again, or INFINITY */
	uint64_t late_bursts; /* that the radio had reported when last looked at */

	int done_fd; /* readable when a worker has finished a job */
	struct jobs *queues[JOB_KINDS];
	uint32_t jobs_in_use[JOB_KINDS]; /* a bit for each number */
	struct burst_job burst_jobs[STATION_JOBS];
	struct window_job window_jobs[STATION_JOBS];

	/* Both are rings in order of time, with indexes that run freely. */
	struct burst_job *bursts[STATION_JOBS];
	uint64_t oldest_burst, next_burst;
	struct window windows[STATION_WINDOWS];
	uint64_t oldest_window, opened_windows, arrived_windows, next_window;
};

static inline double station_wall_s(const struct station *st)
{
	return wall_or_simulated_s(st->simulated_s);
}

/* The level at an antenna that shows as @level_dbfs in a window with @gain_db. */
static inline float station_level_dbm(const struct station *st, float level_dbfs, float gain_db)
{
	return level_dbfs - gain_db + (float)st->radio->limits.full_scale_cdbm / 100;
}

static inline bool station_is_listening(const struct station *st)
{
	return st->oldest_window != st->next_window;
}

#endif
