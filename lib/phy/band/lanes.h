/* SPDX-License-Identifier: GPL-2.0 */
/* A band's lanes: which are open, and how the stream gets to them. */
#ifndef PHY_BAND_LANES_H
#define PHY_BAND_LANES_H

#include "dsp/channeliser.h"
#include "phy/band/cleaner.h"
#include "phy/band/config.h"
#include "phy/band/lane.h"
#include "phy/band/scout.h"

struct lanes {
	struct pool pool;
	struct band_config config;
	size_t chunk; /* the samples to feed at a time; the last may have a quarter more */
	struct cleaner cleaner;
	struct stream_window stream;
	bool ended; /* it has all of its samples */

	struct lane *leader;			/* NULL, or the one that goes ahead: see lead.h */
	struct channeliser leaders_channeliser; /* all zeros if that is all of the stream */
	double followed_s; /* the other lanes have the stream up to here; INFINITY after its end */
	double fence_s;	   /* and are shown it up to here */
	double skipped_s;  /* they need nothing before this */

	struct channeliser channeliser; /* all zeros if no lane needs it */
	struct scout *scout;		/* NULL if there is no room for other channels */
	struct wiglan_samples scouted;
	uint64_t unscouted; /* the first block that a lane may yet be opened at */

	struct lane all[BAND_MOST_RECEIVERS];
	size_t count, homes; /* those at the centre come first, and are never closed */
};

/* After any outcome, @l->pool must be released. */
int lanes_init(struct lanes *l, const struct band_config *config, struct wiglan_error *err);

/* For a new stream. */
void lanes_restart(struct lanes *l);

/* Passes the next samples to the leader, or else to every lane. Without @more they are the last.
 * Returns 1 or -ENOMEM. */
int lanes_feed(struct lanes *l, const struct wiglan_samples *in, bool more);

/* The time of the end of those. */
double lanes_time_s(const struct lanes *l);

/*
 * These bring on the lanes behind a leader, by at most a chunk. They return 1, or 0 if there was
 * nothing to give, or -ENOMEM. The second shows them all before @time_s and nothing after.
 */
int lanes_follow(struct lanes *l, double time_s);
int lanes_follow_to_fence(struct lanes *l, double time_s);

/* Has those lanes and the scouts go on from @time_s. */
void lanes_skip(struct lanes *l, double time_s);

/* Whether a lane will be shown more samples. */
static inline bool lanes_have_more(const struct lanes *l, const struct lane *lane)
{
	return lane == l->leader ? !l->ended : isfinite(l->followed_s);
}

/* No lane that is yet to be opened will have a burst before this. */
double lanes_horizon_s(const struct lanes *l);

#endif
