/* SPDX-License-Identifier: GPL-2.0 */
/* What a server knows of one node, beside the link itself. */
#ifndef MAC_SERVER_MEMBER_H
#define MAC_SERVER_MEMBER_H

#include "mac/mumimo/csi_feedback.h"

/* One direction of the node's traffic. */
struct flow {
	double served; /* see mac/server/schedule.h */
	uint32_t reserved_samples;
	uint64_t grants, mu_grants;
	double air_samples; /* that it has been charged */

	/* See mac/server/anticipate.h. */
	uint64_t frames_before, bytes_before;
	float carried_bytes; /* in a frame, lately */
	int64_t used_frame;  /* the last that showed any traffic; 0 for none */

	struct known_channel channels[CSI_ANTENNAS]; /* by the node's antenna */
	float margins_db[2]; /* for MU-MIMO slots with the preamble's symbols and with long ones */
	struct mu_format mu; /* of the last slot; it has no members if that was not MU-MIMO */
	unsigned int mu_first; /* the node's first member in that */
	bool mu_was_long;      /* the last such slot had long symbols */
};

struct member {
	uint16_t token;
	bool confirmed;	      /* it has reported since it asked to join */
	int64_t absent_frame; /* when it left */
	struct report report; /* its last */
	enum reservation reservation;
	bool blocked; /* its next frame waits for room in another node's queue */
	float advance;
	unsigned int timings; /* reports that went into that */

	int64_t poll_frame;	  /* in which its next report is due */
	int64_t asked_frame;	  /* the last in which it wanted something */
	int64_t active_until;	  /* it is polled often up to this frame */
	int64_t granted_frame;	  /* of its last data slot */
	int64_t backlogged_until; /* its last slot was too short, which holds up to this frame */
	int64_t trained_frame;	  /* of its last training slot */
	bool order_owed;
	int64_t ordered_frame;
	struct flow flows[3]; /* uplink, downlink and direct */

	enum direct_stage stage;
	uint16_t partner, partner_session;
	int64_t stage_frame;
	uint16_t relayed_to; /* the node that most of its frames go to, by a running vote */
	size_t relayed_bytes;
	bool barrier_set, direct_open;
	bool closing; /* the direct link takes no new frames, and ends when it has sent the rest */
	uint32_t barrier; /* the partner's downlink must be done with everything before this */
};

static inline struct flow *flow_of(struct member *m, enum slot_kind kind)
{
	return &m->flows[slot_is_mu(kind) ? kind - SLOT_MU_UP : kind - SLOT_UP];
}

#endif
