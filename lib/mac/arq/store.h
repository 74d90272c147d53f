/* SPDX-License-Identifier: GPL-2.0 */
/* Room for packets, which all of a station's peers share. */
#ifndef MAC_ARQ_STORE_H
#define MAC_ARQ_STORE_H

#include <sys/queue.h>

#include <linux/wiglan_ring.h>

#include "base/pool.h"
#include "mac/messages.h"

/* Three frames are in flight before a loss is known, and it may be lost again. */
#define ARQ_WINDOW 4096

#define STORE_USUAL_BYTES 1600
#define STORE_JUMBO_BYTES (WIGLAN_MAX_FRAME + DATA_HEADER_BYTES)
#define STORE_USUAL_COUNT 16384
#define STORE_JUMBO_COUNT 2048

/* What was freed last is used next, so memory that is never needed is never touched. */
struct store {
	struct shelf {
		uint8_t *memory;
		size_t bytes, count;
		size_t touched, free;
		uint16_t *freed;
		struct queued *queued;
	} usual, jumbo;
};

/* A packet in a store. Its length tells the shelf, and is 0 for none. */
struct stored {
	uint16_t place, length;
};

/* What a flow queue keeps beside a packet. */
struct queued {
	struct stored packet;
	uint32_t serial;
	uint32_t cookie; /* this stays for as long as the packet is in the store */
	double since_s;
	bool droppable;
	STAILQ_ENTRY(queued) link;
};

void store_init(struct store *store, struct pool *pool);

/* The share of the places for a packet of @length that is still free. */
float store_room(const struct store *store, size_t length);

/* There must be room. */
struct stored store_take(struct store *store, size_t length);
uint8_t *store_at(const struct store *store, struct stored packet);
struct queued *store_queued(const struct store *store, struct stored packet);

/* Harmless if *@packet is none, which it then is. */
void store_release(struct store *store, struct stored *packet);

/* How far @a is ahead of @b, for sequence and frame numbers that wrap. */
static inline int ahead(uint16_t a, uint16_t b)
{
	return (int16_t)(a - b);
}

#endif
