// SPDX-License-Identifier: GPL-2.0
/* The control slots are chosen first. The scheduler shares out what they leave. */
#include <string.h>

#include "mac/data.h"
#include "mac/server/allocate.h"
#include "mac/server/anticipate.h"
#include "mac/server/control_slots.h"
#include "mac/server/grouping.h"
#include "mac/server/layout.h"
#include "mac/server/staged_schedule.h"
#include "mac/server/turning.h"

#define CONSIDERED 16 /* claims, from the first */

/* A far node must have heard the downlink out before it starts to send, a round trip early. */
static uint32_t turning_gap(const struct mac *mac)
{
	float furthest = 0;

	for_each_peer(p, mac)
		if (p->present)
			furthest = fmaxf(furthest, p->member->advance);
	if (!tdma_is_far(&mac->shape, furthest))
		return 0;
	return roundup((uint32_t)furthest - mac->shape.guard / 2, GRANT_UNIT);
}

static void add_claim(const struct mapping *job, size_t *count, struct peer *p, enum slot_kind kind,
		      struct demand demand)
{
	struct mac *mac = job->mac;
	struct member *m = p->member;
	struct flow *flow = flow_of(m, kind);
	uint32_t most = rounddown_grant((uint32_t)(m->report.duty * (float)mac->shape.period));
	uint32_t reserved = m->reservation == RESERVATION_GRANTED ? flow->reserved_samples : 0;

	if (!demand.samples || !demand.least_samples)
		return;
	demand.least_samples = MIN(demand.least_samples, mac->shape.longest - job->gap);
	demand.samples = MAX(MIN(demand.samples, most), demand.least_samples);
	/* Frames from a node that has reserved a delay keep it on their way down. */
	if (reserved || (demand.alone && kind == SLOT_DOWN))
		reserved = MAX(reserved, (demand.alone ? 2 : 1) * demand.least_samples);
	server_of(mac)->claims[(*count)++] = (struct claim){
		p,
		kind,
		demand,
		MIN(reserved, demand.samples),
		&flow->served,
		.missed_frames = server_beacon_coverage(p) ? server_of(mac)->edge_stride - 1 : 0
	};
}

/* Returns how many there are. */
static size_t rank_claims(const struct mapping *job)
{
	struct mac *mac = job->mac;
	unsigned int standing = STANDING_SLOTS;
	size_t count = 0;

	for_each_peer(p, mac) {
		const struct member *m = p->member;

		anticipate_watch(mac, p);
		if (!peer_is_responsive(p) || !m->confirmed || !server_reaches(mac, p))
			continue;
		add_claim(job, &count, p, SLOT_DOWN,
			  anticipate_demand(mac, p, SLOT_DOWN, data_demand(mac, p), &standing));
		if (!m->blocked)
			add_claim(job, &count, p, SLOT_UP,
				  anticipate_demand(mac, p, SLOT_UP, m->report.demand, &standing));
		if (m->direct_open)
			add_claim(job, &count, p, SLOT_DIRECT, m->report.direct);
	}
	schedule_rank(server_of(mac)->claims, count, server_of(mac)->clock, mac->shape.period);
	return count;
}

static void form_turns(struct mapping *job, const struct claim *claims, size_t count)
{
	uint32_t placed = 0;

	for (size_t i = 0; i < count && job->turn_count < SCHEDULE_MAX_TURNS; i++) {
		struct turn *turn = &job->turns[job->turn_count];

		if (placed >> i & 1)
			continue;
		*turn = (struct turn){ { &claims[i] },
				       1,
				       claims[i].demand.samples,
				       claims[i].demand.least_samples,
				       { claims[i].kind, .nodes = { claims[i].peer->id } } };
		if (!grouping_form_group(job->mac, job->frame, turn, claims, count, placed))
			continue;
		for (size_t member = 0; member < turn->count; member++)
			placed |= 1u << (turn->claims[member] - claims);
		job->turn_count++;
	}
}

/* Returns the part of the @room that is left. */
static uint32_t divide(struct mac *mac, struct turn *turns, size_t count, uint32_t room)
{
	if (room <= mac->shape.guard)
		return room;
	schedule_divide(turns, count, room, mac->shape.guard);
	staged_divide(mac, turns, count, room);
	schedule_charge(turns, count, room, &server_of(mac)->clock);
	for (size_t i = 0; i < count; i++)
		room -= turns[i].grant.samples ? turns[i].grant.samples + mac->shape.guard : 0;
	return room;
}

static bool goes_down(const struct turn *turn)
{
	return turn->grant.kind == SLOT_DOWN || turn->grant.kind == SLOT_MU_DOWN;
}

/* Returns how many go down. */
static size_t put_downlink_first(struct mapping *job)
{
	size_t count = 0;

	for (size_t i = 0; i < job->turn_count; i++) {
		struct turn turn = job->turns[i];

		if (!goes_down(&turn))
			continue;
		memmove(&job->turns[count + 1], &job->turns[count], (i - count) * sizeof(turn));
		job->turns[count++] = turn;
	}
	return count;
}

/* Another quarter may have placed the turning, and left too little for our beacons or our control.
 */
static void place_turning(struct mapping *job)
{
	const struct tdma_shape *shape = &job->mac->shape;
	struct map *map = job->map;
	struct turning_wants wants = { map->beacon_samples + shape->guard,
				       job->control_samples + job->gap,
				       .landmark = job->standing.samples };

	for (const struct turn *t = job->turns; t < job->turns + job->turn_count; t++)
		*(goes_down(t) ? &wants.down : &wants.up) += t->wanted_samples + shape->guard;
	job->turning =
		turning_place(job->mac->turnings, job->mac->quarter, job->frame, wants, job->end);
	if (wants.beacons > job->turning) {
		map->count = 1;
		map->beacon_samples = map->grants->samples =
			MIN(map->grants->samples, job->turning - shape->guard);
	}
	while (job->control_count && job->turning + job->gap + job->control_samples > job->end)
		job->control_samples -= job->control[--job->control_count].samples + shape->guard;
}

static void divide_at_turning(struct mapping *job)
{
	struct mac *mac = job->mac;
	size_t down = put_downlink_first(job);
	uint32_t rooms[2], left;

	place_turning(job);
	rooms[0] = job->turning - job->map->beacon_samples - mac->shape.guard;
	rooms[1] = job->end - MIN(job->turning + job->gap + job->control_samples, job->end);
	for (size_t i = 0; i < ARRAY_SIZE(rooms); i++)
		rooms[i] = (uint32_t)(mac->duty * (float)rooms[i]);
	for (struct turn *t = job->turns; t < job->turns + job->turn_count; t++)
		if (!slot_is_mu(t->grant.kind))
			t->least_samples =
				MIN(t->least_samples, rounddown_grant(mac->shape.period / 4));
	left = divide(mac, job->turns, down, rooms[0]) +
	       divide(mac, job->turns + down, job->turn_count - down, rooms[1]);
	coexist_note_load(&server_of(mac)->coexistence,
			  1 - (float)left / (float)MAX(rooms[0] + rooms[1], 1));
}

static void divide_room(struct mapping *job)
{
	struct mac *mac = job->mac;
	const struct tdma_shape *shape = &mac->shape;
	uint32_t all = job->end - job->map->beacon_samples - shape->guard - job->gap;
	uint32_t first = job->turn_count ? job->turns->least_samples + shape->guard : 0, room,
		 spare;

	/* In every other frame, control makes way for a packet that would otherwise never fit. */
	if (job->control_samples + first > all &&
	    cycle_rank(mac_used_frames(mac), job->frame) % 2) {
		job->control_count = 0;
		job->control_samples = 0;
	}
	room = all - MIN(job->control_samples, all);
	room = MIN(room, MAX((uint32_t)(mac->duty * (float)room), first));
	spare = divide(mac, job->turns, job->turn_count, room);
	coexist_note_load(&server_of(mac)->coexistence,
			  (float)(room - spare) / (float)MAX(room, 1));
	job->turn_count = anticipate_fill(mac, job->turns, job->turn_count, spare);
}

/* A direction that carries no data has only plans for the other, which therefore pays for them. */
static void charge_for_plans(const struct mac *mac, struct member *m, const struct grant *grant)
{
	const struct flow *flow = flow_of(m, grant->kind);

	if ((grant->kind == SLOT_UP || grant->kind == SLOT_DOWN) &&
	    (!flow->used_frame || mac->frame > flow->used_frame + ACTIVE_FRAMES))
		flow_of(m, grant->kind == SLOT_UP ? SLOT_DOWN : SLOT_UP)->served += grant->samples;
}

static void book_turn(struct mapping *job, struct turn *turn)
{
	struct grant *grant = &turn->grant;
	bool shared = slot_is_mu(grant->kind);

	if (shared)
		grant->mu.symbols = mu_symbols_in(&job->mac->layout, &grant->mu, grant->samples);
	for (size_t i = 0; i < turn->count; i++) {
		struct member *m = turn->claims[i]->peer->member;
		struct flow *flow = flow_of(m, grant->kind);
		const struct demand *demand = &turn->claims[i]->demand;

		charge_for_plans(job->mac, m, grant);
		m->granted_frame = job->frame;
		if (shared ? demand->bytes > mu_bytes(&job->mac->layout, &grant->mu, i) :
			     demand->samples > grant->samples)
			m->backlogged_until = job->frame + cycle_longest_gap(job->mac->held) + 1;
		m->active_until = job->frame + ACTIVE_FRAMES;
		m->poll_frame = MIN(m->poll_frame, job->frame + 1);
		flow->air_samples += (double)grant->samples / turn->count;
		if (grant->mu.members[i].antenna)
			continue;
		flow->grants++;
		flow->mu_grants += shared;
		flow->mu = grant->mu;
		flow->mu_first = i;
		flow->mu_was_long = shared ? grant->mu.bins : flow->mu_was_long;
	}
}

void allocate_plain_map(struct mac *mac, struct map *map)
{
	struct coexistence *c = &server_of(mac)->coexistence;

	if (coexist_uses(c, mac, mac->frame))
		control_map_plain_beacon(mac, map);
	else
		coexist_map_pause(c, mac, map);
}

void allocate_frame(struct mac *mac, int64_t frame, struct map *map)
{
	struct mapping job = { mac, frame, map, .gap = turning_gap(mac) };
	unsigned int edge_coverage = control_choose_edge(&job);
	size_t count = rank_claims(&job);

	control_choose_slots(&job, edge_coverage, server_of(mac)->claims, MIN(count, CONSIDERED));
	staged_rank(mac, count);
	form_turns(&job, server_of(mac)->claims, MIN(count, CONSIDERED));
	if (mac->turnings)
		divide_at_turning(&job);
	else
		divide_room(&job);
	for (size_t i = 0; i < job.turn_count; i++)
		if (job.turns[i].grant.samples)
			book_turn(&job, &job.turns[i]);
	control_book(&job);
	lay_out(&job);
}
