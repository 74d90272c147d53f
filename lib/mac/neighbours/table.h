/* SPDX-License-Identifier: GPL-2.0 */
/* The other servers that a server has heard on its channel, and the events that name them. */
#ifndef MAC_NEIGHBOURS_TABLE_H
#define MAC_NEIGHBOURS_TABLE_H

#include "mac/agc.h"
#include "mac/core.h"

struct neighbour {
	uint32_t network; /* these two tell servers apart */
	uint16_t epoch;
	uint16_t ahead;	    /* its frames' numbers less ours, while the two are in step */
	struct share share; /* by its own numbers */
	uint16_t lent;	    /* of those frames, the ones without a beacon that we could read */
	enum neighbour_terms terms;
	struct identity identity;
	bool shares, dozing; /* as its beacon has them */
	bool reported;
	struct agc agc;
	float level_dbm;
	float request_dbm;    /* NAN until its beacon has been heard */
	float first_lateness; /* of its frames, in samples, once they were in step; else NAN */
	unsigned int misses;
	int64_t met_frame, heard_frame;
	int64_t terms_frame; /* since when they have been as they are */
	int64_t leaving_frame;
};

struct neighbours {
	struct neighbour items[MAX_NEIGHBOURS];
	size_t count;
};

#define for_each_neighbour(n, table)                                                             \
	for (typeof(&(table)->items[0]) n = (table)->items; n < (table)->items + (table)->count; \
	     n++)

static inline bool takes_turns(const struct neighbour *n)
{
	return n->terms == NEIGHBOUR_TAKES_TURNS;
}

/*
 * Each enters the sender of a @burst, which was received in @slot, and notes what it says. They
 * give NULL if the sender is new, and all the places are taken by servers that take turns.
 */
struct neighbour *neighbours_take_beacon(struct neighbours *table, const struct mac *mac,
					 const struct mac_slot *slot,
					 const struct wiglan_burst *burst,
					 const struct beacon *beacon);
struct neighbour *neighbours_take_knock(struct neighbours *table, const struct mac *mac,
					const struct mac_slot *slot,
					const struct wiglan_burst *burst,
					const struct knock *knock);

void neighbour_set_terms(struct neighbour *n, const struct mac *mac, enum neighbour_terms terms);

/* Drops those that have gone, and raises the events. */
void neighbours_review(struct neighbours *table, struct mac *mac);

#endif
