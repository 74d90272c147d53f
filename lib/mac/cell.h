/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All the MACs of one station. As a rule that is one. A server with `quarters` has four more, each
 * an ordinary server at a quarter of the rate, so that its nodes need be nothing special. The first
 * MAC keeps the time, and lends those four some of its frames, which they use side by side.
 */
#ifndef MAC_CELL_H
#define MAC_CELL_H

#include "mac/mac.h"

struct cell {
	struct mac *macs[1 + QUARTERS];
	size_t count;
	struct turnings *turnings;
	unsigned int timing; /* of the first MAC's frames, when the others last followed them */
	int64_t reviewed_frame;
	size_t delivering; /* the MAC whose frames go to the host next */

	/* The lent frame whose slots are being given. */
	struct slot_span span;
	size_t giving;
};

/* @mac stays the caller's. */
void cell_init(struct cell *c, struct mac *mac);
void cell_release(struct cell *c);

/* Follows the first MAC's settings and address. Returns false if there is no memory. */
bool cell_configure(struct cell *c, bool quarters, const struct card_limits *limits);

/* For each of the station's steps: divides the frames between the first MAC and the quarters. */
void cell_review(struct cell *c);

/*
 * For each SLOT_LENT. The first gives the part of that in which the quarters send, and the second
 * then gives their slots, in their own samples, until it returns false. Their MACs are from 1 up.
 */
struct mac_slot cell_begin_frame(struct cell *c, const struct mac_slot *frame);
bool cell_next_slot(struct cell *c, size_t *mac, struct mac_slot *slot);

/* The rest are as the MAC's own, over all. The cell is a switch between them and the host. */
bool cell_has_room(struct cell *c);
bool cell_has_room_for(const struct cell *c, const uint8_t *address, size_t length);
void cell_put_frame(struct cell *c, const uint8_t *frame, size_t length);
const uint8_t *cell_peek_frame(struct cell *c, size_t *length);
void cell_pop_frame(struct cell *c);

bool cell_has_carrier(const struct cell *c);
struct mac_status cell_status(const struct cell *c);
struct mac_stats cell_stats(const struct cell *c);
struct mac_totals cell_totals(const struct cell *c);

#endif
