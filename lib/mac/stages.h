/* SPDX-License-Identifier: GPL-2.0 */
/* Asking a plug-in's link adaptation, and checking its answers: see <wiglan/mac.h>. */
#ifndef MAC_STAGES_H
#define MAC_STAGES_H

#include "mac/adapt/adapt.h"
#include "mac/adapt/rate_control.h"
#include "mac/core.h"

/* What the stages are shown of one peer, and what they keep for it. */
struct staged_link {
	struct wiglan_link shown;
	struct mac *mac;
	_Alignas(max_align_t) uint8_t memory[WIGLAN_LINK_MEMORY_BYTES];
};

/* Counts an impossible answer. The first is also told as an event. */
void stages_refuse(struct mac *mac, const uint8_t *address, const char *stage, const char *why);

/* Lets the sender's stage change the @mode of data to that peer. */
void stages_choose(const struct staged_link *link, struct wiglan_mode *mode);

/* The same for the receiver's. It is a plan_revision_fn, whose context is a struct staged_link. */
void stages_recommend(void *staged_link, const struct mode_request *job, struct wiglan_mode *mode);

#endif
