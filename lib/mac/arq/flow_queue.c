// SPDX-License-Identifier: GPL-2.0
/* Deficit round robin over buckets of flows, with CoDel (RFC 8289) on each. */
#include <net/ethernet.h>

#include "base/util.h"
#include "mac/arq/flow_hash.h"
#include "mac/arq/flow_queue.h"
#include "phy/native/aggregate.h"

#define QUANTUM_BYTES	     (ETH_FRAME_LEN + DATA_HEADER_BYTES)
#define INTERVAL_TARGETS     20
#define REMEMBERED_INTERVALS 16

void flow_queue_init(struct flow_queue *q, struct store *store)
{
	q->store = store;
	for (size_t i = 0; i < ARRAY_SIZE(q->buckets); i++)
		STAILQ_INIT(&q->buckets[i].packets);
	for (size_t i = 0; i < FLOW_CLASSES; i++)
		STAILQ_INIT(&q->lists[i]);
}

void flow_queue_push(struct flow_queue *q, struct stored packet, struct queueing how)
{
	const uint8_t *frame = store_at(q->store, packet) + DATA_HEADER_BYTES;
	uint32_t hash = how.opaque ? 0 : flow_hash(frame, packet.length - DATA_HEADER_BYTES);
	struct flow_bucket *b = &q->buckets[how.urgent ? FLOW_BUCKETS : hash % FLOW_BUCKETS];
	struct queued *item = store_queued(q->store, packet);

	*item = (struct queued){ packet, q->serial++, how.cookie, how.now_s, how.droppable };
	STAILQ_INSERT_TAIL(&b->packets, item, link);
	b->bytes += packet.length;
	q->bytes += aggregate_bytes(packet.length);
	q->count++;
	if (b->listed)
		return;
	b->listed = true;
	b->deficit = QUANTUM_BYTES;
	STAILQ_INSERT_TAIL(&q->lists[how.urgent ? FLOWS_URGENT : FLOWS_NEW], b, turn);
}

bool flow_queue_is_idle(const struct flow_queue *q, const uint8_t *frame, size_t length)
{
	return !q->buckets[flow_hash(frame, length) % FLOW_BUCKETS].bytes;
}

size_t flow_queue_next_length(const struct flow_queue *q)
{
	const struct flow_bucket *b;

	for (size_t i = 0; q->count && i < FLOW_CLASSES; i++)
		STAILQ_FOREACH(b, &q->lists[i], turn)
	if (b->bytes)
		return STAILQ_FIRST(&b->packets)->packet.length;
	return 0;
}

static struct stored remove_oldest(struct flow_queue *q, struct flow_bucket *b)
{
	struct stored packet = STAILQ_FIRST(&b->packets)->packet;

	STAILQ_REMOVE_HEAD(&b->packets, link);
	b->bytes -= packet.length;
	q->bytes -= aggregate_bytes(packet.length);
	q->count--;
	return packet;
}

static void drop_oldest(struct flow_queue *q, struct flow_bucket *b)
{
	struct stored packet = remove_oldest(q, b);

	store_release(q->store, &packet);
}

/*
 * Dropping starts when every packet has waited longer than the target for a whole interval. The
 * drops then come ever faster, until one packet has not.
 */
static bool codel_drops(struct flow_bucket *b, double now_s, double target_s)
{
	const struct queued *oldest = STAILQ_FIRST(&b->packets);
	double interval_s = INTERVAL_TARGETS * target_s;

	if (!oldest->droppable || now_s - oldest->since_s <= target_s ||
	    b->bytes == oldest->packet.length) {
		b->dropping = false;
		b->drop_at_s = 0;
		return false;
	}
	if (!(b->drop_at_s > 0))
		b->drop_at_s = now_s + interval_s;
	if (now_s < b->drop_at_s)
		return false;
	/* A flow that is back soon after its last drop starts near the pace that tamed it. */
	if (!b->dropping)
		b->drops =
			now_s < b->dropped_s + REMEMBERED_INTERVALS * interval_s ? b->drops / 2 : 0;
	b->dropping = true;
	b->dropped_s = now_s;
	b->drop_at_s = fmax(b->drop_at_s, now_s - target_s) + interval_s / sqrt(++b->drops);
	return true;
}

static size_t first_class(const struct flow_queue *q)
{
	size_t i = 0;

	while (i < FLOW_CLASSES && STAILQ_EMPTY(&q->lists[i]))
		i++;
	return i;
}

const struct queued *flow_queue_peek(struct flow_queue *q, double now_s, double target_s,
				     uint64_t *dropped)
{
	for (size_t i = first_class(q); i < FLOW_CLASSES; i = first_class(q)) {
		struct flow_bucket *b = STAILQ_FIRST(&q->lists[i]);

		if (b->bytes && (b->deficit > 0 || i == FLOWS_URGENT)) {
			for (; codel_drops(b, now_s, target_s); ++*dropped)
				drop_oldest(q, b);
			return STAILQ_FIRST(&b->packets);
		}
		/* A new flow goes round once even if empty, so it cannot stay new by trickling. */
		STAILQ_REMOVE_HEAD(&q->lists[i], turn);
		b->listed = b->bytes || (i == FLOWS_NEW && !STAILQ_EMPTY(&q->lists[FLOWS_OLD]));
		b->deficit += b->deficit > 0 ? 0 : QUANTUM_BYTES;
		if (b->listed)
			STAILQ_INSERT_TAIL(&q->lists[FLOWS_OLD], b, turn);
	}
	return NULL;
}

void flow_queue_pop(struct flow_queue *q)
{
	size_t i = first_class(q);
	struct flow_bucket *b = STAILQ_FIRST(&q->lists[i]);
	struct stored packet = remove_oldest(q, b);

	b->deficit -= i == FLOWS_URGENT ? 0 : packet.length;
}

void flow_queue_shed(struct flow_queue *q)
{
	struct flow_bucket *longest = NULL, *b;

	for (size_t i = 0; i < FLOW_CLASSES; i++)
		STAILQ_FOREACH(b, &q->lists[i], turn)
	if (!longest || b->bytes > longest->bytes)
		longest = b;
	if (longest)
		drop_oldest(q, longest);
}

bool flow_queue_has_older(const struct flow_queue *q, uint32_t serial)
{
	const struct flow_bucket *b;

	for (size_t i = 0; i < FLOW_CLASSES; i++)
		STAILQ_FOREACH(b, &q->lists[i], turn)
	if (b->bytes && (int32_t)(STAILQ_FIRST(&b->packets)->serial - serial) < 0)
		return true;
	return false;
}
