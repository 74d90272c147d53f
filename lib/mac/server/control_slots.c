// SPDX-License-Identifier: GPL-2.0
/* Which control slots a frame gets, and how long they are. */
#include <stdlib.h>

#include "mac/data.h"
#include "mac/server/control_slots.h"
#include "mac/server/grouping.h"

#define BEACON_BYTES	   32 /* with nothing mapped */
#define BEACON_SPARE_BYTES 24

#define PARTNER_BYTES 72
#define CONTROL_SHARE 3 /* after the first poll, control takes at most one part in this many */
#define IDLE_POLLS    2 /* in a frame */
#define BUSY_POLLS    4
#define QUIET_FRAMES  4 /* between request slots, if every node is polled in every frame anyway */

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

unsigned int control_idle_frames(const struct mac *mac)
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

/*
 * A report takes four times as long in a quarter. That of a node which is sure to fill its next
 * slot can wait, so such nodes are polled in alternate frames. The weak miss frames as it is.
 */
bool control_alternates(const struct mac *mac, const struct peer *p, int64_t frame)
{
	const struct member *m = p->member;

	return mac->turnings && frame < m->backlogged_until && !m->reservation && !m->stage &&
	       !p->misses && !server_beacon_coverage(p);
}

static bool skips_poll(const struct mapping *job, const struct peer *p)
{
	return control_alternates(job->mac, p, job->frame) &&
	       (cycle_rank(job->mac->held, job->frame) + p->id) % 2;
}

static void add_polls(struct mapping *job)
{
	struct peer **due = server_of(job->mac)->sorted;
	unsigned int count = 0;

	for_each_peer(p, job->mac) {
		if (p->present && p->member->poll_frame <= job->frame &&
		    server_reaches(job->mac, p) && !skips_poll(job, p))
			due[count++] = p;
		job->alternating += p->present && control_alternates(job->mac, p, job->frame);
		job->active += p->present && job->frame < p->member->active_until;
	}
	qsort((void *)due, count, sizeof(struct peer *), by_poll_frame);
	for (size_t i = 0; i < MIN(count, MOST_POLLS); i++)
		add_poll(job, due[i]);
}

static void add_requests(struct mapping *job)
{
	const struct mac *mac = job->mac;
	unsigned int present = server_of(mac)->present;
	bool quiet = mac->dozing ||
		     (present && (control_idle_frames(mac) == 1 || job->alternating == present));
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
	size_t candidates = 0, due_count = 0, added = 0, most = MOST_TRAININGS;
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
	/* In a quarter, feedback from all in each frame costs more than its freshness gains. */
	if (mac->turnings)
		most = CLAMP(DIV_ROUND_UP(candidates, 2), 2, MOST_TRAININGS);
	for (size_t i = 0; i < due_count && added < most; i++) {
		struct grant grant = { SLOT_TRAINING, .nodes = { due[i]->id } };

		grant.bits = csi_feedback_bits(due[i]->signal.snr_db, mac->antennas);
		added += add_control(job, grant, due[i]->rate.peer_antennas,
				     grouping_feedback_bytes(mac, due[i]));
	}
	return wanted;
}

/*
 * The edge beacon and a weak node's polls can take a third of a frame. Where there are others to
 * pay for that, the weak are served in fewer frames, with longer slots.
 */
unsigned int control_choose_edge(struct mapping *job)
{
	struct mac *mac = job->mac;
	struct server *s = server_of(mac);
	unsigned int coverage = 0;

	for_each_peer(p, mac)
		if (p->present)
			coverage = MAX(coverage, server_beacon_coverage(p));
	s->edge_stride =
		s->present > 1 && coverage ? MIN(1u << (coverage - 1), MOST_EDGE_STRIDE) : 1;
	if (tdma_serves_the_weak(mac->held, mac->dozing, job->frame))
		return MAX(coverage, EDGE_COVERAGE);
	return cycle_rank(mac_used_frames(mac), job->frame) % s->edge_stride ? 0 : coverage;
}

static void add_own_slot(struct mapping *job)
{
	const struct mac *mac = job->mac;

	if (!mac->own_samples ||
	    job->control_samples + mac->own_samples + job->standing.samples + job->gap >=
		    mac->shape.longest)
		return;
	job->control[job->control_count++] =
		(struct grant){ SLOT_OWN, .samples = mac->own_samples };
	job->control_samples += mac->own_samples + mac->shape.guard;
}

void control_choose_slots(struct mapping *job, unsigned int edge_coverage,
			  const struct claim *claims, size_t count)
{
	struct mac *mac = job->mac;
	unsigned int rounds = 0;

	if (tdma_serves_the_weak(mac->held, mac->dozing, job->frame))
		job->standing =
			tdma_standing_request(&mac->shape, &mac->layout, mac->held, job->frame);
	job->end = job->standing.samples ? job->standing.start : rounddown_grant(mac->shape.period);
	for_each_peer(p, mac)
		rounds |= p->present && grouping_may_serve(mac, p);
	add_polls(job);
	add_requests(job);
	if (add_trainings(job, claims, count))
		rounds = CSI_ROUNDS;
	add_own_slot(job);
	map_beacons(mac, job->frame, job->map, rounds, edge_coverage);
}

void control_map_plain_beacon(struct mac *mac, struct map *map)
{
	map_beacons(mac, mac->frame, map, 0, 0);
}

static void book_control(struct mapping *job, const struct grant *grant)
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
		m->poll_frame = job->frame + frames_between(job->mac, job->active, BUSY_POLLS);
	else
		m->poll_frame = job->frame + control_idle_frames(job->mac);
}

void control_book(struct mapping *job)
{
	for (size_t i = 0; i < job->control_count; i++)
		book_control(job, &job->control[i]);
}
