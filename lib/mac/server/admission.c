// SPDX-License-Identifier: GPL-2.0
/* Joining, leaving and reservations. */
#include <net/ethernet.h>
#include <string.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/server/admission.h"
#include "mac/server/direct.h"
#include "mac/server/grouping.h"

#define KEPT_FRAMES    2500
#define REFUSAL_FRAMES 10 /* long enough for an edge beacon to come by */

#define RESERVE_SPARE	  1.15 /* for headers and retransmissions */
#define OVERHEAD_SYMBOLS  24   /* of a data burst */
#define RESERVABLE_SHARE  0.5  /* of a frame */
#define RESERVATION_SLACK 1.3  /* what has been granted stands until it needs this much more */

#define VERSION_NOTICE_FRAMES 5000

static void refuse(struct mac *mac, struct answer answer)
{
	struct server *s = server_of(mac);

	s->refusals[s->next_refusal++ % MAX_ANSWERS] =
		(struct refusal){ answer, mac->frame + REFUSAL_FRAMES * mac_stride(mac) };
}

static void deny(struct mac *mac, const uint8_t *address, enum verdict verdict)
{
	struct answer answer = { verdict };

	memcpy(answer.address, address, ADDRESS_BYTES);
	refuse(mac, answer);
	mac_add_event(mac, EVENT_DENIED, address, verdict_reason(verdict));
}

static bool is_allowed(const struct mac *mac, const uint8_t *address)
{
	const char *list = mac->settings.allow;

	return !list[strspn(list, ", \t")] || address_list_has(list, address);
}

static void count_present(struct mac *mac, int change)
{
	server_of(mac)->present += change;
	mac->state = server_of(mac)->present ? MAC_CONNECTED : MAC_WAITING;
}

static void arrive(struct mac *mac, struct peer *p, uint16_t session, float snr_db,
		   unsigned int antennas)
{
	if (!p->present) {
		count_present(mac, 1);
		mac_add_event(mac, EVENT_JOINED, p->address, NULL);
	}
	peer_join(mac, p, session, snr_db, antennas);
	bridge_learn(&server_of(mac)->bridge, p->address, p->id);
	p->member->poll_frame = 0;
	p->member->timings = 0;
	if (server_of(mac)->present >= mac->trial.expected)
		mac->carrier_hold = 0;
}

void admission_leave(struct mac *mac, struct peer *p, const char *reason)
{
	if (!p->present)
		return;
	direct_end(mac, p);
	p->present = false;
	p->member->absent_frame = mac->frame;
	p->member->reservation = RESERVATION_NONE;
	count_present(mac, -1);
	mac_add_event(mac, EVENT_LEFT, p->address, reason);
}

static void forget_node(struct mac *mac, struct peer *p)
{
	bridge_forget(&server_of(mac)->bridge, p->id);
	peer_destroy(mac, p);
}

void admission_review(struct mac *mac)
{
	for_each_peer(p, mac) {
		if (!is_allowed(mac, p->address)) {
			admission_leave(mac, p, verdict_reason(VERDICT_NOT_ALLOWED));
			forget_node(mac, p);
		}
	}
}

/* Takes the lowest free number, or else that of the node that left first. */
static struct peer *create_node(struct mac *mac, const uint8_t *address)
{
	struct peer *p = NULL;
	uint16_t id = 1;

	while (id <= MAX_NODES && mac->peers[id])
		id++;
	if (id > MAX_NODES) {
		for_each_peer(other, mac)
			if (!other->present &&
			    (!p || other->member->absent_frame < p->member->absent_frame))
				p = other;
		if (!p)
			return NULL;
		id = p->id;
		forget_node(mac, p);
	}

	p = peer_create(mac, id);
	if (!p)
		return NULL;
	memcpy(p->address, address, ADDRESS_BYTES);
	p->member = pool_alloc(&p->pool, 1, sizeof(*p->member));
	if (p->member)
		return p;
	forget_node(mac, p);
	return NULL;
}

static struct peer *find_node(const struct mac *mac, const uint8_t *address)
{
	for_each_peer(p, mac)
		if (!memcmp(p->address, address, ADDRESS_BYTES))
			return p;
	return NULL;
}

bool admission_expel(struct mac *mac, const uint8_t *address)
{
	struct peer *p = find_node(mac, address);

	if (!p || !p->present)
		return false;
	refuse(mac, (struct answer){ VERDICT_STRANGER, .node = p->id, .session = p->session });
	admission_leave(mac, p, "it was deleted by command");
	forget_node(mac, p);
	return true;
}

/* A node that asks again because it has missed the answer must get the same one. */
static uint16_t session_for(struct mac *mac, const struct peer *p, const struct join *join)
{
	bool known = join->token == p->member->token && (join->session == p->session || p->fresh);
	uint16_t session = p->session;

	while (!session || (!known && (session == p->session || session == join->session)))
		session = (uint16_t)random_next(&mac->random);
	return session;
}

void admission_take_join(struct mac *mac, const struct mac_slot *slot,
			 const struct wiglan_burst *burst, const struct join *join)
{
	struct peer *p = find_node(mac, join->address);
	bool full = (int)server_of(mac)->present >= mac->settings.max_nodes && !(p && p->present);
	float round_trip = server_lateness(mac, slot, burst);
	struct member *m;

	if (!is_allowed(mac, join->address)) {
		deny(mac, join->address, VERDICT_NOT_ALLOWED);
		return;
	}
	if (round_trip > (float)mac->shape.most_advance) {
		deny(mac, join->address, VERDICT_TOO_FAR);
		return;
	}
	if (!p && !full)
		p = create_node(mac, join->address);
	if (!p || full) {
		deny(mac, join->address, VERDICT_FULL);
		return;
	}

	m = p->member;
	direct_end(mac, p);
	arrive(mac, p, session_for(mac, p, join), join->snr_db, join->antennas);
	m->token = join->token;
	m->confirmed = false;
	m->advance = tdma_is_far(&mac->shape, round_trip) ? round_trip : 0;
	m->report =
		(struct report){ .lead = join->lead, .band = join->band, .duty = 1, .drift = NAN };
	grouping_forget(m);
	p->agc.locked = false;
	peer_heard(mac, p, slot, burst, join->attenuation_db);
}

/* It would understand no answer, and goes on asking. */
void admission_notice_other_version(struct mac *mac, const uint8_t *address)
{
	struct server *s = server_of(mac);

	if (mac->frame < s->silent_on_versions_until)
		return;
	s->silent_on_versions_until = mac->frame + VERSION_NOTICE_FRAMES;
	mac_add_event(mac, EVENT_DENIED, address,
		      "the node runs another release, with which this one cannot link");
}

struct peer *admission_recognise(struct mac *mac, const struct report *report)
{
	const struct feedback *feedback = &report->feedback;
	struct peer *p = report->node <= MAX_NODES ? mac->peers[report->node] : NULL;

	if (!p || p->session != feedback->session ||
	    (!p->present && (int)server_of(mac)->present >= mac->settings.max_nodes)) {
		refuse(mac, (struct answer){ VERDICT_STRANGER, .node = report->node,
					     .session = feedback->session });
		return NULL;
	}
	/* A far node comes back only by a join, which measures its distance anew. */
	if (!p->present && tdma_is_far(&mac->shape, p->member->advance))
		return NULL;
	if (!p->present)
		arrive(mac, p, p->session, feedback->snr_db, feedback->antennas);
	return p;
}

/* In one direction of a frame. For the sake of delay there is always room for four packets. */
static uint32_t samples_to_reserve(const struct mac *mac, const struct report *report,
				   unsigned int symbol_bits)
{
	double bits = fmax(RESERVE_SPARE * report->reserve_mbps * 1e6 * mac_stride(mac) *
				   frame_duration_s(mac),
			   report->reserve_delay_ms ? 4 * 8 * ETH_FRAME_LEN : 0);
	double samples = (bits / MAX(symbol_bits, 1) + OVERHEAD_SYMBOLS) *
			 (double)layout_symbol_samples(&mac->layout);

	return rounddown_grant((uint32_t)fmin(samples, mac->shape.period));
}

static uint32_t reserved_samples(struct member *m)
{
	if (m->reservation != RESERVATION_GRANTED)
		return 0;
	return flow_of(m, SLOT_UP)->reserved_samples + flow_of(m, SLOT_DOWN)->reserved_samples;
}

void admission_reserve(struct mac *mac, struct peer *p)
{
	struct member *m = p->member;
	const struct report *report = &m->report;
	/* A frame waits for the node's next slot, and then for the server's. */
	double least_delay_ms = (2 * server_of(mac)->least_lead + 3) * mac_stride(mac) * 1e3 *
				frame_duration_s(mac);
	double limit = RESERVABLE_SHARE * mac->shape.period *
		       (m->reservation == RESERVATION_GRANTED ? RESERVATION_SLACK : 1);
	uint64_t total = 0;

	m->reservation = report->reserve_mbps || report->reserve_delay_ms ? RESERVATION_GRANTED :
									    RESERVATION_NONE;
	if (!m->reservation)
		return;
	flow_of(m, SLOT_UP)->reserved_samples =
		samples_to_reserve(mac, report, report->demand.symbol_bits);
	flow_of(m, SLOT_DOWN)->reserved_samples =
		samples_to_reserve(mac, report, data_demand(mac, p).symbol_bits);
	for_each_peer(other, mac)
		total += reserved_samples(other->member);
	if ((double)total > limit)
		m->reservation = RESERVATION_NO_ROOM;
	if (report->reserve_delay_ms && report->reserve_delay_ms < least_delay_ms - 1e-3)
		m->reservation = RESERVATION_TOO_SOON;
}

void admission_answer(struct mac *mac, struct beacon *beacon)
{
	beacon->answer_count = 0;
	for_each_peer(p, mac) {
		struct answer *answer = &beacon->answers[beacon->answer_count];

		if (!p->present && mac->frame > p->member->absent_frame + KEPT_FRAMES) {
			forget_node(mac, p);
		} else if (p->present && !p->member->confirmed &&
			   beacon->answer_count < MAX_ANSWERS) {
			*answer = (struct answer){ VERDICT_JOINED, .node = p->id,
						   .session = p->session };
			memcpy(answer->address, p->address, ADDRESS_BYTES);
			beacon->answer_count++;
		}
	}
	for (size_t i = 0; i < MAX_ANSWERS && beacon->answer_count < MAX_ANSWERS; i++)
		if (mac->frame < server_of(mac)->refusals[i].until_frame)
			beacon->answers[beacon->answer_count++] =
				server_of(mac)->refusals[i].answer;
}
