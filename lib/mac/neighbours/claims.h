/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How servers divide a cycle's frames, with no leader. One that wants more claims a neighbour's
 * frame, if that neighbour has more than it wants, or two more than the claimant. The neighbour
 * checks that and yields, and the claimant then holds the frame. This ends in max-min fairness.
 *
 * A frame that a neighbour's neighbour holds is left alone, since the one between must hear both.
 */
#ifndef MAC_NEIGHBOURS_CLAIMS_H
#define MAC_NEIGHBOURS_CLAIMS_H

#include "mac/cycle.h"
#include "mac/status.h"

/* A server, with its frames numbered as ours are. */
struct claimant {
	struct share share;
	uint16_t epoch; /* of two that claim one frame, the lower has it */
};

/*
 * Yields, takes and claims frames for @own. It takes only those whose claims have been @announced.
 * There are at most MAX_NEIGHBOURS @others.
 */
void claims_review(struct claimant *own, uint16_t announced, const struct claimant *others,
		   size_t count);

#endif
