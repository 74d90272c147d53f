/* SPDX-License-Identifier: GPL-2.0 */
/* What a node knows, for the files of its role. */
#ifndef MAC_NODE_STATE_H
#define MAC_NODE_STATE_H

#include "mac/adapt/channel_forecast.h"
#include "mac/mumimo/csi_feedback.h"
#include "mac/role.h"

/* A node's two places in its table of peers. */
#define NODE_SERVER  0
#define NODE_PARTNER 1

struct node {
	struct mac_role role;
	uint16_t id;	       /* while it is connected */
	uint16_t epoch;	       /* the server's */
	const char *refusal;   /* why the server last turned it away, or NULL */
	int64_t ordered_frame; /* when the server last addressed it */

	/* From the beacons. */
	unsigned int beacons; /* heard since the search */
	double cfo_hz;
	unsigned int server_antennas, idle_frames;
	float request_dbm;
	uint16_t claimed; /* the frames in which the server may soon send too */
	struct forecast forecast;
	uint8_t csi[CSI_ANTENNAS][MAX_CSI_BYTES];
	size_t csi_length;

	/* From the server's orders. */
	enum reservation reservation;
	enum direct_stage stage;
	uint16_t partner;
	uint32_t diverted_at; /* marks the packets to the server, some of them for the partner */
	bool drained;

	int64_t request_frame; /* the first in which it may use the request channel again */
	unsigned int requests; /* unanswered, in a row */
	unsigned int rangings; /* the ranging slots that have come since the last answer */
	int64_t reported_frame;
	bool asked; /* for a slot, when it was last polled */
	float mu_loss;
	unsigned int mu_bursts;	 /* that it is the sum of */
	unsigned int delivering; /* the peer whose frame the host has been shown */
};

static inline struct node *node_of(const struct mac *mac)
{
	return container_of(mac->role, struct node, role);
}

#endif
