// SPDX-License-Identifier: GPL-2.0
/* The stages of a direct link. */
#include "mac/server/direct.h"
#include "base/random.h"
#include "mac/data.h"

#define WORTH_TRYING_BYTES 65536
#define LISTENING_FRAMES   16
#define RETRY_FRAMES	   1000
#define IDLE_FRAMES	   500
/*
 * Of the rate through the server: a direct link starts above the first, and ends below the second.
 */
#define BETTER 1.1f
#define WORSE  0.6f

void direct_count_relayed(struct peer *from, const struct peer *to, size_t bytes)
{
	struct member *m = from->member;

	if (m->relayed_to != to->id && m->relayed_bytes > bytes) {
		m->relayed_bytes -= bytes;
		return;
	}
	m->relayed_bytes =
		MIN((m->relayed_to == to->id ? m->relayed_bytes : 0) + bytes, WORTH_TRYING_BYTES);
	m->relayed_to = to->id;
}

static void set_stage(struct mac *mac, struct peer *a, struct peer *b, enum direct_stage stage)
{
	struct peer *pair[] = { a, b };

	for (size_t i = 0; i < 2; i++) {
		struct member *m = pair[i]->member;

		m->stage = stage;
		m->stage_frame = mac->frame;
		m->partner = pair[!i]->id;
		m->barrier_set = false;
		m->closing = stage == DIRECT_LISTENING && m->closing;
		m->direct_open &= m->closing;
		m->relayed_bytes = 0;
		m->order_owed = true;
		m->poll_frame = 0;
	}
}

void direct_end(struct mac *mac, struct peer *p)
{
	if (p->member->stage)
		set_stage(mac, p, mac->peers[p->member->partner], DIRECT_NONE);
}

/* The guards do not cover the way from one far node to another. */
static bool is_free(const struct mac *mac, const struct peer *p)
{
	const struct member *m = p ? p->member : NULL;

	return m && !m->stage && !tdma_is_far(&mac->shape, m->advance) &&
	       m->report.band == BAND_FULL && m->reservation != RESERVATION_GRANTED &&
	       (!m->stage_frame || mac->frame > m->stage_frame + RETRY_FRAMES);
}

/* The direct rate from @from, over the rate of going up and then down. */
static float advantage(const struct mac *mac, const struct peer *from, const struct peer *to)
{
	const struct report *report = &from->member->report;
	float up = (float)MAX(report->demand.symbol_bits, 1),
	      down = (float)data_demand(mac, to).symbol_bits;

	if (report->partner != to->id || !report->partner_heard)
		return 0;
	return (float)report->direct.symbol_bits * (1 / up + 1 / down);
}

static void open_when_drained(struct peer *from, const struct peer *to)
{
	struct member *m = from->member;

	if (!m->barrier_set && m->report.drained && !reorder_peek(&from->reorder, &(size_t){ 0 })) {
		m->barrier = sender_mark(&to->sender);
		m->barrier_set = true;
	}
	m->direct_open |= m->barrier_set && sender_is_past(&to->sender, m->barrier);
}

/* For how many frames the pair has had nothing to send in its present stage. */
static int64_t idle_frames(const struct mac *mac, struct member *a, struct member *b)
{
	if ((a->stage == DIRECT_SENDING || a->closing) &&
	    (a->report.direct.samples || b->report.direct.samples))
		a->stage_frame = mac->frame;
	return mac->frame - MAX(a->stage_frame, b->stage_frame);
}

static void review_pair(struct mac *mac, struct peer *a, struct peer *b)
{
	float worst = fminf(advantage(mac, a, b), advantage(mac, b, a));
	int64_t age = idle_frames(mac, a->member, b->member);
	bool allowed = mac->settings.direct, sending = a->member->stage == DIRECT_SENDING;

	if (a->member->closing) {
		if (!(worst > 0) || age > LISTENING_FRAMES + 2 * mac->lead)
			set_stage(mac, a, b, DIRECT_NONE);
	} else if (sending && allowed && worst > WORSE && age < IDLE_FRAMES) {
		open_when_drained(a, b);
		open_when_drained(b, a);
	} else if (sending) {
		a->member->closing = a->member->direct_open = true;
		b->member->closing = b->member->direct_open = true;
		set_stage(mac, a, b, DIRECT_LISTENING);
	} else if (!allowed || age >= LISTENING_FRAMES) {
		set_stage(mac, a, b, allowed && worst > BETTER ? DIRECT_SENDING : DIRECT_NONE);
	}
}

void direct_review(struct mac *mac)
{
	for_each_peer(p, mac) {
		struct member *m = p->member;
		struct peer *to = server_node(mac, m->relayed_to);

		if (m->stage && p->id < m->partner) {
			review_pair(mac, p, mac->peers[m->partner]);
		} else if (mac->settings.direct && p->present &&
			   m->relayed_bytes >= WORTH_TRYING_BYTES && is_free(mac, p) &&
			   is_free(mac, to)) {
			set_stage(mac, p, to, DIRECT_LISTENING);
			m->partner_session = (uint16_t)(random_next(&mac->random) % UINT16_MAX + 1);
			to->member->partner_session = m->partner_session;
		}
	}
}
