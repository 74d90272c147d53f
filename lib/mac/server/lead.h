/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which frame a beacon maps. In a network that uses every frame, it is the one that is the least
 * lead ahead. One that dozes, looks or takes turns has fewer beacons, and each must map a frame
 * soon enough that none is left out.
 */
#ifndef MAC_SERVER_LEAD_H
#define MAC_SERVER_LEAD_H

#include "mac/server/state.h"

/* The lead for this frame's beacon. It may name a frame that has been mapped already. */
unsigned int lead_choose(struct mac *mac);

#endif
