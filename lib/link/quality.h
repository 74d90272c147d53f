/* SPDX-License-Identifier: GPL-2.0 */
/* How the last data burst was sent and received, bin by bin: a copy, for reports. */
#ifndef LINK_QUALITY_H
#define LINK_QUALITY_H

#include <wiglan/phy.h>

#include "ofdm/bitload.h"
#include "ofdm/layout.h"

/* Arrays are indexed by stream * bins + bin. */
struct usage {
	struct wiglan_mode
		mode; /* with no table, and no bits if it had one; no streams if there is none */
	unsigned int antennas;
	uint8_t bits[MAX_TONES];
	float amplitudes[MAX_TONES];
};

struct quality {
	struct usage usage;
	float sinr[MAX_TONES];
	float evm[WIGLAN_MAX_ANTENNAS];
};

void usage_record(struct usage *u, const struct wiglan_mode *mode, unsigned int antennas,
		  const struct ofdm_layout *layout);
void quality_record(struct quality *q, struct wiglan_rx *rx, const struct wiglan_burst *burst,
		    const struct ofdm_layout *layout);

#endif
