/* SPDX-License-Identifier: GPL-2.0 */
/* The channel that a node measures on the beacon and feeds back, for the server to precode with. */
#ifndef MAC_MUMIMO_CSI_FEEDBACK_H
#define MAC_MUMIMO_CSI_FEEDBACK_H

#include "mac/messages.h"

#define CSI_ROUNDS     4 /* of training, in a beacon that is to be fed back */
#define CSI_HEAD_BYTES 6
#define CSI_ANTENNAS   (WIGLAN_MAX_ANTENNAS - 1) /* a node with more has no need to share */
#define MAX_CSI_BYTES  (CSI_HEAD_BYTES + 2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS)

/* A channel in units of the noise, from or to one antenna of a node: [antenna][part][bin]. */
struct known_channel {
	int64_t frame; /* in which it was measured; 0 for never */
	float values[WIGLAN_MAX_ANTENNAS * 2 * WIGLAN_MAX_BINS];
};

/* For a server with @antennas. */
size_t csi_feedback_bytes(const struct ofdm_layout *layout, unsigned int antennas);

/* The constellation that is safe for it, from a node that is heard at @snr_db. */
unsigned int csi_feedback_bits(float snr_db, unsigned int antennas);

/* Writes the channel to one @antenna, from the beacon of @frame. Returns the length. */
size_t csi_feedback_write(uint8_t *data, const struct ofdm_layout *layout,
			  const struct wiglan_burst *beacon, size_t antenna, int64_t frame);

/* @frame is the one in which it arrived. Returns false if the packet is no such message. */
bool csi_feedback_read(const uint8_t *data, size_t length, const struct ofdm_layout *layout,
		       unsigned int antennas, int64_t frame, struct known_channel *channel);

#endif
