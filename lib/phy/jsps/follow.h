/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Following a moving channel by the pilots of each symbol. Kleider estimates 16 taps anew each
 * time, which doubles the noise. Here the change is split into 16 modes, from the smoothest in
 * frequency to the roughest, and each is followed only as far as it is seen to move.
 */
#ifndef PHY_JSPS_FOLLOW_H
#define PHY_JSPS_FOLLOW_H

#include "phy/jsps/jsps.h"

struct jsps_follower {
	const struct ofdm_layout *layout;
	cf32 interpolation[JSPS_PILOTS][JSPS_BINS];
	float modes[JSPS_PILOTS][JSPS_PILOTS]; /* orthonormal, [mode][pilot] */

	float noise;		   /* on a bin */
	cf32 turns[JSPS_PILOTS];   /* of each pilot, by its sign and the channel's mean delay */
	float errors[JSPS_PILOTS]; /* the recent mean square of each mode's */
};

void jsps_follower_init(struct jsps_follower *f, const struct ofdm_layout *layout,
			const struct jsps_plan *plan);
void jsps_follower_start(struct jsps_follower *f, const cf32 *channel, float noise);

/* Takes a symbol's @bins. Returns whether it has changed the @channel. */
bool jsps_follow(struct jsps_follower *f, cf32 *channel, const cf32 *bins, float polarity);

#endif
