/* SPDX-License-Identifier: GPL-2.0 */
/* How long a wiglan burst takes, for a scheduler that has no packets in hand yet. */
#ifndef PHY_WIGLAN_H
#define PHY_WIGLAN_H

#include "ofdm/layout.h"
#include "phy/aggregate.h"

/* The samples that @payload_bytes take, counted as aggregate_bytes() does. */
size_t wiglan_airtime(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t payload_bytes);

#endif
