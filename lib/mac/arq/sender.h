/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The sending half of selective-repeat ARQ. It has no timers: an acknowledgement says which frames
 * its sender has heard, and a packet of those frames that it does not list is lost. A packet gets
 * its sequence number when it is first sent, and until then waits in a flow queue.
 */
#ifndef MAC_ARQ_SENDER_H
#define MAC_ARQ_SENDER_H

#include <wiglan/phy.h>

#include "mac/arq/flow_queue.h"
#include "mac/arq/receipts.h"

struct sender_stats {
	uint64_t frames;	/* taken from the host */
	uint64_t payload_bytes; /* of those acknowledged, less their Ethernet headers */
	uint64_t transmissions;
	uint64_t retransmissions;
	uint64_t acknowledged;
	uint64_t lost;	      /* transmissions that did not arrive */
	uint64_t given_up;    /* after the last retry, or when the peer changed or left */
	uint64_t fragments;   /* of frames that no slot could hold at the rate in use */
	uint64_t aqm_dropped; /* to keep a flow's queue short */
};

struct sender {
	struct store *store;
	struct flow_queue queue;
	struct sender_entry {
		struct stored packet; /* with the header; none once it is done with */
		bool waiting;	      /* else it is in flight */
		uint16_t frame;	      /* in which it was last sent */
		uint16_t transmissions;
		uint16_t sent_bytes; /* of its frame, in fragments, since it began to wait */
		uint32_t serial;     /* that it had in the queue */
	} entries[ARQ_WINDOW];
	uint16_t oldest, end;
	size_t lost_bytes;    /* of the packets that wait to go again, as they add to a burst */
	unsigned int cramped; /* slots in a row that were too short for the next packet */
	unsigned int retries;
	struct receipts *receipts; /* needed only for frames with a cookie */
	struct sender_stats stats;
};

/* Starts from zeros. */
void sender_init(struct sender *s, struct store *store);

/* The packets that it has, whether queued or sent, and any gaps between the latter. */
static inline size_t sender_count(const struct sender *s)
{
	return s->queue.count + (uint16_t)(s->end - s->oldest);
}

static inline bool sender_has_room(const struct sender *s, size_t length)
{
	return sender_count(s) < ARQ_WINDOW && store_room(s->store, length + DATA_HEADER_BYTES) > 0;
}

/* Of all that waits to be sent, as it adds to a burst. */
static inline size_t sender_backlog_bytes(const struct sender *s)
{
	return s->lost_bytes + s->queue.bytes;
}

/* Marks the packets that it has been given so far. The second says when it is done with them all.
 */
static inline uint32_t sender_mark(const struct sender *s)
{
	return s->queue.serial;
}

bool sender_is_past(const struct sender *s, uint32_t mark);

/* What the next packet to be sent adds to a burst; 0 if there is none. */
size_t sender_next_bytes(const struct sender *s);

void sender_push(struct sender *s, const uint8_t *frame, size_t length, struct queueing how);

/* Makes room by dropping a packet of the longest flow, if any is queued. */
void sender_shed(struct sender *s);

/* A burst has at most two fragments: the end of one frame, and the start of the next. */
#define FRAGMENT_ROOM_BYTES (2 * (FRAGMENT_HEADER_BYTES + WIGLAN_MAX_FRAME))

struct burst_budget {
	size_t bytes;	      /* in this burst */
	size_t longest_bytes; /* in any burst: a packet that needs more is fragmented */
	size_t packets;
	uint16_t session, frame;
	double now_s, target_s; /* for CoDel */
	bool dot11;		/* the frames are 802.11's */
	uint8_t *fragment_room;
};

/* Lists the packets that fit, the lost ones first, and counts them as sent. */
size_t sender_fill(struct sender *s, const struct burst_budget *budget,
		   struct wiglan_packet *packets);

void sender_take_ack(struct sender *s, const struct block_ack *ack);

/* After a break in the link, whatever was in flight waits again. */
void sender_resume(struct sender *s);

/* For a new peer. What was ever sent is given up, since the old one may have delivered it. */
void sender_restart(struct sender *s);

/* Moves every packet that is not acknowledged to the queue of @heir. */
void sender_hand_over(struct sender *s, struct sender *heir);

/* Gives everything up. */
void sender_clear(struct sender *s);

#endif
