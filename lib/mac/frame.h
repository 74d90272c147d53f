/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scheduled frame. The server starts one every period, and a guard follows each slot:
 *
 *	| beacon | report | downlink data | uplink data | (idle) |
 *
 * A beacon maps the data slots of a frame some way ahead, so no one has to answer quickly.
 */
#ifndef MAC_FRAME_H
#define MAC_FRAME_H

#include "mac/messages.h"
#include "phy/wiglan.h"

enum slot_kind {
	SLOT_BEACON,
	SLOT_REPORT,
	SLOT_DOWN,
	SLOT_UP,
	SLOT_SEARCH, /* not in the frame: a node looks for one */
};

struct frame_shape {
	uint32_t period;
	uint32_t control; /* the length of the beacon's slot, and of the report's */
	uint32_t guard;
};

extern const struct wiglan_mode control_mode;

/* Returns false if the period is too short or too long for any frame. */
bool frame_shape_init(struct frame_shape *shape, const struct ofdm_layout *layout, uint32_t period);

/* The samples that the two data slots can share. */
uint32_t frame_room(const struct frame_shape *shape);

/* The longest slot that one direction can count on getting. */
uint32_t frame_longest_slot(const struct frame_shape *shape);

/* The fewest frames ahead that a map can be, for a station with this turnaround. */
unsigned int frame_lead(const struct frame_shape *shape, uint64_t turnaround);

/* Shares a frame out. When both want more than there is, they take turns to get most of it. */
struct slot_map frame_allocate(const struct frame_shape *shape, uint16_t frame,
			       struct slot_map wanted);

/* Gives a slot's start within the frame, and returns its length. */
uint32_t frame_slot(const struct frame_shape *shape, const struct slot_map *map,
		    enum slot_kind kind, uint32_t *offset);

#endif
