/* SPDX-License-Identifier: GPL-2.0 */
/* A frame being mapped, for the files that each decide a part of it. */
#ifndef MAC_SERVER_MAPPING_H
#define MAC_SERVER_MAPPING_H

#include "mac/server/state.h"

#define MOST_POLLS     12
#define MOST_TRAININGS 4
#define BUSY_REQUESTS  4

struct mapping {
	struct mac *mac;
	int64_t frame;
	struct map *map;
	struct grant standing; /* the request slot that needs no map, if it has a length */
	uint32_t end;	       /* of the room for all others */
	uint32_t gap;	       /* between the server's last slot and the first of any node */
	uint32_t turning; /* in a quarter, where the server stops sending and starts to listen */
	struct grant control[MOST_POLLS + MOST_TRAININGS + BUSY_REQUESTS + 1];
	size_t control_count;
	uint32_t control_samples;	  /* guards included */
	unsigned int active, alternating; /* nodes */
	struct turn turns[SCHEDULE_MAX_TURNS];
	size_t turn_count;
};

#endif
