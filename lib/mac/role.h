/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A station is a server or a node. Each role is an object with its own state, in mac/server and
 * mac/node, and the rest of the MAC knows it only by these operations.
 */
#ifndef MAC_ROLE_H
#define MAC_ROLE_H

#include "mac/peer.h"

struct mac_role_ops {
	/* The station takes this role, and has no peers. Returns false if there is no memory. */
	bool (*enter)(struct mac *mac);
	/* Follows new settings. It may be NULL. */
	void (*configure)(struct mac *mac);
	void (*start_over)(struct mac *mac, bool as_announced);

	/* Slots. The first gives the map, which may be empty, of a frame for which none was
	 * announced. */
	void (*plain_map)(struct mac *mac, struct map *map);
	bool (*sends)(const struct mac *mac, const struct grant *grant);
	/* Fills a slot, or sets the gain to listen with. Returns false if it is of no use. */
	bool (*prepare)(struct mac *mac, struct mac_slot *slot);
	struct peer *(*other_end)(const struct mac *mac, const struct mac_slot *slot);
	/* Returns whether the burst was what the slot was for; end_slot() is told if one was. */
	bool (*take_burst)(struct mac *mac, const struct mac_slot *slot, size_t member,
			   const struct wiglan_burst *burst);
	void (*end_slot)(struct mac *mac, const struct mac_slot *slot, bool taken);

	/* Ethernet frames, as in mac/mac.h. One that send() refuses is offered @again later. */
	bool (*has_room_for)(const struct mac *mac, const uint8_t *address, size_t length);
	bool (*send)(struct mac *mac, const uint8_t *frame, size_t length, bool again);
	const uint8_t *(*peek)(struct mac *mac, size_t *length);
	void (*pop)(struct mac *mac);

	/* The stations that must come back after a change of rate, for that to stand. */
	unsigned int (*count_peers)(const struct mac *mac);
	/* Each adds what only the role knows. */
	void (*status)(const struct mac *mac, struct mac_status *status);
	void (*peer_status)(const struct mac *mac, const struct peer *p,
			    struct peer_status *status);
};

/* The first member of either role's object. */
struct mac_role {
	const struct mac_role_ops *ops;
};

/* Starts the frames afresh. Sessions and queues stay. */
void mac_start_over(struct mac *mac);

/* The same, in the frame that the server has named for it. Carrier is held meanwhile. */
void mac_restart_if_due(struct mac *mac);

#endif
