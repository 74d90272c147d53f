// SPDX-License-Identifier: GPL-2.0
/* What a node does in each kind of slot. */
#include <string.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/node/beacon.h"
#include "mac/node/node.h"
#include "mac/node/route.h"
#include "mac/node/state.h"

#define PATIENCE		24 /* beacons missed in a row */
#define PARTNER_PATIENCE	12
#define PARTNER_ROOM		56 /* bytes */
#define PARTNER_ACK_BITS	256
#define MOST_BACK_OFF		8 /* doublings */
#define REQUESTS_BEFORE_RANGING 2
#define MOST_RANGING_BACK_OFF	3
/* A node with something to send asks for a poll when it has had none for this long. */
#define UNPOLLED_FRAMES	 1
#define OVERDUE_FRAMES	 3
#define FORGOTTEN_FRAMES 32 /* if the server should know already */

static bool node_enter(struct mac *mac)
{
	return peer_create(mac, NODE_SERVER);
}

static void node_start_over(struct mac *mac, bool as_announced)
{
	node_disconnect(mac, as_announced ? "the server has started its frames afresh" :
					    "it no longer hears the server");
	node_of(mac)->claimed = 0;
	mac->state = MAC_SEARCHING;
	mac->peers[NODE_SERVER]->misses = 0;
	node_of(mac)->beacons = 0;
	node_of(mac)->csi_length = 0;
	forecast_reset(&node_of(mac)->forecast);
}

/* Without a map, the node listens for as long as the beacons can last. */
static void node_plain_map(struct mac *mac, struct map *map)
{
	if (!cycle_has(mac_used_frames(mac) | node_of(mac)->claimed, mac->frame))
		return;
	map->grants[0] = (struct grant){ SLOT_BEACON, .samples = mac->shape.beacons };
	map->grants[1] = tdma_standing_request(&mac->shape, &mac->layout, mac->held, mac->frame);
	map->count = 1 + cycle_has(cycle_landmarks(mac->held), mac->frame);
}

static bool node_sends(const struct mac *mac, const struct grant *grant)
{
	if (grant->kind == SLOT_REPORT || grant->kind == SLOT_DIRECT)
		return grant->nodes[0] == node_of(mac)->id;
	return grant->kind == SLOT_REQUEST || grant->kind == SLOT_UP || grant->kind == SLOT_MU_UP ||
	       grant->kind == SLOT_TRAINING;
}

static size_t control_room(const struct mac *mac, const struct grant *grant)
{
	struct wiglan_mode mode = grant_mode(grant);

	if (tdma_separates(&mac->layout, grant))
		return aggregate_bytes(REQUEST_BYTES);
	return MIN(slot_bytes(&mac->layout, mac->antennas, &mode, grant->samples),
		   MAX_CONTROL_BYTES);
}

static struct demand uplink_demand(const struct mac *mac)
{
	struct demand demand = data_demand(mac, mac->peers[NODE_SERVER]);

	if (mac->own_samples) {
		demand.least_samples = MAX(demand.least_samples, mac->own_samples);
		demand.samples = MAX(demand.samples, demand.least_samples);
		demand.alone = true;
	}
	return demand;
}

static void describe(struct mac *mac, struct report *report)
{
	const struct peer *partner = mac->peers[NODE_PARTNER];
	struct node *n = node_of(mac);

	*report = (struct report){
		.node = n->id,
		.lead = tdma_lead(&mac->shape, mac->turnaround),
		.advance = mac->advance,
		.demand = uplink_demand(mac),
		.band = mac->settings.band,
		.duty = mac->duty,
		.drift = n->forecast.comparisons ? n->forecast.drift : NAN,
		.mu_loss = n->mu_bursts ? n->mu_loss / (float)n->mu_bursts : NAN,
		.reserve_mbps = mac->settings.reserve_mbps,
		.reserve_delay_ms = mac->settings.reserve_delay_ms,
		.partner = n->partner,
		.drained = n->drained,
	};
	if (mac->own_proposal)
		report->proposal = mac->proposal;
	if (partner) {
		report->partner_heard = !partner->fresh && partner->misses < PARTNER_PATIENCE;
		report->direct = data_demand(mac, partner);
	}
	n->mu_loss = 0;
	n->mu_bursts = 0;
}

static unsigned int ack_room(size_t room, size_t without_runs)
{
	return MIN(8 * (room - without_runs), ACK_MAX_BITS);
}

/* What a partner needs to know rides behind the report, since it overhears that anyway. */
static bool send_report(struct mac *mac, struct mac_slot *slot)
{
	const struct peer *server = mac->peers[NODE_SERVER], *partner = mac->peers[NODE_PARTNER];
	size_t bytes = control_room(mac, &slot->grant), partner_length = 0, room;
	uint8_t *data = mac->control_data[0];
	struct report report;

	describe(mac, &report);
	if (partner && slot->grant.kind == SLOT_REPORT &&
	    bytes >= 2 * aggregate_bytes(PARTNER_ROOM)) {
		peer_write_feedback(mac, partner, &report.feedback, PARTNER_ACK_BITS);
		partner_length =
			partner_write(mac->control_data[1], PARTNER_ROOM, &report.feedback);
		bytes -= aggregate_bytes(partner_length);
	}
	room = aggregate_room(bytes);
	peer_write_feedback(mac, server, &report.feedback, 0);
	peer_write_feedback(mac, server, &report.feedback,
			    ack_room(room, report_write(data, room, &report)));
	if (!mac_send_control(mac, slot, data, report_write(data, room, &report)))
		return false;
	mac_send_control(mac, slot, mac->control_data[1], partner_length);
	node_of(mac)->reported_frame = mac->frame;
	node_of(mac)->asked = slot->grant.kind == SLOT_REPORT && report.demand.samples;
	return true;
}

static bool send_join(struct mac *mac, struct mac_slot *slot)
{
	const struct peer *server = mac->peers[NODE_SERVER];
	struct join join = {
		.epoch = node_of(mac)->epoch,
		.token = mac->token,
		.session = server->session,
		.lead = tdma_lead(&mac->shape, mac->turnaround),
		.antennas = mac->antennas,
		.band = mac->settings.band,
		.snr_db = server->signal.snr_db,
		.attenuation_db = slot->attenuation_db,
	};

	memcpy(join.address, mac->address, ADDRESS_BYTES);
	return mac_send_control(mac, slot, mac->control_data[0],
				join_write(mac->control_data[0],
					   aggregate_room(control_room(mac, &slot->grant)), &join));
}

static bool needs_a_poll(struct mac *mac)
{
	const struct sender *sender = &mac->peers[NODE_SERVER]->sender;
	int64_t unpolled = mac->frame - node_of(mac)->reported_frame - mac->lead;

	/* The server has dropped it, or maps too late for it. */
	if (unpolled > 2 * node_of(mac)->idle_frames + OVERDUE_FRAMES)
		return true;
	if (node_of(mac)->idle_frames <= 1)
		return false;
	if (mac->own_proposal || uplink_demand(mac).samples)
		return unpolled > (node_of(mac)->asked ? FORGOTTEN_FRAMES : UNPOLLED_FRAMES);
	return sender_count(sender) && unpolled > FORGOTTEN_FRAMES;
}

/* Of the frame's request slots from this one on that reach far enough, each is as likely. */
static bool picks_this_slot(struct mac *mac, const struct grant *grant)
{
	unsigned int coverage = MIN(control_coverage(mac->peers[NODE_SERVER]->signal.snr_db,
						     node_of(mac)->server_antennas),
				    1);
	const struct map *map = mac_map(mac, mac->frame);
	unsigned int left = 0;

	for (size_t i = mac->next_grant; i < map->count; i++)
		left += map->grants[i].kind == SLOT_REQUEST && map->grants[i].coverage >= coverage;
	return grant->coverage >= coverage && random_next(&mac->random) % MAX(left, 1) == 0;
}

/*
 * A node whose joins go unanswered may be far away, and so does not let a ranging slot pass. After
 * the first it may be colliding there with others.
 */
static bool seizes_ranging_slot(struct mac *mac)
{
	struct node *n = node_of(mac);
	unsigned int odds;

	if (mac->state == MAC_CONNECTED || n->requests < REQUESTS_BEFORE_RANGING ||
	    !tdma_is_ranging(mac->held, mac->frame) ||
	    mac->next_grant + 1 < mac_map(mac, mac->frame)->count)
		return false;
	odds = 1u << MIN(n->rangings, MOST_RANGING_BACK_OFF);
	n->rangings++;
	return random_next(&mac->random) % odds == 0;
}

static struct mu_offsets server_offsets(const struct mac *mac)
{
	return (struct mu_offsets){ node_of(mac)->cfo_hz / mac_rate_hz(mac), -mac->stretch };
}

/* Slotted ALOHA. After time for an answer, the wait is random, and doubles with each try. */
static bool send_request(struct mac *mac, struct mac_slot *slot)
{
	const struct peer *server = mac->peers[NODE_SERVER];
	bool joined = mac->state == MAC_CONNECTED;
	struct node *n = node_of(mac);

	if (!seizes_ranging_slot(mac) &&
	    (mac->frame < n->request_frame || (joined && !needs_a_poll(mac)) ||
	     !picks_this_slot(mac, &slot->grant)))
		return false;
	n->requests++;
	n->request_frame =
		mac->frame + 2 * mac->lead + 3 +
		(int64_t)(random_next(&mac->random) % (2u << MIN(n->requests, MOST_BACK_OFF - 1)));
	slot->attenuation_db =
		rintf((float)mac->settings.txpower_dbm + server->signal.level_dbm - n->request_dbm);
	slot->attenuation_db = CLAMP(slot->attenuation_db, 0, mac->max_gain_db);
	if (tdma_separates(&mac->layout, &slot->grant)) {
		slot->signature = 1 + random_next(&mac->random) % REQUEST_SIGNATURES;
		slot->offsets = server_offsets(mac);
	}
	mac->stats.requests++;
	return joined ? send_report(mac, slot) : send_join(mac, slot);
}

static bool send_mu(struct mac *mac, struct mac_slot *slot)
{
	slot->attenuation_db = fminf(slot->grant.attenuation_db[slot->member], mac->max_gain_db);
	slot->offsets = server_offsets(mac);
	return data_fill_mu(mac, mac->peers[NODE_SERVER], slot, slot->member);
}

/* A packet for each antenna, for as many as the slot holds. */
static bool send_feedback(struct mac *mac, struct mac_slot *slot)
{
	struct wiglan_mode mode = grant_mode(&slot->grant);
	size_t room = slot_bytes(&mac->layout, mac->antennas, &mode, slot->grant.samples);
	struct node *n = node_of(mac);

	for (size_t a = 0; a < MIN(mac->antennas, CSI_ANTENNAS) &&
			   (a + 1) * aggregate_bytes(n->csi_length) <= room;
	     a++)
		mac_send_control(mac, slot, n->csi[a], n->csi_length);
	n->csi_length = 0;
	return slot->loads->count;
}

static bool keep_for_itself(const struct mac *mac, struct mac_slot *slot)
{
	slot->grant.kind = SLOT_OWN;
	slot->send = true;
	slot->samples = mac->own_samples;
	return true;
}

static struct peer *node_other_end(const struct mac *mac, const struct mac_slot *slot)
{
	enum slot_kind kind = slot->grant.kind;

	if (kind != SLOT_DIRECT && (kind != SLOT_REPORT || slot->send))
		return mac->peers[NODE_SERVER];
	return slot->send || slot->grant.nodes[0] == node_of(mac)->partner ?
		       mac->peers[NODE_PARTNER] :
		       NULL;
}

/* A slot may have been granted before the node was disconnected. */
static bool find_place(const struct mac *mac, struct mac_slot *slot)
{
	const struct grant *grant = &slot->grant;

	for (slot->member = 0; slot->member < grant_nodes(grant); slot->member++)
		if (grant->nodes[slot->member] == node_of(mac)->id)
			return true;
	slot->member = 0;
	return !grant_nodes(grant) ||
	       (!slot->send && (grant->kind == SLOT_REPORT || grant->kind == SLOT_DIRECT));
}

/* A weak node hears only some frames' beacons, so a few misses are no sign of a wrong gain. */
static bool awaits_edge(const struct mac *mac, const struct peer *p)
{
	return mac->state != MAC_SEARCHING && control_coverage(p->signal.snr_db, mac->antennas) &&
	       p->misses < 3 * MOST_EDGE_STRIDE;
}

static bool listen_to(struct mac *mac, struct peer *p, struct mac_slot *slot)
{
	bool data = slot_has_data(slot->grant.kind);

	if (mac->own_samples && mac->state == MAC_WAITING)
		return keep_for_itself(mac, slot);
	slot->gain_db = data || awaits_edge(mac, p) ? p->agc.tracked_db : agc_next_gain_db(&p->agc);
	if (data)
		peer_open_window(p, slot->frame);
	return true;
}

static bool node_prepare(struct mac *mac, struct mac_slot *slot)
{
	struct peer *p = node_other_end(mac, slot);

	if (!p || !find_place(mac, slot))
		return false;
	if (!slot->send)
		return listen_to(mac, p, slot);

	switch (slot->grant.kind) {
	case SLOT_REQUEST:
		return send_request(mac, slot);
	case SLOT_REPORT:
		return send_report(mac, slot);
	case SLOT_TRAINING:
		return send_feedback(mac, slot);
	case SLOT_DIRECT:
		return data_fill_slot(mac, p, slot);
	case SLOT_UP:
	case SLOT_MU_UP:
		if (mac->own_samples && mac->own_samples <= slot->samples)
			return keep_for_itself(mac, slot);
		return slot->grant.kind == SLOT_UP ? data_fill_slot(mac, p, slot) :
						     send_mu(mac, slot);
	default:
		return slot->grant.kind == SLOT_OWN;
	}
}

static bool overhear(struct mac *mac, struct peer *partner, const struct mac_slot *slot,
		     const struct wiglan_burst *burst)
{
	const struct wiglan_packet *packet = &burst->packets[1];
	struct feedback feedback;

	if (burst->count < 2 || !partner_read(packet->data, message_length(packet), &feedback) ||
	    feedback.session != partner->session)
		return false;
	peer_heard(mac, partner, slot, burst, 0);
	peer_take_feedback(mac, partner, &feedback);
	return true;
}

static bool node_take_burst(struct mac *mac, const struct mac_slot *slot, size_t member,
			    const struct wiglan_burst *burst)
{
	struct peer *p = node_other_end(mac, slot);

	if (!p)
		return false;
	if (slot->grant.kind == SLOT_REPORT)
		return overhear(mac, p, slot, burst);
	if (!slot_has_data(slot->grant.kind))
		return node_take_beacon(mac, slot, burst);
	if (slot->grant.kind == SLOT_MU_DOWN) {
		node_of(mac)->mu_loss += data_mu_loss(burst);
		node_of(mac)->mu_bursts++;
	}
	return data_take_burst(mac, p, slot, burst);
}

static void node_end_slot(struct mac *mac, const struct mac_slot *slot, bool taken)
{
	struct peer *p = node_other_end(mac, slot);

	if (!p)
		return;
	if (slot_has_data(slot->grant.kind)) {
		peer_close_window(p, slot->frame);
	} else if (!taken && cycle_has(mac->held, slot->frame)) {
		peer_missed(mac, p);
		if (p->id == NODE_SERVER && mac->state != MAC_SEARCHING && p->misses >= PATIENCE)
			mac_start_over(mac);
	}
}

/* A node has only its server to wait for. */
static unsigned int node_count_peers(const struct mac *mac)
{
	return mac->state != MAC_SEARCHING;
}

static void node_status(const struct mac *mac, struct mac_status *status)
{
	status->peer_duty = mac->beacon.duty;
	status->signal = mac->peers[NODE_SERVER]->signal;
	status->refusal = node_of(mac)->refusal;
	status->reservation = node_of(mac)->reservation;
}

static void node_peer_status(const struct mac *mac, const struct peer *p,
			     struct peer_status *status)
{
	status->is_server = p->id == NODE_SERVER;
}

struct mac_role *node_create(struct pool *pool)
{
	static const struct mac_role_ops ops = {
		.enter = node_enter,
		.start_over = node_start_over,
		.plain_map = node_plain_map,
		.sends = node_sends,
		.prepare = node_prepare,
		.other_end = node_other_end,
		.take_burst = node_take_burst,
		.end_slot = node_end_slot,
		.has_room_for = route_has_room_for,
		.send = route_send,
		.peek = route_peek,
		.pop = route_pop,
		.count_peers = node_count_peers,
		.status = node_status,
		.peer_status = node_peer_status,
	};
	struct node *n = pool_alloc(pool, 1, sizeof(*n));

	if (!n)
		return NULL;
	n->role.ops = &ops;
	forecast_init(&n->forecast, pool);
	return &n->role;
}
