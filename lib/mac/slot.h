/* SPDX-License-Identifier: GPL-2.0 */
/* One slot of a TDMA frame, as the MAC hands it to the station. */
#ifndef MAC_SLOT_H
#define MAC_SLOT_H

#include "mac/tdma.h"

struct mac_slot {
	struct grant grant;
	bool send;
	uint64_t start;
	uint32_t samples;
	int64_t frame;
	unsigned int timing; /* of the frames that it belongs to */
	unsigned int member; /* a node's first place in an MU-MIMO slot */
	float gain_db;	     /* to listen with */
	float level_dbfs; /* when a request slot or a look ends: the mean of its window, or NAN */

	/*
	 * The rest is for sending. A slot that is not MU-MIMO has a mode, and only the first load.
	 */
	struct wiglan_mode mode;
	struct mu_load loads[MU_MEMBERS];
	float attenuation_db;
	unsigned int signature; /* of a request that can be separated from others, plus one */
	struct mu_offsets offsets;
	struct precoder *precoder;
};

#endif
