// SPDX-License-Identifier: GPL-2.0
/*
 * A node names itself with a random token, and a beacon shows the token of the node being served.
 * When a server takes another node than its last, it draws a new session, and both ends start
 * their sequences afresh. After a fade or a retuning the session stands, so nothing is lost.
 */
#include <string.h>

#include "base/random.h"
#include "mac/peer.h"

/* Control bursts missed in a row. A node stops first, before its clock drifts out of the guards. */
#define NODE_PATIENCE	12
#define SERVER_PATIENCE 24

#define QUEUE_FRAMES	2
#define MIN_QUEUE_BYTES 16384

void peer_start_over(struct mac *mac)
{
	mac->state = mac_is_server(mac) ? MAC_WAITING : MAC_SEARCHING;
	mac->timing++;
	mac->next_kind = SLOT_BEACON;
	mac->frame_start = 0;
	mac->misses = 0;
	memset(mac->plans, 0, sizeof(mac->plans));
}

size_t peer_slot_bytes(const struct mac *mac, uint32_t samples)
{
	size_t bytes = 0;

	for (size_t step = WIGLAN_MAX_BURST_BYTES / 2; step; step /= 2)
		if (wiglan_airtime(&mac->layout, mac->antennas, &mac->mode, bytes + step) <=
		    samples)
			bytes += step;
	return bytes;
}

void peer_choose_mode(struct mac *mac)
{
	mac->mode = rate_choose(&mac->rate);
	mac->queue_limit_bytes = QUEUE_FRAMES * peer_slot_bytes(mac, frame_room(&mac->shape));
	mac->queue_limit_bytes = MAX(mac->queue_limit_bytes, MIN_QUEUE_BYTES);
}

static uint32_t wanted_samples(const struct mac *mac)
{
	size_t bytes = MIN(mac->sender.backlog_bytes, WIGLAN_MAX_BURST_BYTES);

	if (!bytes || mac->state != MAC_CONNECTED || mac->fresh)
		return 0;
	return MIN(wiglan_airtime(&mac->layout, mac->antennas, &mac->mode, bytes),
		   frame_room(&mac->shape));
}

static struct frame_plan *plan_of(struct mac *mac, uint16_t frame)
{
	return &mac->plans[frame % ARRAY_SIZE(mac->plans)];
}

static void write_beacon(struct mac *mac, struct control *beacon)
{
	bool connected = mac->state == MAC_CONNECTED;
	struct slot_map wanted = { wanted_samples(mac), connected ? mac->peer_wants : 0 };
	struct frame_plan *plan;

	beacon->type = MESSAGE_BEACON;
	beacon->node = connected ? mac->node : 0;
	beacon->lead = MAX(beacon->lead, connected ? mac->peer_lead : 0);
	beacon->period = mac->shape.period;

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
		.map.up = wanted_samples(mac),
		.feedback = { mac->session, mac->sender.oldest, mac->antennas, mac->signal.snr_db },
	};
	reorder_make_ack(&mac->reorder, &control->feedback.ack);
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
	if (session == mac->session) {
		sender_resume(&mac->sender);
	} else {
		sender_restart(&mac->sender);
		mac->session = session;
		mac->fresh = true;
	}
	mac->state = MAC_CONNECTED;
	mac->stats.joins++;
	rate_start(&mac->rate, feedback->snr_db, feedback->antennas);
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
	rate_update(&mac->rate, feedback->snr_db, feedback->antennas,
		    after->acknowledged - before.acknowledged, after->lost - before.lost);
	peer_choose_mode(mac);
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
	if (mac->state == MAC_CONNECTED)
		take_feedback(mac, &control->feedback);
	return true;
}

void peer_miss_control(struct mac *mac)
{
	gain_missed(&mac->gain);
	mac->stats.control_missed += mac->state == MAC_CONNECTED;
	mac->misses++;
	if (mac_is_server(mac) && mac->misses >= SERVER_PATIENCE)
		mac->state = MAC_WAITING;
	else if (!mac_is_server(mac) && mac->state != MAC_SEARCHING && mac->misses >= NODE_PATIENCE)
		peer_start_over(mac);
}
