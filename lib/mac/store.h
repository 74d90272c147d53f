/* SPDX-License-Identifier: GPL-2.0 */
/* Room for a window of packets, by sequence number. */
#ifndef MAC_STORE_H
#define MAC_STORE_H

#include <linux/wiglan_ring.h>

#include "base/pool.h"
#include "mac/messages.h"

/* Three frames are in flight before a loss is known, and it may be lost again. */
#define ARQ_WINDOW 4096

#define STORE_USUAL_BYTES 1600
#define STORE_JUMBO_BYTES (WIGLAN_MAX_FRAME + DATA_HEADER_BYTES)

/* Jumbo frames have memory apart, which is never touched unless they are used. */
struct store {
	uint8_t (*usual)[STORE_USUAL_BYTES];
	uint8_t (*jumbo)[STORE_JUMBO_BYTES];
};

static inline void store_init(struct store *store, struct pool *pool)
{
	store->usual = pool_alloc(pool, ARQ_WINDOW, sizeof(*store->usual));
	store->jumbo = pool_alloc(pool, ARQ_WINDOW, sizeof(*store->jumbo));
}

static inline uint8_t *store_at(const struct store *store, uint16_t sequence, size_t length)
{
	return length <= STORE_USUAL_BYTES ? store->usual[sequence % ARQ_WINDOW] :
					     store->jumbo[sequence % ARQ_WINDOW];
}

/* How far @a is ahead of @b, for sequence and frame numbers that wrap. */
static inline int ahead(uint16_t a, uint16_t b)
{
	return (int16_t)(a - b);
}

#endif
