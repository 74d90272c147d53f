// SPDX-License-Identifier: GPL-2.0
/* Numbering packets, and sending them again until they are acknowledged. */
#include <net/ethernet.h>
#include <string.h>

#include "base/util.h"
#include "mac/arq/sender.h"
#include "phy/native/aggregate.h"

#define LEAST_FRAGMENT_BYTES 16
#define MOST_CRAMPED_SLOTS   8

static struct sender_entry *entry_at(struct sender *s, uint16_t sequence)
{
	return &s->entries[sequence % ARQ_WINDOW];
}

static bool is_in_flight(const struct sender_entry *entry)
{
	return entry->packet.length && !entry->waiting;
}

/* What is left to send of it, as that adds to a burst. */
static size_t bytes_left(const struct sender_entry *entry)
{
	if (!entry->sent_bytes)
		return aggregate_bytes(entry->packet.length);
	return aggregate_bytes(entry->packet.length - entry->sent_bytes - DATA_HEADER_BYTES +
			       FRAGMENT_HEADER_BYTES);
}

static void set_waiting(struct sender *s, struct sender_entry *entry, bool waiting)
{
	if (entry->waiting)
		s->lost_bytes -= bytes_left(entry);
	entry->waiting = waiting;
	entry->sent_bytes = 0;
	if (entry->waiting)
		s->lost_bytes += bytes_left(entry);
}

static void finish(struct sender *s, struct sender_entry *entry, uint64_t *counter)
{
	if (entry->packet.length) {
		++*counter;
		receipts_add(s->receipts,
			     (struct receipt){ store_queued(s->store, entry->packet)->cookie,
					       entry->transmissions,
					       counter == &s->stats.acknowledged });
	}
	set_waiting(s, entry, false);
	store_release(s->store, &entry->packet);
}

static void slide(struct sender *s)
{
	while (s->oldest != s->end && !entry_at(s, s->oldest)->packet.length)
		s->oldest++;
}

void sender_init(struct sender *s, struct store *store)
{
	s->store = store;
	flow_queue_init(&s->queue, store);
}

bool sender_is_past(const struct sender *s, uint32_t mark)
{
	for (uint16_t n = s->oldest; n != s->end; n++) {
		const struct sender_entry *entry = &s->entries[n % ARQ_WINDOW];

		if (entry->packet.length && (int32_t)(entry->serial - mark) < 0)
			return false;
	}
	return !flow_queue_has_older(&s->queue, mark);
}

void sender_push(struct sender *s, const uint8_t *frame, size_t length, struct queueing how)
{
	struct stored packet = store_take(s->store, length + DATA_HEADER_BYTES);

	memcpy(store_at(s->store, packet) + DATA_HEADER_BYTES, frame, length);
	flow_queue_push(&s->queue, packet, how);
	s->stats.frames++;
}

void sender_shed(struct sender *s)
{
	if (!s->queue.count)
		return;
	flow_queue_shed(&s->queue);
	s->stats.aqm_dropped++;
}

size_t sender_next_bytes(const struct sender *s)
{
	for (uint16_t n = s->oldest; s->lost_bytes && n != s->end; n++)
		if (s->entries[n % ARQ_WINDOW].waiting)
			return bytes_left(&s->entries[n % ARQ_WINDOW]);
	return s->queue.count ? aggregate_bytes(flow_queue_next_length(&s->queue)) : 0;
}

/* A burst being filled. */
struct filling {
	const struct burst_budget *budget;
	struct wiglan_packet *packets;
	size_t count, bytes;
	size_t fragment_bytes; /* of the room for those */
};

static bool has_room_for(const struct filling *f, size_t length)
{
	return f->count < f->budget->packets &&
	       f->bytes + aggregate_bytes(length) <= f->budget->bytes;
}

/* The longest slot that a sender really gets may be shorter than any could be, as when nodes are
 * far. */
static bool needs_fragments(const struct sender *s, const struct filling *f, size_t length)
{
	return !has_room_for(f, length) &&
	       (aggregate_bytes(length) > f->budget->longest_bytes / 8 * 7 ||
		s->cramped >= MOST_CRAMPED_SLOTS);
}

static void add_packet(struct filling *f, const uint8_t *data, size_t length)
{
	f->packets[f->count++] = (struct wiglan_packet){ data, length };
	f->bytes += aggregate_bytes(length);
}

static void count_as_sent(struct sender *s, const struct filling *f, struct sender_entry *entry)
{
	set_waiting(s, entry, false);
	entry->frame = f->budget->frame;
	s->stats.transmissions++;
	s->stats.retransmissions += entry->transmissions++ > 0;
}

static void transmit(struct sender *s, struct filling *f, uint16_t sequence)
{
	struct sender_entry *entry = entry_at(s, sequence);
	uint8_t *data = store_at(s->store, entry->packet);

	data_header_write(data, f->budget->dot11, f->budget->session, sequence);
	add_packet(f, data, entry->packet.length);
	count_as_sent(s, f, entry);
}

/* Sends as much of a waiting packet as fits. It counts as sent with its last fragment. */
static void transmit_fragment(struct sender *s, struct filling *f, uint16_t sequence)
{
	struct sender_entry *entry = entry_at(s, sequence);
	size_t frame_bytes = entry->packet.length - DATA_HEADER_BYTES;
	size_t left = frame_bytes - entry->sent_bytes;
	size_t room = MIN(aggregate_room(f->budget->bytes - f->bytes),
			  FRAGMENT_ROOM_BYTES - f->fragment_bytes);
	uint8_t *data = f->budget->fragment_room + f->fragment_bytes;
	struct fragment fragment = {
		.session = f->budget->session,
		.sequence = sequence,
		.frame_bytes = frame_bytes,
		.offset = entry->sent_bytes,
		.dot11 = f->budget->dot11,
		.data = store_at(s->store, entry->packet) + DATA_HEADER_BYTES + entry->sent_bytes,
	};

	if (f->count == f->budget->packets ||
	    room < FRAGMENT_HEADER_BYTES + MIN(left, LEAST_FRAGMENT_BYTES))
		return;
	fragment.length = MIN(left, room - FRAGMENT_HEADER_BYTES);
	add_packet(f, data, fragment_write(data, &fragment));
	f->fragment_bytes += FRAGMENT_HEADER_BYTES + fragment.length;
	s->stats.fragments++;
	if (fragment.length == left) {
		count_as_sent(s, f, entry);
		return;
	}
	s->lost_bytes -= bytes_left(entry);
	entry->sent_bytes += fragment.length;
	s->lost_bytes += bytes_left(entry);
}

static void fill_with_lost(struct sender *s, struct filling *f)
{
	for (uint16_t n = s->oldest; s->lost_bytes && n != s->end; n++) {
		struct sender_entry *entry = entry_at(s, n);

		if (!entry->waiting)
			continue;
		if (entry->sent_bytes || needs_fragments(s, f, entry->packet.length))
			transmit_fragment(s, f, n);
		else if (has_room_for(f, entry->packet.length))
			transmit(s, f, n);
		if (entry->waiting)
			return;
	}
}

static void fill_with_new(struct sender *s, struct filling *f)
{
	const struct queued *next;

	while (!s->lost_bytes && (uint16_t)(s->end - s->oldest) < ARQ_WINDOW &&
	       (next = flow_queue_peek(&s->queue, f->budget->now_s, f->budget->target_s,
				       &s->stats.aqm_dropped))) {
		struct sender_entry *entry = entry_at(s, s->end);
		bool whole = has_room_for(f, next->packet.length);

		if (!whole && !needs_fragments(s, f, next->packet.length))
			return;
		*entry = (struct sender_entry){ next->packet, .serial = next->serial };
		flow_queue_pop(&s->queue);
		if (whole) {
			transmit(s, f, s->end++);
		} else {
			set_waiting(s, entry, true);
			transmit_fragment(s, f, s->end++);
		}
	}
}

size_t sender_fill(struct sender *s, const struct burst_budget *budget,
		   struct wiglan_packet *packets)
{
	struct filling f = { budget, packets };

	fill_with_lost(s, &f);
	fill_with_new(s, &f);
	if (f.count && !f.fragment_bytes)
		s->cramped = 0;
	else if (!f.count && sender_backlog_bytes(s))
		s->cramped++;
	return f.count;
}

static void lose(struct sender *s, struct sender_entry *entry)
{
	s->stats.lost++;
	if (entry->transmissions > s->retries)
		finish(s, entry, &s->stats.given_up);
	else
		set_waiting(s, entry, true);
}

static void acknowledge(struct sender *s, struct sender_entry *entry)
{
	if (entry->packet.length)
		s->stats.payload_bytes += entry->packet.length - DATA_HEADER_BYTES - ETH_HLEN;
	finish(s, entry, &s->stats.acknowledged);
}

/* Applies a verdict to the part of a run, counted from the oldest packet, that is in the window. */
static void judge(struct sender *s, int from, int to, bool received, uint16_t heard_frame)
{
	for (int i = MAX(from, 0); i < MIN(to, (uint16_t)(s->end - s->oldest)); i++) {
		struct sender_entry *entry = entry_at(s, s->oldest + i);

		if (received)
			acknowledge(s, entry);
		else if (is_in_flight(entry) && ahead(entry->frame, heard_frame) <= 0)
			lose(s, entry);
	}
}

void sender_take_ack(struct sender *s, const struct block_ack *ack)
{
	int at = ahead(ack->first, s->oldest);

	judge(s, 0, at, true, ack->heard_frame);
	for (size_t i = 0; i < ack->count; at += ack->runs[i++])
		judge(s, at, at + ack->runs[i], i % 2, ack->heard_frame);
	if (!ack->partial)
		judge(s, at, ARQ_WINDOW, false, ack->heard_frame);
	slide(s);
}

void sender_resume(struct sender *s)
{
	for (uint16_t n = s->oldest; n != s->end; n++)
		if (is_in_flight(entry_at(s, n)))
			lose(s, entry_at(s, n));
	slide(s);
}

void sender_restart(struct sender *s)
{
	for (; s->oldest != s->end; s->oldest++)
		finish(s, entry_at(s, s->oldest), &s->stats.given_up);
}

/* Takes any packet out, the oldest of each flow first. Its length is 0 if there is none. */
static struct stored take_out(struct sender *s)
{
	struct sender_entry *entry = entry_at(s, s->oldest);
	const struct queued *next;
	struct stored packet;

	if (s->oldest != s->end) {
		set_waiting(s, entry, false);
		packet = entry->packet;
		entry->packet.length = 0;
		slide(s);
		return packet;
	}
	next = flow_queue_peek(&s->queue, 0, INFINITY, &s->stats.aqm_dropped);
	if (!next)
		return (struct stored){ 0 };
	packet = next->packet;
	flow_queue_pop(&s->queue);
	return packet;
}

void sender_hand_over(struct sender *s, struct sender *heir)
{
	for (struct stored packet; (packet = take_out(s)).length;
	     s->stats.frames--, heir->stats.frames++)
		flow_queue_push(&heir->queue, packet, (struct queueing){ 0 });
}

void sender_clear(struct sender *s)
{
	for (struct stored packet; (packet = take_out(s)).length;)
		finish(s, &(struct sender_entry){ packet }, &s->stats.given_up);
}
