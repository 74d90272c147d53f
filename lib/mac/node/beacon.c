// SPDX-License-Identifier: GPL-2.0
/* Following the server: its clock, its answers, its orders and its map. */
#include <string.h>

#include "mac/node/beacon.h"
#include "mac/node/state.h"

#define TIMING_MEMORY  4 /* beacons */
#define CARRIER_MEMORY 16
#define DRIFT_FRAMES   4 /* between the beacons that are compared, to see how the channel moves */
#define DENIED_FRAMES  250
#define EAGER_SEARCHES 6
/* Polls that may go unheard before the node takes it that the server has forgotten it. */
#define SILENT_POLLS	    16
#define LEAST_SILENT_FRAMES 32

/* What has arrived goes to the host, and what is not acknowledged goes through the server. */
static void drop_partner(struct mac *mac)
{
	struct peer *partner = mac->peers[NODE_PARTNER];

	if (partner) {
		sender_hand_over(&partner->sender, &mac->peers[NODE_SERVER]->sender);
		reorder_hand_over(&partner->reorder, &mac->orphans);
		peer_destroy(mac, partner);
	}
	node_of(mac)->stage = DIRECT_NONE;
	node_of(mac)->partner = 0;
}

void node_disconnect(struct mac *mac, const char *reason)
{
	if (mac->state == MAC_CONNECTED)
		mac_add_event(mac, EVENT_LEFT, mac->address, reason);
	mac->state = MAC_WAITING;
	mac->peers[NODE_SERVER]->present = false;
	mac->advance = 0;
	node_of(mac)->id = 0;
	node_of(mac)->requests = 0;
	node_of(mac)->reservation = RESERVATION_NONE;
	drop_partner(mac);
}

/*
 * One oscillator drives a radio's carrier and its clock, so the carrier offset gives the clock's.
 */
static void track_clock(struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst, int64_t frame)
{
	struct node *n = node_of(mac);
	double since = (double)(mac->frame - frame) * mac->shape.period - mac->beacon.start, error;

	n->beacons++;
	n->cfo_hz += (burst->cfo_hz - n->cfo_hz) / MIN(n->beacons, CARRIER_MEMORY);
	mac->stretch =
		CLAMP(-n->cfo_hz / (mac->settings.freq_mhz * 1e6), -MU_MOST_CLOCK, MU_MOST_CLOCK);
	error = (double)(slot->start + burst->start_sample) + since * (1 + mac->stretch) -
		mac->frame_start;
	mac->frame_start += fabs(error) > mac->shape.guard / 8.0 ?
				    error :
				    error / MIN(n->beacons, TIMING_MEMORY);
}

static void measure_channel(struct mac *mac, const struct wiglan_burst *burst, int64_t frame)
{
	struct node *n = node_of(mac);
	double time_s = (double)frame * frame_duration_s(mac),
	       interval_s = DRIFT_FRAMES * frame_duration_s(mac);

	if (!burst->channel)
		return;
	if (!n->forecast.known || time_s - n->forecast.last.time_s > 0.9 * interval_s)
		forecast_take(&n->forecast, &mac->layout, burst, time_s, interval_s);
	for (size_t a = 0;
	     burst->training_rounds >= CSI_ROUNDS && a < MIN(burst->channel->rows, CSI_ANTENNAS);
	     a++)
		n->csi_length = csi_feedback_write(n->csi[a], &mac->layout, burst, a, frame);
}

static void take_answer(struct mac *mac, const struct answer *answer)
{
	struct peer *server = mac->peers[NODE_SERVER];
	struct node *n = node_of(mac);

	if (answer->verdict == VERDICT_STRANGER) {
		if (mac->state == MAC_CONNECTED && answer->node == n->id &&
		    answer->session == server->session)
			node_disconnect(mac, verdict_reason(answer->verdict));
		return;
	}
	/*
	 * An answer counts only if this node has asked: it may be for one that had its address
	 * before.
	 */
	if (mac->state == MAC_CONNECTED || !n->requests ||
	    memcmp(answer->address, mac->address, ADDRESS_BYTES) != 0)
		return;
	n->requests = 0;
	n->rangings = 0;
	n->refusal = verdict_reason(answer->verdict);
	if (n->refusal) {
		n->request_frame = mac->frame + DENIED_FRAMES;
		mac_add_event(mac, EVENT_DENIED, mac->address, n->refusal);
		return;
	}
	n->id = answer->node;
	memcpy(server->address, mac->beacon.address, ADDRESS_BYTES);
	n->ordered_frame = mac->frame;
	n->reported_frame = mac->frame;
	peer_join(mac, server, answer->session, server->signal.snr_db, n->server_antennas);
	mac->state = MAC_CONNECTED;
	mac->carrier_hold = 0;
	mac_add_event(mac, EVENT_JOINED, mac->address, NULL);
}

static void take_direct_stage(struct mac *mac, const struct order *order)
{
	struct peer *partner = mac->peers[NODE_PARTNER], *server = mac->peers[NODE_SERVER];
	struct node *n = node_of(mac);

	if (partner && (!order->stage || order->partner_session != partner->session))
		drop_partner(mac);
	if (order->stage && !n->stage) {
		partner = peer_create(mac, NODE_PARTNER);
		if (!partner)
			return;
		memcpy(partner->address, order->partner_address, ADDRESS_BYTES);
		peer_join(mac, partner, order->partner_session, server->signal.snr_db, 1);
		n->partner = order->partner;
	}
	if (order->stage != n->stage) {
		n->diverted_at = sender_mark(&server->sender);
		n->drained = false;
	}
	n->stage = order->stage;
	n->drained |= n->stage == DIRECT_SENDING && sender_is_past(&server->sender, n->diverted_at);
}

static void take_order(struct mac *mac, const struct order *order)
{
	struct peer *server = mac->peers[NODE_SERVER];
	struct node *n = node_of(mac);

	if (order->feedback.session != server->session) {
		node_disconnect(mac, verdict_reason(VERDICT_STRANGER));
		return;
	}
	if (order->reservation != n->reservation) {
		bool careful =
			order->reservation == RESERVATION_GRANTED && mac->settings.reserve_delay_ms;

		server->careful_until = careful ? mac->frame + RESERVATION_LAPSE_FRAMES : 0;
	}
	n->reservation = order->reservation;
	n->ordered_frame = mac->frame;
	mac->advance = order->advance;
	n->requests = 0;
	peer_take_feedback(mac, server, &order->feedback);
	take_direct_stage(mac, order);
}

static bool concerns(const struct mac *mac, const struct grant *grant)
{
	const struct node *n = node_of(mac);

	if (slot_is_mu(grant->kind) && ((grant->mu.bins && grant->mu.bins <= mac->layout.bins) ||
					!layout_has_preamble(&mac->layout) ||
					mu_samples(&mac->layout, &grant->mu) > grant->samples))
		return false;
	for (size_t i = 0; n->id && i < grant_nodes(grant); i++)
		if (grant->nodes[i] == n->id)
			return true;
	if (grant->kind == SLOT_REPORT || grant->kind == SLOT_DIRECT)
		return n->partner && grant->nodes[0] == n->partner;
	return grant->kind == SLOT_REQUEST;
}

static void take_map(struct mac *mac, const struct map *announced, int64_t frame)
{
	struct map *map = mac_map(mac, frame);
	uint32_t end = MIN(announced->beacon_samples, mac->shape.beacons);

	if (frame < mac->frame || (frame == mac->frame && mac->next_grant))
		return;
	map->grants[0] = (struct grant){ SLOT_BEACON, .samples = end };
	map->count = 1;
	for (const struct grant *g = announced->grants; g < announced->grants + announced->count;
	     g++) {
		if (g->start < end || g->start + g->samples > mac->shape.period ||
		    !concerns(mac, g) || map->count == MAX_GRANTS)
			continue;
		map->grants[map->count++] = *g;
		end = g->start + g->samples;
	}
}

/* Returns the beacon's frame as this node counts them, or -1 if it cannot be followed. */
static int64_t place_beacon(struct mac *mac, const struct mac_slot *slot,
			    const struct beacon *beacon)
{
	struct tdma_shape shape;

	if (slot->grant.kind != SLOT_SEARCH) {
		bool same = beacon->frame == (uint16_t)slot->frame &&
			    beacon->period == mac->shape.period &&
			    beacon->epoch == node_of(mac)->epoch;

		return same ? slot->frame : -1;
	}
	if (!tdma_shape_init(&shape, &mac->layout, beacon->period))
		return -1;
	mac->shape = shape;
	mac->state = MAC_WAITING;
	node_of(mac)->epoch = beacon->epoch;
	mac->frame += 1 + (uint16_t)(beacon->frame - mac->frame - 1);
	node_of(mac)->request_frame = 0;
	return mac->frame;
}

static bool read_beacon(struct mac *mac, const struct wiglan_packet *packet)
{
	static const char other_version[] =
		"the server runs another release, with which this one cannot link";
	struct node *n = node_of(mac);

	if (!beacon_is_for(packet->data, message_length(packet), mac->network)) {
		if (mac->state == MAC_SEARCHING &&
		    beacon_read(packet->data, message_length(packet), &mac->beacon) &&
		    mac->beacon.shares)
			mac->eager_searches = EAGER_SEARCHES;
		return false;
	}
	if (beacon_read(packet->data, message_length(packet), &mac->beacon)) {
		n->refusal = n->refusal == other_version ? NULL : n->refusal;
		return true;
	}
	if (mac->state == MAC_SEARCHING && n->refusal != other_version) {
		n->refusal = other_version;
		mac_add_event(mac, EVENT_DENIED, mac->address, other_version);
	}
	return false;
}

bool node_take_beacon(struct mac *mac, const struct mac_slot *slot,
		      const struct wiglan_burst *burst)
{
	struct beacon *beacon = &mac->beacon;
	struct node *n = node_of(mac);
	int64_t frame;

	if (!burst->count || !read_beacon(mac, burst->packets))
		return false;
	frame = place_beacon(mac, slot, beacon);
	if (frame < 0)
		return false;

	track_clock(mac, slot, burst, frame);
	peer_heard(mac, mac->peers[NODE_SERVER], slot, burst, 0);
	measure_channel(mac, burst, frame);
	mac->lead = beacon->lead;
	mac->dozing = beacon->dozing;
	mac->held = (beacon->share.held ? beacon->share.held : ALL_FRAMES) & ~beacon->lent;
	n->claimed = beacon->share.claimed | beacon->lent;
	if (beacon->restarts)
		mac->restart_frame = frame + (uint16_t)(beacon->restart_frame - beacon->frame);
	n->server_antennas = beacon->antennas;
	n->idle_frames = beacon->idle_frames;
	n->request_dbm = beacon->request_dbm;

	for (size_t i = 0; i < beacon->answer_count; i++)
		take_answer(mac, &beacon->answers[i]);
	for (size_t i = 0; i < beacon->order_count; i++)
		if (mac->state == MAC_CONNECTED && beacon->orders[i].node == n->id)
			take_order(mac, &beacon->orders[i]);
	if (mac->state == MAC_CONNECTED &&
	    mac->frame > n->ordered_frame + LEAST_SILENT_FRAMES + SILENT_POLLS * n->idle_frames)
		node_disconnect(mac, "the server no longer polls it");
	/* If both ends propose a change at once, the server's word counts. */
	if (mac->state == MAC_CONNECTED && beacon->proposal.rate_hz) {
		mac->proposal = beacon->proposal;
		mac->own_proposal = false;
	}
	take_map(mac, &beacon->map, frame + beacon->lead);
	return true;
}
