/* SPDX-License-Identifier: GPL-2.0 */
/* The detector stage that a receiver starts with: zero forcing, MMSE or V-BLAST, then LLRs. */
#ifndef PHY_CHAIN_DETECTOR_H
#define PHY_CHAIN_DETECTOR_H

#include <wiglan/phy.h>

#include "base/pool.h"

void detector_init(struct wiglan_detector *stage, struct pool *pool, unsigned int bins,
		   enum wiglan_detection kind);

/* V-BLAST for the members of a shared uplink, each of which has a code of its own. */
void detector_init_uplink(struct wiglan_detector *stage, struct pool *pool);

#endif
