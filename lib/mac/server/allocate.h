/* SPDX-License-Identifier: GPL-2.0 */
/* Mapping a frame: who gets which slot. */
#ifndef MAC_SERVER_ALLOCATE_H
#define MAC_SERVER_ALLOCATE_H

#include "mac/server/state.h"

void allocate_frame(struct mac *mac, int64_t frame, struct map *map);

/* The map of a frame for which none was announced has only the beacon, if it is ours. */
void allocate_plain_map(struct mac *mac, struct map *map);

#endif
