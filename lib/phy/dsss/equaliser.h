/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An MMSE equaliser with decision feedback, for chips. A branch is the even or the odd ticks of one
 * antenna, and has its own channel and noise. Each block of chips passes through
 *
 *	the filters matched to the branches -> a forward filter -> decisions
 *
 * after which a chip is disturbed only by those before it, as @feedback says. The decisions then
 * give the channel for the next block, which follows both the air and the sender's clock.
 */
#ifndef PHY_DSSS_EQUALISER_H
#define PHY_DSSS_EQUALISER_H

#include "phy/dsss/sync.h"

#define BLOCK_CHIPS    704 /* whole bytes at every rate */
#define CHANNEL_CHIPS  24
#define EARLY_CHIPS    8 /* of those, before the strongest path */
#define FORWARD_CHIPS  24
#define FEEDBACK_CHIPS 16

#define MOST_BRANCHES (2 * WIGLAN_MAX_ANTENNAS)
#define BLOCK_ROOM    (BLOCK_CHIPS + CHANNEL_CHIPS + FORWARD_CHIPS + 32)

/* The preamble has about 1 in all. */
struct powers {
	float signal, noise;
};

struct branch {
	cf32 samples[BLOCK_ROOM]; /* from EARLY_CHIPS before the block */
	cf32 channel[CHANNEL_CHIPS];
	float noise;
};

struct equaliser {
	const struct interpolator *to_ticks;
	const struct wiglan_samples *in;
	const struct dsss_sync *sync;
	int64_t next;	     /* the tick of the next block */
	size_t count, chips; /* of branches, and in this block */
	struct branch branches[MOST_BRANCHES];

	cf32 forward[FORWARD_CHIPS];
	cf32 feedback[FEEDBACK_CHIPS + 1]; /* starts with 1 */
	cf32 filtered[BLOCK_ROOM];
	cf32 decided[CHANNEL_CHIPS + BLOCK_ROOM]; /* the block's follow the last ones before it */

	/* In the last block that was learnt from, at the best antenna. */
	struct powers heard;
};

/* Learns the channel from the end of the preamble. The header is then the next block. */
void equaliser_start(struct equaliser *e, const struct wiglan_samples *in,
		     const struct dsss_sync *sync);

/* Filters the next block of @chips, and returns where the decisions go, which start as zeros. */
cf32 *equaliser_filter(struct equaliser *e, size_t chips);

/* Learns from the decisions, if they are enough, and moves on. */
void equaliser_finish_block(struct equaliser *e);

#endif
