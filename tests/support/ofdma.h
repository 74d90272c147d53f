/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A sender of 802.11ax's downlink OFDMA, which the product lacks. It is written from the standard's
 * equations, and shares with the product only the trainings, the encoder and the A-MPDU. It has one
 * antenna, the convolutional code, the 2x LTF and a guard of 1.6 us.
 */
#ifndef SUPPORT_OFDMA_H
#define SUPPORT_OFDMA_H

#include "support/support.h"

struct ofdma_user {
	int first_tone, last_tone; /* of 26, 52, 106 or 242. A unit across the middle has 26 */
	int pilots[8];
	unsigned int channel; /* of HE-SIG-B. Its users are listed in the order given */
	unsigned int station_id, mcs;
	bool dcm;
};

struct ofdma_burst {
	unsigned int width_mhz;
	uint8_t allocations[8]; /* of each subchannel, from the lowest up */
	bool middle_units[2];	/* as each content channel says */
	unsigned int sig_b_mcs;
	bool sig_b_dcm;
	const struct ofdma_user *users;
	size_t count;
};

/* Each user gets a packet of 40 bytes, which are all the low byte of its station's number. */
#define OFDMA_PACKET_BYTES 40

struct wiglan_samples ofdma_transmit(const struct ofdma_burst *b);

/* Only L-SIG twice and an HE-SIG-A or a U-SIG of these 42 @bits, at 20 MHz, and then silence. */
struct wiglan_samples ofdma_headers(size_t legacy_length, uint64_t bits);

#endif
