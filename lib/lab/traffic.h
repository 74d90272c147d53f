/* SPDX-License-Identifier: GPL-2.0 */
/* A scripted host. It offers numbered frames, and checks every byte of those that it is given. */
#ifndef LAB_TRAFFIC_H
#define LAB_TRAFFIC_H

#include <linux/wiglan_ring.h>

#include "host/host.h"

#define TRAFFIC_ENDLESS UINT64_MAX

struct traffic {
	struct host host;
	uint64_t to_offer;    /* frames in all */
	size_t payload_bytes; /* of each; 0 for a mix of all sizes */
	bool carrier;

	uint64_t offered;
	uint64_t delivered, delivered_bytes; /* the bytes of their payloads */
	uint64_t missing;		     /* passed over by a later frame */
	uint64_t wrong;			     /* repeated, out of order or altered */
	uint64_t expected;
	uint8_t frame[WIGLAN_MAX_FRAME];
};

void traffic_init(struct traffic *t);

#endif
