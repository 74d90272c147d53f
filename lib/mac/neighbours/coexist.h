/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Servers that hear each other take turns, a TDMA frame at a time.
 *
 * A server finds a neighbour in a look, starts its own frames afresh in step with the neighbour's,
 * and knocks in that one's request slot. From then on each sends only in the frames that it holds,
 * and listens to the beacons of the rest. Those say who holds and claims which frames, and all
 * follow the fastest clock among them.
 */
#ifndef MAC_NEIGHBOURS_COEXIST_H
#define MAC_NEIGHBOURS_COEXIST_H

#include "mac/neighbours/claims.h"
#include "mac/neighbours/lookout.h"
#include "mac/neighbours/table.h"

struct coexistence {
	struct neighbours table;
	struct lookout lookout;
	struct claimant own;
	uint16_t announced;	  /* the claims that have been on the air */
	bool shares;		  /* there is a neighbour that takes turns */
	bool busy;		  /* the nodes have traffic, or are joining */
	unsigned int lent_wanted; /* the frames that the server's quarters want */
	unsigned int wanted;	  /* and those that its own nodes do */
	float load;		  /* the share of its frames' room that they ask for */
	double slew;		  /* samples by which the frames have yet to move */
	int64_t started_frame, reviewed_frame;
	int64_t holding_frame; /* the last in which it held any */
	uint64_t random;

	/* The neighbour whose frames ours are to fall in with, at the restart. */
	struct leader {
		double start;	 /* of one of its frames, in our samples */
		double stretch;	 /* as in struct mac */
		uint32_t period; /* 0 if there is none */
		uint16_t epoch, frame;
	} leader;
	struct beacon heard;
};

/* For each start of the server's frames. Only a restart that this has asked for is @as_announced.
 */
void coexist_start(struct coexistence *c, struct mac *mac, uint16_t epoch, bool as_announced);

/* Whether the server may send in @frame. */
bool coexist_uses(const struct coexistence *c, const struct mac *mac, int64_t frame);

/* Maps the present frame, which is not such a one. */
void coexist_map_pause(const struct coexistence *c, const struct mac *mac, struct map *map);

/* For each beacon: before its frame is mapped, as that is, and after. */
void coexist_review(struct coexistence *c, struct mac *mac, bool busy);
void coexist_note_load(struct coexistence *c, float load);
void coexist_describe(struct coexistence *c, struct mac *mac, struct beacon *beacon);

/* These are as in struct mac_role_ops, for the slots of a pause. The gain is that for strangers. */
bool coexist_prepare(struct coexistence *c, struct mac *mac, struct mac_slot *slot);
bool coexist_take_burst(struct coexistence *c, struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst);

/* For a burst in a request slot. Returns whether it is a knock. */
bool coexist_take_knock(struct coexistence *c, struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst);

/* For every slot in which the server has listened. */
void coexist_end_slot(struct coexistence *c, const struct mac *mac, const struct mac_slot *slot,
		      bool taken);

void coexist_status(const struct coexistence *c, struct mac_status *status);

#endif
