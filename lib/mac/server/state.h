/* SPDX-License-Identifier: GPL-2.0 */
/* What a server knows of its network as a whole, for the files of its role. */
#ifndef MAC_SERVER_STATE_H
#define MAC_SERVER_STATE_H

#include "mac/neighbours/coexist.h"
#include "mac/role.h"
#include "mac/server/bridge.h"
#include "mac/server/member.h"
#include "mac/server/schedule.h"

#define DOUBTFUL_COVERAGE 3
/* A node is polled in every frame, or nearly, for this long after it last had traffic. */
#define ACTIVE_FRAMES 50

struct server {
	struct mac_role role;
	uint16_t epoch;
	unsigned int present;	 /* nodes */
	unsigned int least_lead; /* that the server and all of its nodes can use */
	struct refusal {
		struct answer answer;
		int64_t until_frame;
	} refusals[MAX_ANSWERS];
	unsigned int next_refusal;
	int64_t silent_on_versions_until; /* a frame */
	int64_t busy_frame;		  /* the last in which there was a reason to stay awake */
	int64_t contention_until;	  /* up to this frame the request channel has more slots */

	unsigned int edge_stride; /* one of so many frames has an edge beacon, while a weak node
				     needs it */
	size_t beacon_bytes, edge_bytes; /* that the last two needed */
	struct wiglan_packet edge;	 /* written with the beacon, and sent after it */
	int64_t edge_frame;

	double clock; /* see mac/server/schedule.h */
	struct claim *claims;
	struct wiglan_claim *shown_claims, **shown_list; /* to a plug-in */
	struct peer **sorted;
	struct group_rater *rater;

	struct coexistence coexistence;
	struct bridge bridge;
	unsigned int delivering; /* the node whose frames go to the host next */
};

static inline struct server *server_of(const struct mac *mac)
{
	return container_of(mac->role, struct server, role);
}

/* The node with this number if it is present, or else NULL. */
static inline struct peer *server_node(const struct mac *mac, unsigned int id)
{
	struct peer *p = id <= MAX_NODES ? mac->peers[id] : NULL;

	return p && p->present ? p : NULL;
}

static inline bool server_announces(const struct mac *mac, int64_t frame)
{
	return mac->announcement.length && cycle_has(cycle_landmarks(mac->held), frame);
}

/* The coverage level of the beacon that a node needs. A silent one may only have stopped hearing.
 */
static inline unsigned int server_beacon_coverage(const struct peer *p)
{
	unsigned int coverage = control_coverage(p->rate.snr_db, p->rate.peer_antennas);

	return peer_is_responsive(p) ? coverage : MAX(coverage, DOUBTFUL_COVERAGE);
}

/* Whether a node can read what this frame's beacons say. */
static inline bool server_reaches(struct mac *mac, const struct peer *p)
{
	const struct map *map = mac_map(mac, mac->frame);

	return server_of(mac)->edge_stride == 1 ||
	       !control_coverage(p->rate.snr_db, p->rate.peer_antennas) ||
	       (map->count > 1 && map->grants[1].kind == SLOT_EDGE);
}

/* The samples by which a @burst came after its slot began. The window ends half a guard late. */
static inline float server_lateness(const struct mac *mac, const struct mac_slot *slot,
				    const struct wiglan_burst *burst)
{
	int64_t due = (int64_t)slot->samples - slot->grant.samples - mac->shape.guard / 2;

	return (float)((int64_t)burst->start_sample - due);
}

#endif
