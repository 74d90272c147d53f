/* SPDX-License-Identifier: GPL-2.0 */
/*
 * MU-MIMO grouping.
 *
 * Which nodes share a slot, and what each of them can carry there. A node is a member with each of
 * its antennas. It joins a group if that raises the sum of the members' rates, each as a share of
 * what it would get alone. So a node that is weak, or too like another, is left out, and the
 * server's spare antennas go to diversity; and when the channel moves faster than its feedback, no
 * one shares the downlink.
 */
#ifndef MAC_SERVER_GROUPING_H
#define MAC_SERVER_GROUPING_H

#include "mac/server/state.h"

/* Whether the node may get MU-MIMO slots at all, so that its channel is worth measuring. */
bool grouping_may_serve(const struct mac *mac, const struct peer *p);

/* How often the node should feed its channel back for this claim; 0 if that would not pay. */
unsigned int grouping_feedback_frames(const struct mac *mac, const struct claim *claim);

/* The length of its feedback, as that of one packet. */
size_t grouping_feedback_bytes(const struct mac *mac, const struct peer *p);

/*
 * Takes a @turn that has one of the @claims, and adds others if that pays. Those with their bit set
 * in @placed are taken. Returns false if the claim cannot be served in this frame.
 */
bool grouping_form_group(struct mac *mac, int64_t frame, struct turn *turn,
			 const struct claim *claims, size_t count, uint32_t placed);

/*
 * For a downlink slot, from the latest feedback. It is valid until the next call of any of these.
 */
struct precoder *grouping_precoder(struct mac *mac, const struct grant *grant);

/* Keeps the channel that a node's report shows. */
void grouping_take_sounding(const struct mac *mac, struct member *m,
			    const struct wiglan_burst *burst, int64_t frame);
/* And that which it feeds back. Returns false if the burst has none. */
bool grouping_take_feedback(const struct mac *mac, struct member *m,
			    const struct wiglan_burst *burst, int64_t frame);

/* The mean @loss in so many @slots. */
void grouping_take_loss(struct flow *flow, float loss, unsigned int slots);
void grouping_forget(struct member *m);

#endif
