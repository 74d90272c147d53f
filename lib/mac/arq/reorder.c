// SPDX-License-Identifier: GPL-2.0
/* Reordering and block acknowledgements. */
#include <net/ethernet.h>
#include <string.h>

#include "base/util.h"
#include "mac/arq/reorder.h"

/* The last of the store is kept for packets that will leave it at once. */
#define IN_ORDER_ROOM 0.1f

static bool has(const struct reorder *r, uint16_t sequence)
{
	return r->packets[sequence % ARQ_WINDOW].length;
}

void reorder_restart(struct reorder *r, uint16_t first)
{
	for (; r->next != r->end; r->next++) {
		r->stats.skipped += has(r, r->next);
		store_release(r->store, &r->packets[r->next % ARQ_WINDOW]);
	}
	for (size_t i = 0; i < REASSEMBLIES; i++)
		store_release(r->store, &r->reassemblies[i].packet);
	r->next = first;
	r->end = first;
	r->abandoned = first;
}

void reorder_hand_over(struct reorder *r, struct reorder *heir)
{
	heir->store = r->store;
	for (; r->next != r->end && (uint16_t)(heir->end - heir->next) < ARQ_WINDOW; r->next++) {
		if (!has(r, r->next))
			continue;
		heir->packets[heir->end++ % ARQ_WINDOW] = r->packets[r->next % ARQ_WINDOW];
		r->packets[r->next % ARQ_WINDOW].length = 0;
	}
}

/* Counts why not. */
static bool can_take(struct reorder *r, uint16_t sequence, size_t length)
{
	int offset = ahead(sequence, r->next);

	if (offset >= ARQ_WINDOW ||
	    !(store_room(r->store, length) > (offset > 0 ? IN_ORDER_ROOM : 0)))
		r->stats.no_room++;
	else if (offset < 0 || has(r, sequence))
		r->stats.duplicates++;
	else
		return true;
	return false;
}

static void enter(struct reorder *r, uint16_t sequence, struct stored packet)
{
	r->packets[sequence % ARQ_WINDOW] = packet;
	if (ahead(sequence, r->end) >= 0)
		r->end = sequence + 1;
}

void reorder_put(struct reorder *r, uint16_t sequence, const uint8_t *frame, size_t length)
{
	if (!can_take(r, sequence, length))
		return;
	enter(r, sequence, store_take(r->store, length));
	memcpy(store_at(r->store, r->packets[sequence % ARQ_WINDOW]), frame, length);
}

void reorder_put_fragment(struct reorder *r, const struct fragment *f)
{
	struct reassembly *part = &r->reassemblies[f->sequence % REASSEMBLIES];
	bool begun = part->packet.length == f->frame_bytes && part->sequence == f->sequence;

	if (f->offset > (begun ? part->filled : 0) || !can_take(r, f->sequence, f->frame_bytes))
		return;
	if (!begun) {
		store_release(r->store, &part->packet);
		*part = (struct reassembly){ store_take(r->store, f->frame_bytes), f->sequence };
	}
	memcpy(store_at(r->store, part->packet) + f->offset, f->data, f->length);
	part->filled = MAX(part->filled, f->offset + f->length);
	if (part->filled == f->frame_bytes) {
		enter(r, f->sequence, part->packet);
		part->packet.length = 0;
	}
}

void reorder_abandon(struct reorder *r, uint16_t before)
{
	if (ahead(before, r->abandoned) > 0)
		r->abandoned = before;
}

static uint16_t run_end(const struct reorder *r, uint16_t from, bool received)
{
	while (ahead(r->end, from) > 0 && has(r, from) == received)
		from++;
	return from;
}

void reorder_make_ack(const struct reorder *r, struct block_ack *ack, unsigned int most_bits)
{
	uint16_t at = run_end(r, ahead(r->abandoned, r->next) > 0 ? r->abandoned : r->next, true);
	unsigned int bits = 0;

	ack->first = at;
	ack->partial = false;
	for (ack->count = 0; ahead(r->end, at) > 0; at += ack->runs[ack->count++]) {
		uint16_t length = run_end(r, at, ack->count % 2) - at;

		bits += ack_run_bits(length);
		if (bits > most_bits || ack->count == ACK_MAX_RUNS) {
			ack->partial = true;
			return;
		}
		ack->runs[ack->count] = length;
	}
}

static void advance(struct reorder *r)
{
	struct reassembly *part = &r->reassemblies[r->next % REASSEMBLIES];

	if (part->sequence == r->next)
		store_release(r->store, &part->packet);
	store_release(r->store, &r->packets[r->next % ARQ_WINDOW]);
	if (r->end == r->next)
		r->end++;
	if (r->abandoned == r->next)
		r->abandoned++;
	r->next++;
}

const uint8_t *reorder_peek(struct reorder *r, size_t *length)
{
	for (; !has(r, r->next); advance(r), r->stats.skipped++)
		if (r->abandoned == r->next)
			return NULL;
	*length = r->packets[r->next % ARQ_WINDOW].length;
	return store_at(r->store, r->packets[r->next % ARQ_WINDOW]);
}

void reorder_pop(struct reorder *r)
{
	r->stats.frames++;
	r->stats.payload_bytes += r->packets[r->next % ARQ_WINDOW].length - ETH_HLEN;
	advance(r);
}
