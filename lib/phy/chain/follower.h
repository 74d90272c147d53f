/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Following a channel that moves within a field, as between vehicles. Each symbol's points are
 * decided, and the channel is moved a part of the way to what they show.
 */
#ifndef PHY_CHAIN_FOLLOWER_H
#define PHY_CHAIN_FOLLOWER_H

#include "mimo/mmse.h"
#include "ofdm/constellation.h"

struct follower {
	struct wiglan_matrix channel; /* a column for each stream */
	const struct wiglan_matrix *noise;
	struct mmse mmse;
	struct constellation constellations[WIGLAN_MAX_ANTENNAS];
	struct wiglan_matrix points, errors, adjoint, changes;
	cf32 twist; /* how the channel turns from one bin to the next, on the whole */
};

void follower_init(struct follower *f, struct pool *pool, unsigned int most_bins);

/* The arguments are as the detector stage's prepare() gets them. */
void follower_start(struct follower *f, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits);

/* Moves @f->channel on by a @symbol. */
void follower_update(struct follower *f, const struct wiglan_matrix *symbol);

#endif
