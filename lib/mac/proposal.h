/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Changing the rate, bins, prefix, frame or channel of a running network. A station proposes the
 * change a few frames ahead, and all make it at once. It is then on trial: if a station that was
 * there does not come back, the others undo it. Carrier is held throughout, so that no host drops a
 * frame.
 */
#ifndef MAC_PROPOSAL_H
#define MAC_PROPOSAL_H

#include "mac/core.h"

struct proposal proposal_of(const struct settings *settings);

/* The first frame by which the others have had time to hear of a change. */
int64_t proposal_frame(const struct mac *mac);

/* If there is a link, carrier stays on while its stations find each other again. */
void proposal_hold_carrier(struct mac *mac);

/* Makes @proposal this station's own, for a frame that leaves the others time to hear of it. */
void proposal_announce(struct mac *mac, struct proposal proposal);

/* Gives a change, or its undoing, once, when it is due. @peers counts those that are there now. */
bool proposal_take(struct mac *mac, unsigned int peers, struct proposal *proposal);

#endif
