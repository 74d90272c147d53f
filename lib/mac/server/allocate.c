// SPDX-License-Identifier: GPL-2.0
/* The control slots are chosen first. The scheduler shares out what they leave. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/mumimo/csi_feedback.h"
#include "mac/server/allocate.h"
#include "mac/server/anticipate.h"
#include "mac/server/grouping.h"
#include "mac/server/turning.h"

#define BEACON_BYTES	   32 /* with nothing mapped */
#define BEACON_SPARE_BYTES 24

#define PARTNER_BYTES  72
#define MOST_POLLS     12
#define MOST_TRAININGS 4
#define CONTROL_SHARE  3 /* after the first poll, control takes at most one part in this many */
#define IDLE_POLLS     2 /* in a frame */
#define BUSY_POLLS     4
#define QUIET_FRAMES   4 /* between request slots, if every node is polled in every frame anyway */
#define BUSY_REQUESTS  4
#define CONSIDERED     16 /* claims, from the first */

/* A frame being mapped. */
struct mapping {
	struct mac *mac;
	int64_t frame;
	struct map *map;
	struct grant standing; /* the request slot that needs no map, if it has a length */
	uint32_t end;	       /* of the room for all others */
	uint32_t gap;	       /* between the server's last slot and the first of any node */
	uint32_t turning; /* in a quarter, where the server stops sending and starts to listen */
	struct grant control[MOST_POLLS + MOST_TRAININGS + BUSY_REQUESTS + 1];
	size_t control_count;
	uint32_t control_samples; /* guards included */
	struct turn turns[SCHEDULE_MAX_TURNS];
	size_t turn_count;
};

static uint32_t control_samples(const struct mac *mac, const struct grant *grant,
				unsigned int antennas, size_t bytes)
{
	struct wiglan_mode mode = grant_mode(grant);

	return slot_samples(&mac->layout, antennas, &mode, aggregate_bytes(bytes));
}

/* A node that is polled in one of so many of our frames is next due this many frames on. */
static unsigned int frames_between(const struct mac *mac, unsigned int nodes, unsigned int polls)
{
	return (MAX(DIV_ROUND_UP(nodes, polls), 1) - 1) * mac_stride(mac) + 1;
}

unsigned int allocate_idle_frames(const struct mac *mac)
{
	return frames_between(mac, server_of(mac)->present, IDLE_POLLS);
}

/* An announcement may crowd the edge beacon, and has spare room lest the beacon crowd it out. */
static uint32_t beacon_samples(const struct mac *mac, int64_t frame, const struct grant *beacon,
			       bool has_edge)
{
	size_t bytes = MAX(server_of(mac)->beacon_bytes, BEACON_BYTES) + BEACON_SPARE_BYTES;
	uint32_t most = mac->shape.beacons;

	if (server_announces(mac, frame))
		bytes += aggregate_bytes(ANNOUNCEMENT_HEADER_BYTES + mac->announcement.length) +
			 BEACON_SPARE_BYTES;
	else if (has_edge)
		most = rounddown_grant(most / 2);
	return MIN(control_samples(mac, beacon, mac->antennas, bytes), most);
}

static void map_beacons(struct mac *mac, int64_t frame, struct map *map, unsigned int rounds,
			unsigned int edge_coverage)
{
	const struct server *s = server_of(mac);
	struct grant *beacon = &map->grants[0], *edge = &map->grants[1];

	*beacon = (struct grant){ SLOT_BEACON, .rounds = rounds };
	beacon->samples = beacon_samples(mac, frame, beacon, edge_coverage);
	map->beacon_samples = beacon->samples;
	map->count = 1;

	*edge = (struct grant){ SLOT_EDGE, beacon->samples + mac->shape.guard };
	for (edge->coverage = edge_coverage; edge->coverage && map->count == 1;
	     edge->coverage -= map->count == 1) {
		edge->samples =
			control_samples(mac, edge, mac->antennas,
					MAX(s->edge_bytes, BEACON_BYTES) + BEACON_SPARE_BYTES);
		if (edge->start + edge->samples <= mac->shape.beacons) {
			map->beacon_samples = edge->start + edge->samples;
			map->count++;
		}
	}
}

void allocate_plain_map(struct mac *mac, struct map *map)
{
	struct coexistence *c = &server_of(mac)->coexistence;

	if (coexist_uses(c, mac, mac->frame))
		map_beacons(mac, mac->frame, map, 0, 0);
	else
		coexist_map_pause(c, mac, map);
}

/* Polls would take all the room while a crowd joins, so requests that are in demand get more. */
static uint32_t control_limit(const struct mapping *job, enum slot_kind kind)
{
	const struct mac *mac = job->mac;
	const struct tdma_shape *shape = &mac->shape;

	if (!job->control_count)
		return shape->longest / 2;
	if (kind != SLOT_REQUEST || mac->frame >= server_of(mac)->contention_until)
		return shape->period / CONTROL_SHARE;
	return MIN(shape->period / 2, job->end - shape->beacons - shape->guard - job->gap);
}

static bool add_control(struct mapping *job, struct grant grant, unsigned int antennas,
			size_t bytes)
{
	const struct tdma_shape *shape = &job->mac->shape;
	uint32_t limit = control_limit(job, grant.kind);

	grant.samples = MAX(grant.samples, control_samples(job->mac, &grant, antennas, bytes));
	if (job->control_samples + grant.samples + shape->guard > limit)
		return false;
	job->control[job->control_count++] = grant;
	job->control_samples += grant.samples + shape->guard;
	return true;
}

static int by_poll_frame(const void *first, const void *second)
{
	const struct peer *a = *(struct peer *const *)first, *b = *(struct peer *const *)second;

	if (a->member->poll_frame != b->member->poll_frame)
		return a->member->poll_frame < b->member->poll_frame ? -1 : 1;
	return a->id - b->id;
}

/* Room for the runs of an acknowledgement goes with the packets that a frame can hold. */
static size_t report_bytes(const struct mac *mac, const struct peer *p)
{
	size_t bytes = REPORT_BYTES + (p->member->stage ? PARTNER_BYTES : 0);

	if (!sender_count(&p->sender))
		return bytes;
	return bytes + MIN(data_demand(mac, p).symbol_bits / 16, ACK_MAX_BITS / 8);
}

static void add_poll(struct mapping *job, struct peer *p)
{
	struct mac *mac = job->mac;
	struct grant grant = { SLOT_REPORT, .nodes = { p->id },
			       .rounds = grouping_may_serve(mac, p) };

	grant.coverage = control_coverage(p->signal.snr_db, mac->antennas);
	if (!peer_is_responsive(p))
		grant.coverage = MAX(grant.coverage, EDGE_COVERAGE);
	while (!add_control(job, grant, p->rate.peer_antennas, report_bytes(mac, p)) &&
	       !job->control_count && grant.coverage)
		grant.coverage--;
}

/* Returns how many nodes are active. */
static unsigned int add_polls(struct mapping *job)
{
	struct peer **due = server_of(job->mac)->sorted;
	unsigned int count = 0, active = 0;

	for_each_peer(p, job->mac) {
		if (p->present && p->member->poll_frame <= job->frame &&
		    server_reaches(job->mac, p))
			due[count++] = p;
		active += p->present && job->frame < p->member->active_until;
	}
	qsort((void *)due, count, sizeof(struct peer *), by_poll_frame);
	for (size_t i = 0; i < MIN(count, MOST_POLLS); i++)
		add_poll(job, due[i]);
	return active;
}

static void add_requests(struct mapping *job)
{
	const struct mac *mac = job->mac;
	bool quiet = mac->dozing || (server_of(mac)->present && allocate_idle_frames(mac) == 1);
	int64_t round = cycle_rank(mac_used_frames(mac), job->frame);
	unsigned int count = mac->frame < server_of(mac)->contention_until ?
				     BUSY_REQUESTS :
				     !quiet || round % QUIET_FRAMES == QUIET_FRAMES / 2;
	struct grant grant = { SLOT_REQUEST };

	/* Where requests may well collide, they get room for their signatures. */
	if ((count > 1 || !quiet) && mac->antennas > 1)
		grant.samples = roundup(request_samples(&mac->layout), GRANT_UNIT);
	while (count--)
		add_control(job, grant, WIGLAN_MAX_ANTENNAS, REPORT_BYTES);
}

static int by_trained_frame(const void *first, const void *second)
{
	const struct peer *a = *(struct peer *const *)first, *b = *(struct peer *const *)second;

	if (a->member->trained_frame != b->member->trained_frame)
		return a->member->trained_frame < b->member->trained_frame ? -1 : 1;
	return a->id - b->id;
}

/*
 * Returns whether any node is to feed its channel back in the coming frames. A short frame has room
 * for few, so the one whose channel is oldest goes first.
 */
static bool add_trainings(struct mapping *job, const struct claim *claims, size_t count)
{
	struct mac *mac = job->mac;
	struct peer **due = server_of(mac)->sorted;
	size_t candidates = 0, due_count = 0, added = 0;
	bool wanted = false;

	for (size_t i = 0; i < count; i++)
		candidates += grouping_feedback_frames(mac, &claims[i]) > 0;
	for (const struct claim *c = claims; c < claims + count; c++) {
		unsigned int frames = grouping_feedback_frames(mac, c);

		if (!frames || (candidates < 2 && c->peer->member->report.band == BAND_FULL))
			continue;
		wanted = true;
		if (job->frame >= c->peer->member->trained_frame + frames)
			due[due_count++] = c->peer;
	}
	qsort((void *)due, due_count, sizeof(struct peer *), by_trained_frame);
	for (size_t i = 0; i < due_count && added < MOST_TRAININGS; i++) {
		struct grant grant = { SLOT_TRAINING, .nodes = { due[i]->id } };

		grant.bits = csi_feedback_bits(due[i]->signal.snr_db, mac->antennas);
		added += add_control(job, grant, due[i]->rate.peer_antennas,
				     grouping_feedback_bytes(mac, due[i]));
	}
	return wanted;
}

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

/* Returns how many are worth considering. */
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
	return MIN(count, CONSIDERED);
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
	schedule_divide(turns, count, room, mac->shape.guard, &server_of(mac)->clock);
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
				       job->control_samples + job->gap + shape->period - job->end };

	for (const struct turn *t = job->turns; t < job->turns + job->turn_count; t++)
		*(goes_down(t) ? &wants.down : &wants.up) += t->wanted_samples + shape->guard;
	job->turning = turning_place(job->mac->turnings, job->mac->quarter, job->frame, wants,
				     shape->period);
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

		charge_for_plans(job->mac, m, grant);
		m->granted_frame = job->frame;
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

static void book_control(struct mapping *job, const struct grant *grant, unsigned int active)
{
	struct member *m = grant->nodes[0] ? job->mac->peers[grant->nodes[0]]->member : NULL;

	if (m && grant->kind == SLOT_TRAINING)
		m->trained_frame = job->frame;
	if (!m || grant->kind != SLOT_REPORT)
		return;
	m->order_owed = true;
	if (m->granted_frame == job->frame || !m->confirmed)
		m->poll_frame = job->frame + 1;
	else if (job->frame < m->active_until)
		m->poll_frame = job->frame + frames_between(job->mac, active, BUSY_POLLS);
	else
		m->poll_frame = job->frame + allocate_idle_frames(job->mac);
}

/* Appends the slots of one phase, whose kinds have their bits set in @kinds. */
static void append_phase(struct mapping *job, unsigned int kinds)
{
	struct map *map = job->map;

	for (size_t i = 0; i < job->turn_count; i++)
		if (kinds >> job->turns[i].grant.kind & 1 && job->turns[i].grant.samples)
			map->grants[map->count++] = job->turns[i].grant;
	for (size_t i = 0; i < job->control_count; i++)
		if (kinds >> job->control[i].kind & 1)
			map->grants[map->count++] = job->control[i];
}

/* Each request slot goes between two slots that the frame's number picks. */
static void insert_requests(struct mapping *job, size_t first)
{
	uint64_t hop = random_split(server_of(job->mac)->epoch, job->frame);
	struct map *map = job->map;

	for (size_t i = 0; i < job->control_count; i++) {
		size_t at = first + random_next(&hop) % (map->count - first + 1);

		if (job->control[i].kind != SLOT_REQUEST)
			continue;
		memmove(&map->grants[at + 1], &map->grants[at],
			(map->count++ - at) * sizeof(struct grant));
		map->grants[at] = job->control[i];
	}
}

/*
 * Training comes at the very end, so that a node can feed back what this frame's beacon showed.
 * With far nodes, and in a quarter, the downlink comes first, so that the radio turns only once.
 */
static void lay_out(struct mapping *job)
{
	const unsigned int down = 1 << SLOT_DOWN | 1 << SLOT_MU_DOWN;
	const struct tdma_shape *shape = &job->mac->shape;
	struct map *map = job->map;
	uint32_t start = map->beacon_samples + shape->guard, end = job->end;
	size_t first = map->count, turning, trainings;

	append_phase(job, job->gap || job->turning ? down : 0);
	turning = map->count;
	append_phase(job, 1 << SLOT_UP | 1 << SLOT_MU_UP | 1 << SLOT_DIRECT);
	append_phase(job, job->gap || job->turning ? 0 : down);
	append_phase(job, 1 << SLOT_REPORT | 1 << SLOT_OWN);
	insert_requests(job, turning);
	trainings = map->count;
	append_phase(job, 1 << SLOT_TRAINING);

	for (size_t i = first; i < trainings; i++) {
		if (i == turning)
			start = MAX(start, job->turning) + job->gap;
		map->grants[i].start = start;
		start += map->grants[i].samples + shape->guard;
	}
	for (size_t i = map->count; i-- > trainings;) {
		end -= map->grants[i].samples + shape->guard;
		map->grants[i].start = end;
	}
	if (job->standing.samples)
		map->grants[map->count++] = job->standing;
}

/*
 * The edge beacon and a weak node's polls can take a third of a frame. Where there are others to
 * pay for that, the weak are served in fewer frames, with longer slots.
 */
static unsigned int choose_edge(struct mac *mac, int64_t frame, bool for_the_weak)
{
	struct server *s = server_of(mac);
	unsigned int coverage = 0;

	for_each_peer(p, mac)
		if (p->present)
			coverage = MAX(coverage, server_beacon_coverage(p));
	s->edge_stride =
		s->present > 1 && coverage ? MIN(1u << (coverage - 1), MOST_EDGE_STRIDE) : 1;
	if (for_the_weak)
		return MAX(coverage, EDGE_COVERAGE);
	return cycle_rank(mac_used_frames(mac), frame) % s->edge_stride ? 0 : coverage;
}

void allocate_frame(struct mac *mac, int64_t frame, struct map *map)
{
	struct mapping job = { mac, frame, map, .gap = turning_gap(mac) };
	bool for_the_weak = tdma_serves_the_weak(mac->held, mac->dozing, frame);
	unsigned int edge_coverage = choose_edge(mac, frame, for_the_weak);
	unsigned int rounds = 0, active;
	size_t count = rank_claims(&job);

	if (for_the_weak)
		job.standing = tdma_standing_request(&mac->shape, &mac->layout, mac->held, frame);
	job.end = job.standing.samples ? job.standing.start : rounddown_grant(mac->shape.period);
	for_each_peer(p, mac)
		rounds |= p->present && grouping_may_serve(mac, p);
	active = add_polls(&job);
	add_requests(&job);
	if (add_trainings(&job, server_of(mac)->claims, count))
		rounds = CSI_ROUNDS;
	if (mac->own_samples &&
	    job.control_samples + mac->own_samples + job.standing.samples + job.gap <
		    mac->shape.longest) {
		job.control[job.control_count++] =
			(struct grant){ SLOT_OWN, .samples = mac->own_samples };
		job.control_samples += mac->own_samples + mac->shape.guard;
	}
	map_beacons(mac, frame, map, rounds, edge_coverage);

	form_turns(&job, server_of(mac)->claims, count);
	if (mac->turnings)
		divide_at_turning(&job);
	else
		divide_room(&job);
	for (size_t i = 0; i < job.turn_count; i++)
		if (job.turns[i].grant.samples)
			book_turn(&job, &job.turns[i]);
	for (size_t i = 0; i < job.control_count; i++)
		book_control(&job, &job.control[i], active);
	lay_out(&job);
}
