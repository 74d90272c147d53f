/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The frames for one peer that have never been sent, under FQ-CoDel (RFC 8290). Each flow has a
 * queue of its own, and they take turns, with a flow that has been idle going first. So a ping
 * does not wait behind a bulk transfer. A flow that keeps its queue long has a frame dropped now
 * and then, which tells TCP to slow down.
 *
 * The kernel's fq_codel cannot do this for us. A TAP device never holds its queue back, and one
 * queue for the interface cannot tell which node has room.
 */
#ifndef MAC_ARQ_FLOW_QUEUE_H
#define MAC_ARQ_FLOW_QUEUE_H

#include <sys/queue.h>

#include "mac/arq/store.h"

#define FLOW_BUCKETS 256

struct flow_bucket {
	STAILQ_ENTRY(flow_bucket) turn;
	STAILQ_HEAD(, queued) packets;
	uint32_t bytes;
	int32_t deficit; /* the bytes that it may still send in this turn */
	bool listed;

	/* CoDel's. */
	bool dropping;
	uint32_t drops;	  /* since it began to */
	double dropped_s; /* when it last did */
	double drop_at_s; /* when the next is due, if the delay stays too long; 0 while it is not */
};

/* In the order in which they are served. */
enum flow_class {
	FLOWS_URGENT,
	FLOWS_NEW,
	FLOWS_OLD,
	FLOW_CLASSES
};

struct flow_queue {
	struct store *store;
	struct flow_bucket buckets[FLOW_BUCKETS + 1]; /* the last is for all that is urgent */
	STAILQ_HEAD(, flow_bucket) lists[FLOW_CLASSES];
	size_t count, bytes; /* the bytes as they add to a burst */
	uint32_t serial;     /* counts the packets that have come */
};

/* How a frame comes. */
struct queueing {
	double now_s;	/* in air time */
	bool droppable; /* it has not waited for room, so CoDel may drop it */
	bool urgent;
	bool opaque;	 /* it is no Ethernet frame, and all such are one flow */
	uint32_t cookie; /* for a receipt, or 0; such a frame must not be droppable */
};

void flow_queue_init(struct flow_queue *q, struct store *store);

/* The frame lies in @packet behind DATA_HEADER_BYTES. */
void flow_queue_push(struct flow_queue *q, struct stored packet, struct queueing how);

/* Whether the flow of @frame has nothing queued. */
bool flow_queue_is_idle(const struct flow_queue *q, const uint8_t *frame, size_t length);

/* The length of a packet whose turn is next or nearly so; 0 if there is none. */
size_t flow_queue_next_length(const struct flow_queue *q);

/*
 * Gives the packet whose turn it is, or NULL. It stays until flow_queue_pop(). Those that CoDel
 * drops on the way are added to *@dropped.
 */
const struct queued *flow_queue_peek(struct flow_queue *q, double now_s, double target_s,
				     uint64_t *dropped);
void flow_queue_pop(struct flow_queue *q);

/* Drops the oldest packet of the longest flow. There must be one. */
void flow_queue_shed(struct flow_queue *q);

/* Whether any packet that came before the count was at @serial is still here. */
bool flow_queue_has_older(const struct flow_queue *q, uint32_t serial);

#endif
