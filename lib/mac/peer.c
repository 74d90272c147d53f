// SPDX-License-Identifier: GPL-2.0
/*
 * A node names itself with a random token, and a beacon shows the token of the node being served.
 * When a server takes another node than its last, it draws a new session, and both ends start
 * their sequences afresh. After a fade or a retuning the session stands, so nothing is lost.
 */
#include <string.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/peer.h"

/* Control bursts missed in a row. A node stops first, before its clock drifts out of the guards. */
#define NODE_PATIENCE	12
#define SERVER_PATIENCE 24

/* A change is announced for this many frames, and carrier is held while the ends find each other.
 */
#define PROPOSAL_FRAMES 8
#define SERVER_HOLD	200 /* frames */
#define NODE_HOLD	40  /* searches */

void peer_start_over(struct mac *mac)
{
	mac->state = mac_is_server(mac) ? MAC_WAITING : MAC_SEARCHING;
	mac->timing++;
	mac->next_kind = SLOT_BEACON;
	mac->frame_start = 0;
	mac->misses = 0;
	memset(mac->plans, 0, sizeof(mac->plans));
}

void mac_propose(struct mac *mac, const struct settings *settings)
{
	mac->proposal = (struct proposal){ card_tuning_of(settings).rate_hz, settings->bins,
					   settings->prefix_samples,
					   mac->frame + PROPOSAL_FRAMES + 2 * mac->lead };
	mac->own_proposal = true;
}

bool mac_take_proposal(struct mac *mac, struct proposal *proposal)
{
	if (!mac->proposal.rate_hz ||
	    (mac->state == MAC_CONNECTED && ahead(mac->frame, mac->proposal.frame) < 0))
		return false;
	*proposal = mac->proposal;
	mac->proposal = (struct proposal){ 0 };
	mac->own_proposal = false;
	if (mac->state == MAC_CONNECTED)
		mac->carrier_hold = mac_is_server(mac) ? SERVER_HOLD : NODE_HOLD;
	return true;
}

/* If both ends propose at once, the server's word counts. */
static void hear_proposal(struct mac *mac, const struct proposal *proposal)
{
	if (!proposal->rate_hz || (mac_is_server(mac) && mac->own_proposal))
		return;
	mac->proposal = *proposal;
	mac->own_proposal = false;
}

static struct frame_plan *plan_of(struct mac *mac, uint16_t frame)
{
	return &mac->plans[frame % ARRAY_SIZE(mac->plans)];
}

static void write_beacon(struct mac *mac, struct control *beacon)
{
	bool connected = mac->state == MAC_CONNECTED;
	struct slot_map wanted = { data_wanted_samples(mac), connected ? mac->peer_wants : 0 };
	struct frame_plan *plan;

	beacon->type = MESSAGE_BEACON;
	beacon->node = connected ? mac->node : 0;
	beacon->lead = MAX(beacon->lead, connected ? mac->peer_lead : 0);
	beacon->period = mac->shape.period;
	mac->lead = beacon->lead;

	/* When the lead shrinks, a frame comes up that has been announced already. */
	plan = plan_of(mac, mac->frame + beacon->lead);
	if (!plan->known)
		*plan = (struct frame_plan){ true,
					     frame_allocate(&mac->shape, mac->frame, wanted) };
	beacon->map = plan->map;
}

bool peer_write_control(struct mac *mac, struct control *control)
{
	*control = (struct control){
		.type = MESSAGE_REPORT,
		.frame = mac->frame,
		.node = mac->node,
		.lead = frame_lead(&mac->shape, mac->turnaround),
		.map.up = data_wanted_samples(mac),
		.feedback = { mac->session, mac->sender.oldest, mac->antennas, mac->signal.snr_db },
	};
	reorder_make_ack(&mac->reorder, &control->feedback.ack);
	control->feedback.policy = policy_pack(&mac->rate.policy);
	control->feedback.plan = mac->rate.newest;
	if (mac->own_proposal)
		control->proposal = mac->proposal;
	control->feedback.ack.valid = !mac->fresh;
	control->feedback.ack.heard_frame = mac->heard_frame;

	if (mac_is_server(mac))
		write_beacon(mac, control);
	else if (mac->state != MAC_CONNECTED)
		/* Nodes that ask together collide, so each asks in only some frames. */
		return mac->vacancy && random_next(&mac->random) % 2;
	return true;
}

static void join(struct mac *mac, uint16_t session, const struct feedback *feedback)
{
	adapt_restart(&mac->adapt, session != mac->session);
	if (session == mac->session) {
		sender_resume(&mac->sender);
	} else {
		sender_restart(&mac->sender);
		mac->session = session;
		mac->fresh = true;
		mac->rate.newest = 0;
	}
	mac->state = MAC_CONNECTED;
	mac->stats.joins++;
	mac->carrier_hold = 0;
	rate_start(&mac->rate, feedback);
}

static void take_feedback(struct mac *mac, const struct feedback *feedback)
{
	struct sender_stats before = mac->sender.stats, *after = &mac->sender.stats;

	if (feedback->session != mac->session)
		return;
	if (mac->fresh)
		reorder_restart(&mac->reorder, feedback->oldest);
	mac->fresh = false;
	reorder_abandon(&mac->reorder, feedback->oldest);
	if (feedback->ack.valid)
		sender_take_ack(&mac->sender, &feedback->ack);
	rate_update(&mac->rate, feedback, after->acknowledged - before.acknowledged,
		    after->lost - before.lost);
	adapt_take_feedback(&mac->adapt, feedback);
	data_choose_mode(mac);
}

static bool take_report(struct mac *mac, const struct mac_slot *slot, const struct control *report)
{
	if (report->frame != slot->frame || !report->node ||
	    (mac->state == MAC_CONNECTED && report->node != mac->node))
		return false;

	if (mac->state != MAC_CONNECTED) {
		bool known = report->node == mac->node && report->feedback.session == mac->session;
		uint16_t session = mac->session;

		while (!session ||
		       (!known && (session == mac->session || session == report->feedback.session)))
			session = (uint16_t)random_next(&mac->random);
		join(mac, session, &report->feedback);
		mac->node = report->node;
	}
	mac->peer_wants = report->map.up;
	mac->peer_lead = report->lead;
	return true;
}

/* Every beacon sets the node's clock, which leaves only the drift of a few frames. */
static bool follow_beacon(struct mac *mac, const struct mac_slot *slot, uint64_t start,
			  const struct control *beacon)
{
	struct frame_shape shape;

	if (!frame_shape_init(&shape, &mac->layout, beacon->period) ||
	    beacon->map.down + beacon->map.up > frame_room(&shape))
		return false;
	if (slot->kind == SLOT_SEARCH) {
		mac->state = MAC_WAITING;
		mac->shape = shape;
		mac->frame = beacon->frame;
		mac->heard_frame = beacon->frame - 1;
	} else if (beacon->frame != slot->frame || beacon->period != mac->shape.period) {
		return false;
	}
	mac->frame_start = start + (uint64_t)(uint16_t)(mac->frame - beacon->frame) * shape.period;
	return true;
}

static bool take_beacon(struct mac *mac, const struct mac_slot *slot, uint64_t start,
			const struct control *beacon)
{
	uint16_t mapped = beacon->frame + beacon->lead;

	if (!follow_beacon(mac, slot, start, beacon))
		return false;
	mac->vacancy = !beacon->node;
	mac->lead = beacon->lead;
	if (beacon->node != mac->node) {
		mac->state = MAC_WAITING;
		return true;
	}
	if (mac->state != MAC_CONNECTED || beacon->feedback.session != mac->session)
		join(mac, beacon->feedback.session, &beacon->feedback);
	if (ahead(mapped, mac->frame) > 0 || (mapped == mac->frame && mac->next_kind <= SLOT_DOWN))
		*plan_of(mac, mapped) = (struct frame_plan){ true, beacon->map };
	return true;
}

bool peer_take_control(struct mac *mac, const struct mac_slot *slot,
		       const struct wiglan_burst *burst, const struct control *control)
{
	bool taken;

	if (mac_is_server(mac))
		taken = control->type == MESSAGE_REPORT && take_report(mac, slot, control);
	else
		taken = control->type == MESSAGE_BEACON &&
			take_beacon(mac, slot, slot->start + burst->start_sample, control);
	if (!taken)
		return false;

	mac->misses = 0;
	mac->stats.control_heard++;
	mac->signal.level_dbm = burst->level_dbfs - slot->gain_db + mac->full_scale_dbm;
	mac->signal.snr_db = burst->snr_db;
	mac->signal.cfo_hz = burst->cfo_hz;
	mac->signal.gain_db = slot->gain_db;
	gain_heard(&mac->gain, slot->gain_db, burst->level_dbfs);
	if (mac->state == MAC_CONNECTED) {
		take_feedback(mac, &control->feedback);
		hear_proposal(mac, &control->proposal);
	}
	return true;
}

void peer_miss_control(struct mac *mac)
{
	gain_missed(&mac->gain);
	mac->stats.control_missed += mac->state == MAC_CONNECTED;
	mac->misses++;
	mac->carrier_hold -= mac->carrier_hold > 0;
	if (mac_is_server(mac) && mac->misses >= SERVER_PATIENCE)
		mac->state = MAC_WAITING;
	else if (!mac_is_server(mac) && mac->state != MAC_SEARCHING && mac->misses >= NODE_PATIENCE)
		peer_start_over(mac);
}
