/* SPDX-License-Identifier: GPL-2.0 */
/* What became of the frames whose host asked to be told: their transmit status, oldest first. */
#ifndef MAC_ARQ_RECEIPTS_H
#define MAC_ARQ_RECEIPTS_H

#include <stdbool.h>
#include <stdint.h>

/* More than a store holds, so there is room even if every frame is given up at once. */
#define MAX_RECEIPTS 32768

struct receipt {
	uint32_t cookie; /* the host's name for the frame; never 0 */
	uint16_t transmissions;
	bool acknowledged;
};

/* Starts from zeros. */
struct receipts {
	struct receipt items[MAX_RECEIPTS];
	uint32_t first, next;
};

static inline uint32_t receipts_count(const struct receipts *r)
{
	return r->next - r->first;
}

/* Does nothing for a frame without a cookie. */
static inline void receipts_add(struct receipts *r, struct receipt receipt)
{
	if (receipt.cookie && receipts_count(r) < MAX_RECEIPTS)
		r->items[r->next++ % MAX_RECEIPTS] = receipt;
}

/* There must be one. */
static inline struct receipt receipts_take(struct receipts *r)
{
	return r->items[r->first++ % MAX_RECEIPTS];
}

#endif
