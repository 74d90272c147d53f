/* SPDX-License-Identifier: GPL-2.0 */
/* A frame's beacons, polls, request slots and training slots. */
#ifndef MAC_SERVER_CONTROL_SLOTS_H
#define MAC_SERVER_CONTROL_SLOTS_H

#include "mac/server/mapping.h"

/* These three are called in this order. The first returns the edge beacon's coverage level, or 0
 * for none. */
unsigned int control_choose_edge(struct mapping *job);
void control_choose_slots(struct mapping *job, unsigned int edge_coverage,
			  const struct claim *claims, size_t count);
void control_book(struct mapping *job);

/* For the present frame, if it has no other slot. */
void control_map_plain_beacon(struct mac *mac, struct map *map);

/* The frames between two polls of an idle node. */
unsigned int control_idle_frames(const struct mac *mac);

/* Whether a node is polled only in every second frame, although it has slots in each. */
bool control_alternates(const struct mac *mac, const struct peer *p, int64_t frame);

#endif
