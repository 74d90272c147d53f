/* SPDX-License-Identifier: GPL-2.0 */
/* How the stream gets to a band's lanes and scouts. */
#ifndef PHY_BAND_SUPPLY_H
#define PHY_BAND_SUPPLY_H

#include "phy/band/lanes.h"

/* Passes the next samples to the leader, or else to every lane. Without @more they are the last.
 * Returns 1 or -ENOMEM. */
int lanes_feed(struct lanes *l, const struct wiglan_samples *in, bool more);

/* The time of the end of the samples so far. */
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
