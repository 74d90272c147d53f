// SPDX-License-Identifier: GPL-2.0
/* What a server does in each kind of slot. */
#include <string.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/mumimo/group_rates.h"
#include "mac/proposal.h"
#include "mac/server/admission.h"
#include "mac/server/allocate.h"
#include "mac/server/beacon.h"
#include "mac/server/control_slots.h"
#include "mac/server/grouping.h"
#include "mac/server/server.h"
#include "mac/server/status.h"
#include "mac/server/switch.h"

#define PATIENCE	  24 /* polls missed in a row */
#define CONTENTION_FRAMES 16
#define TIMING_MEMORY	  4

static bool server_enter(struct mac *mac)
{
	struct server *s = server_of(mac);

	memset(&s->bridge, 0, sizeof(s->bridge));
	s->delivering = 0;
	return true;
}

static void server_start_over(struct mac *mac, bool as_announced)
{
	struct server *s = server_of(mac);

	for_each_peer(p, mac)
		admission_leave(mac, p, "the server has started its frames afresh");
	s->present = 0;
	s->edge_stride = 1;
	mac->state = MAC_WAITING;
	s->epoch = (uint16_t)random_next(&mac->random);
	bridge_learn(&s->bridge, mac->address, PORT_HOST);
	coexist_start(&s->coexistence, mac, s->epoch, as_announced);
}

static bool server_sends(const struct mac *mac, const struct grant *grant)
{
	return grant->kind == SLOT_DOWN || grant->kind == SLOT_MU_DOWN ||
	       (grant->kind >= SLOT_BEACON && grant->kind <= SLOT_KNOCK);
}

static bool send_mu(struct mac *mac, struct mac_slot *slot)
{
	bool any = false;

	for (size_t i = 0; i < slot->grant.mu.count; i += mu_node_members(&slot->grant.mu, i))
		any |= data_fill_mu(mac, server_node(mac, slot->grant.nodes[i]), slot, i);
	if (any)
		slot->precoder = grouping_precoder(mac, &slot->grant);
	return any;
}

/* Alone, each node would be received at its tracked gain. Their powers add up. */
static bool listen_for_data(struct mac *mac, struct mac_slot *slot)
{
	double power = 0;

	for (size_t i = 0; i < grant_nodes(&slot->grant); i++) {
		struct peer *p = server_node(mac, slot->grant.nodes[i]);

		if (!p)
			continue;
		peer_open_window(p, slot->frame);
		if (!slot->grant.mu.members[i].antenna)
			power += db_to_power(-p->agc.tracked_db -
					     (float)slot->grant.attenuation_db[i]);
	}
	slot->gain_db = CLAMP((float)rint(-power_to_db(power)), 0, mac->max_gain_db);
	return power > 0;
}

static bool server_prepare(struct mac *mac, struct mac_slot *slot)
{
	struct peer *p = server_node(mac, slot->grant.nodes[0]);

	switch (slot->grant.kind) {
	case SLOT_BEACON:
		return beacon_send(mac, slot);
	case SLOT_EDGE:
		return beacon_send_edge(mac, slot);
	case SLOT_DOWN:
		return data_fill_slot(mac, p, slot);
	case SLOT_MU_DOWN:
		return send_mu(mac, slot);
	case SLOT_UP:
	case SLOT_MU_UP:
		return listen_for_data(mac, slot);
	case SLOT_REQUEST:
		slot->gain_db = beacon_request_gain_db(mac);
		return true;
	case SLOT_REPORT:
	case SLOT_TRAINING:
		/* The quarters share one window, whose gain cannot go searching for one node. */
		if (p)
			slot->gain_db =
				mac->turnings ? p->agc.tracked_db : agc_next_gain_db(&p->agc);
		return p;
	case SLOT_LENT:
	case SLOT_KNOCK:
	case SLOT_LISTEN:
	case SLOT_LOOK:
		slot->gain_db = beacon_request_gain_db(mac);
		return coexist_prepare(&server_of(mac)->coexistence, mac, slot);
	default:
		return slot->grant.kind == SLOT_OWN && mac->own_samples;
	}
}

static struct peer *server_other_end(const struct mac *mac, const struct mac_slot *slot)
{
	return server_node(mac, slot->grant.nodes[0]);
}

static void time_node(const struct mac *mac, struct member *m, const struct mac_slot *slot,
		      const struct wiglan_burst *burst)
{
	float wanted = (float)m->report.advance + server_lateness(mac, slot, burst);

	m->timings++;
	m->advance += (fminf(wanted, (float)mac->shape.most_advance) - m->advance) /
		      (float)MIN(m->timings, TIMING_MEMORY);
}

/*
 * Only the server reaches every node, so it announces a node's proposal again as its own. An access
 * point's width is the kernel's to choose.
 */
static void hear_proposal(struct mac *mac, const struct proposal *proposal)
{
	if (proposal->rate_hz && !mac->dot11 && !mac->own_proposal &&
	    proposal->rate_hz >= mac->min_rate_hz && proposal->rate_hz <= mac->max_rate_hz)
		proposal_announce(mac, *proposal);
}

static bool take_report(struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst, const struct report *report)
{
	bool polled = slot->grant.kind == SLOT_REPORT;
	struct peer *p = !polled || report->node == slot->grant.nodes[0] ?
				 admission_recognise(mac, report) :
				 NULL;
	struct member *m;

	if (!p)
		return false;
	m = p->member;
	m->report = *report;
	m->confirmed = true;
	if (polled) {
		peer_heard(mac, p, slot, burst, 0);
		time_node(mac, m, slot, burst);
		grouping_take_sounding(mac, m, burst, slot->frame);
	} else {
		/* If a long advance is wrong, polled reports stray into the slot for requests. */
		if (!tdma_is_far(&mac->shape, m->advance))
			p->misses = 0;
		m->poll_frame = 0;
		mac->stats.requests++;
	}
	if (!polled || report->demand.samples || m->stage) {
		m->asked_frame = mac->frame;
		m->active_until = mac->frame + ACTIVE_FRAMES;
	}

	peer_take_feedback(mac, p, &report->feedback);
	admission_reserve(mac, p);
	if (!isnan(report->mu_loss))
		grouping_take_loss(flow_of(m, SLOT_DOWN), report->mu_loss,
				   control_alternates(mac, p, slot->frame) ? 2 : 1);
	hear_proposal(mac, &report->proposal);
	return true;
}

static bool take_control(struct mac *mac, const struct mac_slot *slot,
			 const struct wiglan_burst *burst)
{
	const struct wiglan_packet *packet = burst->packets;
	size_t length = burst->count ? message_length(packet) : 0;
	struct peer *p = server_node(mac, slot->grant.nodes[0]);
	struct report report;
	struct join join;

	if (!length)
		return false;
	if (slot->grant.kind == SLOT_TRAINING)
		return p && grouping_take_feedback(mac, p->member, burst, slot->frame);
	if (report_read(packet->data, length, &report))
		return take_report(mac, slot, burst, &report);
	if (slot->grant.kind != SLOT_REQUEST)
		return false;
	if (coexist_take_knock(&server_of(mac)->coexistence, mac, slot, burst))
		return true;
	if (!join_read(packet->data, length, &join)) {
		if (join_address(packet->data, length, join.address))
			admission_notice_other_version(mac, join.address);
		return false;
	}
	if (join.epoch != server_of(mac)->epoch)
		return false;
	admission_take_join(mac, slot, burst, &join);
	return true;
}

static bool server_take_burst(struct mac *mac, const struct mac_slot *slot, size_t member,
			      const struct wiglan_burst *burst)
{
	struct peer *p = server_node(mac, slot->grant.nodes[member]);

	if (slot->grant.kind == SLOT_LISTEN || slot->grant.kind == SLOT_LOOK)
		return coexist_take_burst(&server_of(mac)->coexistence, mac, slot, burst);
	if (!slot_has_data(slot->grant.kind))
		return take_control(mac, slot, burst);
	if (p && slot->grant.kind == SLOT_MU_UP)
		grouping_take_loss(flow_of(p->member, SLOT_UP), data_mu_loss(burst), 1);
	return p && data_take_burst(mac, p, slot, burst);
}

static void server_end_slot(struct mac *mac, const struct mac_slot *slot, bool taken)
{
	const struct grant *grant = &slot->grant;

	coexist_end_slot(&server_of(mac)->coexistence, mac, slot, taken);
	if (grant->kind == SLOT_REQUEST && taken)
		server_of(mac)->contention_until = mac->frame + CONTENTION_FRAMES;
	for (size_t i = 0; i < grant_nodes(grant); i++) {
		struct peer *p = mac->peers[grant->nodes[i]];

		if (p && slot_has_data(grant->kind)) {
			peer_close_window(p, slot->frame);
			p->member->order_owed = true;
		} else if (p && grant->kind == SLOT_REPORT && !taken) {
			peer_missed(mac, p);
			p->member->poll_frame = MIN(p->member->poll_frame, mac->frame);
			if (p->misses >= PATIENCE)
				admission_leave(mac, p, "it has fallen silent");
		}
	}
}

static unsigned int server_count_peers(const struct mac *mac)
{
	return server_of(mac)->present;
}

struct mac_role *server_create(struct pool *pool)
{
	static const struct mac_role_ops ops = {
		.enter = server_enter,
		.configure = admission_review,
		.start_over = server_start_over,
		.plain_map = allocate_plain_map,
		.sends = server_sends,
		.prepare = server_prepare,
		.other_end = server_other_end,
		.take_burst = server_take_burst,
		.end_slot = server_end_slot,
		.has_room_for = switch_has_room_for,
		.send = switch_send,
		.peek = switch_peek,
		.pop = switch_pop,
		.count_peers = server_count_peers,
		.status = server_status,
		.peer_status = server_peer_status,
	};
	struct server *s = pool_alloc(pool, 1, sizeof(*s));

	if (!s)
		return NULL;
	s->role.ops = &ops;
	s->claims = pool_alloc(pool, 3 * MAX_NODES, sizeof(*s->claims));
	s->shown_claims = pool_alloc(pool, 3 * MAX_NODES, sizeof(*s->shown_claims));
	s->shown_list = pool_alloc(pool, 3 * MAX_NODES, sizeof(struct wiglan_claim *));
	s->sorted = (struct peer **)pool_alloc(pool, MAX_NODES, sizeof(struct peer *));
	s->rater = group_rater_create(pool);
	return &s->role;
}
