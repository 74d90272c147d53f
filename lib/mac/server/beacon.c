// SPDX-License-Identifier: GPL-2.0
/*
 * A beacon's slot was mapped some frames before, by what was needed then. What does not fit now is
 * left for the next, whose slot will be longer.
 */
#include <stdlib.h>
#include <string.h>

#include "mac/server/admission.h"
#include "mac/server/allocate.h"
#include "mac/server/beacon.h"
#include "mac/server/control_slots.h"
#include "mac/server/direct.h"
#include "mac/server/lead.h"

/*
 * Strong nodes turn their requests down to this level. The weakest is still above the converter's
 * noise.
 */
#define REQUEST_GAIN_DB 30.0f
#define REQUEST_DBFS	(-25)

#define MOST_DOZING_NODES 8

float beacon_request_gain_db(const struct mac *mac)
{
	return isnan(mac->settings.gain_db) ? fminf(REQUEST_GAIN_DB, mac->max_gain_db) :
					      (float)mac->settings.gain_db;
}

static int by_last_order(const void *first, const void *second)
{
	const struct peer *a = *(struct peer *const *)first, *b = *(struct peer *const *)second;

	if (a->member->ordered_frame != b->member->ordered_frame)
		return a->member->ordered_frame < b->member->ordered_frame ? -1 : 1;
	return a->id - b->id;
}

static void write_order(const struct mac *mac, const struct peer *p, struct order *order)
{
	const struct member *m = p->member;

	order->node = p->id;
	order->advance = (int)lrintf(m->advance);
	order->reservation = m->reservation;
	order->stage = m->stage;
	if (m->stage) {
		order->partner = m->partner;
		order->partner_session = m->partner_session;
		memcpy(order->partner_address, mac->peers[m->partner]->address, ADDRESS_BYTES);
	}
	peer_write_feedback(mac, p, &order->feedback, ACK_MAX_BITS);
}

static void list_orders(struct mac *mac, struct beacon *beacon)
{
	struct peer **owed = server_of(mac)->sorted;
	size_t count = 0;

	for_each_peer(p, mac)
		if (p->present && p->member->order_owed && server_reaches(mac, p))
			owed[count++] = p;
	qsort((void *)owed, count, sizeof(struct peer *), by_last_order);
	beacon->order_count = MIN(count, MAX_ORDERS);
	for (size_t i = 0; i < beacon->order_count; i++)
		write_order(mac, owed[i], &beacon->orders[i]);
}

static void announce_map(struct mac *mac, struct beacon *beacon)
{
	int64_t frame = mac->frame + mac->lead;
	struct map *map = mac_map(mac, frame);

	if (!map->count && coexist_uses(&server_of(mac)->coexistence, mac, frame))
		allocate_frame(mac, frame, map);
	beacon->map.beacon_samples = map->count ? map->beacon_samples : 0;
	beacon->map.count = 0;
	for (size_t i = 0; i < map->count; i++)
		if (map->grants[i].kind < SLOT_BEACON)
			beacon->map.grants[beacon->map.count++] = map->grants[i];
}

/* Slots that were granted on a guess do not count. */
static bool is_busy(const struct mac *mac, const struct peer *p)
{
	const struct member *m = p->member;

	int64_t used_frame = MAX(m->flows[0].used_frame, m->flows[1].used_frame);

	return mac->frame < MAX(m->asked_frame, used_frame) + ACTIVE_FRAMES ||
	       sender_count(&p->sender) || p->misses || !m->confirmed || m->reservation;
}

static bool has_work(const struct mac *mac)
{
	bool busy = mac->own_samples || mac->proposal.rate_hz || mac->restart_frame >= 0 ||
		    mac->frame < server_of(mac)->contention_until;

	for_each_peer(p, mac)
		busy |= p->present && is_busy(mac, p);
	return busy;
}

/* A server without nodes stays awake to be found, and one with many has polls for every frame. */
static bool may_doze(struct mac *mac, bool busy)
{
	struct server *s = server_of(mac);

	if (busy || !s->present || s->present > MOST_DOZING_NODES ||
	    s->least_lead + LANDMARK_FRAMES > MAX_LEAD)
		s->busy_frame = mac->frame;
	return mac->settings.doze_ms &&
	       (double)(mac->frame - s->busy_frame) * frame_duration_s(mac) >
		       1e-3 * mac->settings.doze_ms;
}

static void compose(struct mac *mac, struct beacon *beacon)
{
	struct server *s = server_of(mac);
	bool busy = has_work(mac);

	s->least_lead = tdma_lead(&mac->shape, mac->turnaround);
	for_each_peer(p, mac)
		if (p->present)
			s->least_lead = MAX(s->least_lead, p->member->report.lead);
	mac->dozing = may_doze(mac, busy);
	coexist_review(&s->coexistence, mac, busy);
	mac->lead = lead_choose(mac);

	beacon->network = mac->network;
	beacon->epoch = s->epoch;
	beacon->frame = (uint16_t)mac->frame;
	beacon->period = mac->shape.period;
	beacon->start = 0;
	beacon->lead = mac->lead;
	beacon->dozing = mac->dozing;
	beacon->antennas = mac->antennas;
	beacon->duty = mac->duty;
	beacon->request_dbm = (float)mac->settings.txpower_dbm - mac->power_cut_db +
			      mac->full_scale_dbm + REQUEST_DBFS - beacon_request_gain_db(mac);
	beacon->idle_frames =
		MAX(control_idle_frames(mac), cycle_longest_gap(mac_used_frames(mac)));
	beacon->idle_frames = MAX(beacon->idle_frames, (s->edge_stride - 1) * mac_stride(mac) + 1);
	beacon->proposal = mac->own_proposal ? mac->proposal : (struct proposal){ 0 };
	beacon->restarts = mac->restart_frame >= 0;
	beacon->restart_frame = (uint16_t)mac->restart_frame;
	memcpy(beacon->address, mac->address, ADDRESS_BYTES);
	admission_answer(mac, beacon);
	direct_review(mac);
	announce_map(mac, beacon);
	list_orders(mac, beacon);
	coexist_describe(&s->coexistence, mac, beacon);
}

/* Writes as much as fits in the @grant, and gives in *@needed what all of it would have taken. */
static struct wiglan_packet write_within(struct mac *mac, const struct grant *grant, uint8_t *data,
					 size_t *needed)
{
	struct wiglan_mode mode = grant_mode(grant);
	size_t room =
		aggregate_room(slot_bytes(&mac->layout, mac->antennas, &mode, grant->samples));
	struct beacon *beacon = &mac->beacon;
	size_t length = beacon_write(data, MAX_CONTROL_BYTES, beacon);

	*needed = length ? length : MAX_CONTROL_BYTES;
	while (!length || length > room) {
		if (beacon->order_count)
			beacon->order_count--;
		else if (beacon->answer_count)
			beacon->answer_count--;
		else if (beacon->map.count)
			beacon->map.count--;
		else
			return (struct wiglan_packet){ 0 };
		length = beacon_write(data, MAX_CONTROL_BYTES, beacon);
	}
	return (struct wiglan_packet){ data, length };
}

static bool is_weak(const struct mac *mac, unsigned int id)
{
	const struct peer *p = server_node(mac, id);

	return p && server_beacon_coverage(p);
}

static bool concerns_the_weak(const struct mac *mac, const struct grant *grant)
{
	for (size_t i = 0; i < grant_nodes(grant); i++) {
		const struct peer *p = server_node(mac, grant->nodes[i]);
		bool overheard = p && p->member->stage &&
				 (grant->kind == SLOT_REPORT || grant->kind == SLOT_DIRECT);

		if (is_weak(mac, grant->nodes[i]) ||
		    (overheard && is_weak(mac, p->member->partner)))
			return true;
	}
	return grant->kind == SLOT_REQUEST && grant->coverage;
}

#define keep_if(array, count, item, condition)                   \
	do {                                                     \
		unsigned int kept = 0;                           \
                                                                 \
		for (size_t item = 0; item < (count); item++)    \
			if (condition)                           \
				(array)[kept++] = (array)[item]; \
		(count) = kept;                                  \
	} while (0)

static void write_edge(struct mac *mac, const struct grant *grant, unsigned int answers,
		       unsigned int orders)
{
	struct beacon *b = &mac->beacon;
	struct server *s = server_of(mac);

	b->start = grant->start;
	b->answer_count = answers;
	b->order_count = orders;
	announce_map(mac, b);
	keep_if(b->map.grants, b->map.count, i, concerns_the_weak(mac, &b->map.grants[i]));
	keep_if(b->answers, b->answer_count, i,
		b->answers[i].verdict || is_weak(mac, b->answers[i].node));
	keep_if(b->orders, b->order_count, i, is_weak(mac, b->orders[i].node));
	s->edge = write_within(mac, grant, mac->control_data[1], &s->edge_bytes);
	s->edge_frame = mac->frame;
}

/* It takes what room the beacon has left, and is left out if that is too little. */
static void send_announcement(struct mac *mac, struct mac_slot *slot, size_t beacon_length)
{
	size_t bytes = slot_bytes(&mac->layout, mac->antennas, &slot->mode, slot->grant.samples);
	size_t room = aggregate_room(bytes - MIN(aggregate_bytes(beacon_length), bytes));
	uint8_t *data = mac->control_data[2];

	memcpy(mac->announcement.address, mac->address, ADDRESS_BYTES);
	mac_send_control(
		mac, slot, data,
		announcement_write(data, MIN(room, MAX_CONTROL_BYTES), &mac->announcement));
}

bool beacon_send(struct mac *mac, struct mac_slot *slot)
{
	const struct map *map = mac_map(mac, mac->frame);
	struct beacon *beacon = &mac->beacon;
	unsigned int answers, orders;
	struct wiglan_packet packet;

	compose(mac, beacon);
	answers = beacon->answer_count;
	orders = beacon->order_count;
	packet = write_within(mac, &slot->grant, mac->control_data[0],
			      &server_of(mac)->beacon_bytes);
	for (size_t i = 0; i < beacon->order_count; i++) {
		struct member *m = mac->peers[beacon->orders[i].node]->member;

		m->order_owed = false;
		m->ordered_frame = mac->frame;
	}
	if (map->count > 1 && map->grants[1].kind == SLOT_EDGE)
		write_edge(mac, &map->grants[1], answers, orders);

	if (!mac_send_control(mac, slot, packet.data, packet.length))
		return false;
	if (server_announces(mac, mac->frame))
		send_announcement(mac, slot, packet.length);
	return true;
}

bool beacon_send_edge(struct mac *mac, struct mac_slot *slot)
{
	const struct server *s = server_of(mac);

	return s->edge_frame == mac->frame &&
	       mac_send_control(mac, slot, s->edge.data, s->edge.length);
}
