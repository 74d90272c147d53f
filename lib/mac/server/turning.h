/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A server's quarters have a MAC each, but one radio, which cannot send and listen at once. So in
 * each frame all four send up to one sample, the turning, and listen after it. The first to map a
 * frame places that, by what all four have last wanted.
 */
#ifndef MAC_SERVER_TURNING_H
#define MAC_SERVER_TURNING_H

#include "config/settings.h"
#include "mac/messages.h"

/* In a quarter's samples, with the guards. */
struct turning_wants {
	uint32_t beacons, control;
	uint32_t down, up;
	bool landmark; /* the frame has an edge beacon in every quarter */
};

/* Starts from zeros. */
struct turnings {
	struct turning_wants wants[QUARTERS];
	uint32_t beacons[2][QUARTERS]; /* in the last ordinary frame, and the last landmark */
	struct {
		int64_t frame;
		uint32_t sample;
	} placed[MAX_LEAD + 1];
};

/* The room reaches to @end, where the request slot that needs no map may start. */
uint32_t turning_place(struct turnings *t, unsigned int quarter, int64_t frame,
		       struct turning_wants wants, uint32_t end);

/* Returns 0 if it has not been placed. */
uint32_t turning_find(const struct turnings *t, int64_t frame);

#endif
