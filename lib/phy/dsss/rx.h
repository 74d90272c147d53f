/* SPDX-License-Identifier: GPL-2.0 */
/* Receiving 802.11b, at any whole number of MS/s from 11 to 44. */
#ifndef PHY_DSSS_RX_H
#define PHY_DSSS_RX_H

#include "phy/chain/waveform.h"
#include "phy/dsss/despreader.h"

#define DSSS_CHANNEL_BINS 64 /* a channel estimate is given on those of 802.11a */

/* From a probe's start to the end of the latest header that it can find, with the filters' tails.
 */
#define DSSS_REACH_US (SYNC_US - SYNC_BEFORE_US + 8 * DSSS_HEADER_BYTES + 8)

struct dsss_rx {
	struct interpolator to_ticks;
	struct barker_probe probe;
	struct dsss_synchroniser synchroniser;
	struct dsss_sync sync;
	struct equaliser equaliser;
	struct despreader despreader;

	struct wiglan_matrix channel;
	cf32 delays[2 * CHANNEL_CHIPS][DSSS_CHANNEL_BINS]; /* the response of each tick's */
	uint8_t measured[DSSS_CHANNEL_BINS];
};

int dsss_create_rx(struct wiglan_rx *rx, struct wiglan_error *err);
int dsss_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	      struct wiglan_burst *burst);

/* Whether a whole preamble lies in @in, from @position on. It counts nothing. */
bool dsss_has_preamble(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t position);

#endif
