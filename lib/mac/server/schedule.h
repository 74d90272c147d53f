/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sharing a frame's time. Each flow has a count of the air time that it has been served. The flows
 * with least go first, and a frame's time is poured over their counts like water, to one level. For
 * rates that change slowly, equal time is proportional fairness. An MU-MIMO slot is charged to its
 * members in equal parts.
 */
#ifndef MAC_SERVER_SCHEDULE_H
#define MAC_SERVER_SCHEDULE_H

#include "mac/messages.h"

#define SCHEDULE_MAX_TURNS 8 /* in a frame: more would spend it on preambles */

/* What one node wants in one direction. */
struct claim {
	struct peer *peer;
	enum slot_kind kind; /* SLOT_UP, SLOT_DOWN or SLOT_DIRECT */
	struct demand demand;
	uint32_t reserved_samples; /* that it gets whatever its count */
	double *served;
	unsigned int missed_frames; /* in which it could not claim, and for which it has credit */
	size_t order;		    /* breaks ties */
	double rank;		    /* that a plug-in has given it */
};

/* The claims that will share one slot. */
struct turn {
	const struct claim *claims[MU_MEMBERS];
	unsigned int count;
	uint32_t wanted_samples, least_samples;
	struct grant grant;
	bool reserved; /* it is shared, and gets all that it wants for the sake of a reservation */
};

/* Puts the claims in the order in which they deserve a turn. @clock starts at 0. */
void schedule_rank(struct claim *claims, size_t count, double clock, uint32_t period);

/*
 * Sets the length of each turn's grant, perhaps to 0, so that with a @guard each they fit in @room,
 * which must be more than one guard.
 */
void schedule_divide(struct turn *turns, size_t count, uint32_t room, uint32_t guard);

/* Charges the claims for those, and moves *@clock on to the count that a new flow starts from. */
void schedule_charge(const struct turn *turns, size_t count, uint32_t room, double *clock);

#endif
