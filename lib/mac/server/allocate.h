/* SPDX-License-Identifier: GPL-2.0 */
/* Mapping a frame: who gets which slot. */
#ifndef MAC_SERVER_ALLOCATE_H
#define MAC_SERVER_ALLOCATE_H

#include "mac/server/state.h"

/* A node is polled in every frame, or nearly, for this long after it last had traffic. */
#define ACTIVE_FRAMES 50

void allocate_frame(struct mac *mac, int64_t frame, struct map *map);

/* The map of a frame for which none was announced has only the beacon, if it is ours. */
void allocate_plain_map(struct mac *mac, struct map *map);

/* The frames between two polls of an idle node. */
unsigned int allocate_idle_frames(const struct mac *mac);

#endif
