// SPDX-License-Identifier: GPL-2.0
/* Queueing and retransmission. */
#include <string.h>

#include "base/util.h"
#include "mac/sender.h"
#include "phy/aggregate.h"

static struct sender_entry *entry_at(struct sender *s, uint16_t sequence)
{
	return &s->entries[sequence % ARQ_WINDOW];
}

static void set_state(struct sender *s, struct sender_entry *entry, unsigned int state)
{
	if (entry->state == ENTRY_WAITING)
		s->backlog_bytes -= aggregate_bytes(entry->length);
	entry->state = state;
	if (entry->state == ENTRY_WAITING)
		s->backlog_bytes += aggregate_bytes(entry->length);
}

static void finish(struct sender *s, struct sender_entry *entry, uint64_t *counter)
{
	*counter += entry->state != ENTRY_DONE;
	set_state(s, entry, ENTRY_DONE);
}

static void slide(struct sender *s)
{
	while (s->oldest != s->end && entry_at(s, s->oldest)->state == ENTRY_DONE)
		s->oldest++;
}

void sender_push(struct sender *s, const uint8_t *frame, size_t length)
{
	struct sender_entry *entry = entry_at(s, s->end);

	*entry = (struct sender_entry){ .length = length + DATA_HEADER_BYTES };
	memcpy(store_at(&s->store, s->end++, entry->length) + DATA_HEADER_BYTES, frame, length);
	set_state(s, entry, ENTRY_WAITING);
	s->stats.frames++;
}

size_t sender_fill(struct sender *s, const struct burst_budget *budget,
		   struct wiglan_packet *packets)
{
	size_t count = 0, bytes = 0;

	for (uint16_t n = s->oldest; n != s->end && count < WIGLAN_MAX_BURST_PACKETS - 1; n++) {
		struct sender_entry *entry = entry_at(s, n);
		uint8_t *data = store_at(&s->store, n, entry->length);

		if (entry->state != ENTRY_WAITING)
			continue;
		if (aggregate_bytes(entry->length) > budget->longest_bytes) {
			finish(s, entry, &s->stats.too_long);
			continue;
		}
		bytes += aggregate_bytes(entry->length);
		if (bytes > budget->bytes)
			break;

		data_header_write(data, budget->session, n);
		packets[count++] = (struct wiglan_packet){ .data = data, .length = entry->length };
		set_state(s, entry, ENTRY_IN_FLIGHT);
		entry->frame = budget->frame;
		s->stats.transmissions++;
		s->stats.retransmissions += entry->transmissions++ > 0;
	}
	slide(s);
	return count;
}

static void lose(struct sender *s, struct sender_entry *entry)
{
	s->stats.lost++;
	if (entry->transmissions > s->retries)
		finish(s, entry, &s->stats.given_up);
	else
		set_state(s, entry, ENTRY_WAITING);
}

/* Applies a verdict to the part of a run, counted from the oldest packet, that is in the window. */
static void judge(struct sender *s, int from, int to, bool received, uint16_t heard_frame)
{
	for (int i = MAX(from, 0); i < MIN(to, (uint16_t)(s->end - s->oldest)); i++) {
		struct sender_entry *entry = entry_at(s, s->oldest + i);

		if (received && entry->transmissions)
			finish(s, entry, &s->stats.acknowledged);
		else if (entry->state == ENTRY_IN_FLIGHT && ahead(entry->frame, heard_frame) <= 0)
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
		if (entry_at(s, n)->state == ENTRY_IN_FLIGHT)
			lose(s, entry_at(s, n));
	slide(s);
}

void sender_restart(struct sender *s)
{
	for (uint16_t n = s->oldest; n != s->end; n++)
		if (entry_at(s, n)->transmissions)
			finish(s, entry_at(s, n), &s->stats.given_up);
	slide(s);
}
