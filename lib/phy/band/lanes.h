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

/* Passes the next samples to every lane. Without @more they are the last. */
int lanes_feed(struct lanes *l, const struct wiglan_samples *in, bool more);

/* The time of the end of those. */
double lanes_time_s(const struct lanes *l);

/* No lane that is yet to be opened will have a burst before this. */
double lanes_horizon_s(const struct lanes *l);

#endif
