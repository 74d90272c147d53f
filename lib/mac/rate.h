/* SPDX-License-Identifier: GPL-2.0 */
/* Choosing the streams, constellation and code to send with, where the user has not. */
#ifndef MAC_RATE_H
#define MAC_RATE_H

#include <wiglan/phy.h>

struct rate_control {
	int streams, bits, code; /* as set; negative where the choice is ours */
	unsigned int antennas, peer_antennas;
	float snr_db;	 /* as the peer reports it, smoothed */
	float margin_db; /* learnt from the losses */
};

/* For a new peer. */
void rate_start(struct rate_control *r, float snr_db, unsigned int peer_antennas);
void rate_update(struct rate_control *r, float snr_db, unsigned int peer_antennas,
		 size_t acknowledged, size_t lost);
struct wiglan_mode rate_choose(const struct rate_control *r);

/* Data bits on one bin, over all streams. */
float mode_efficiency(const struct wiglan_mode *mode);

#endif
