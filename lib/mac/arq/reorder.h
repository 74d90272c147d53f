/* SPDX-License-Identifier: GPL-2.0 */
/* The receiving half of selective-repeat ARQ: it holds packets until they are in order. */
#ifndef MAC_ARQ_REORDER_H
#define MAC_ARQ_REORDER_H

#include "mac/arq/store.h"

struct reorder_stats {
	uint64_t frames;	/* delivered in order */
	uint64_t payload_bytes; /* of those frames, less their Ethernet headers */
	uint64_t duplicates;
	uint64_t no_room; /* the host was too slow; the sender tries again */
	uint64_t skipped; /* the sender gave up on them */
};

#define REASSEMBLIES 16

struct reorder {
	struct store *store;
	struct stored packets[ARQ_WINDOW];
	/* Frames that come in fragments, by their sequence. Each has its first @filled bytes. */
	struct reassembly {
		struct stored packet;
		uint16_t sequence, filled;
	} reassemblies[REASSEMBLIES];
	uint16_t next;	    /* to deliver */
	uint16_t end;	    /* after the newest that has arrived */
	uint16_t abandoned; /* the sender will not send anything before this again */
	struct reorder_stats stats;
};

/* For a new peer, whose packets start at @first. What it held counts as skipped. */
void reorder_restart(struct reorder *r, uint16_t first);

/* Gives what it holds to @heir, which delivers that without waiting for what is missing. */
void reorder_hand_over(struct reorder *r, struct reorder *heir);

void reorder_put(struct reorder *r, uint16_t sequence, const uint8_t *frame, size_t length);
/* A fragment behind a gap is of no use. The sender then sends all of them again. */
void reorder_put_fragment(struct reorder *r, const struct fragment *fragment);
void reorder_abandon(struct reorder *r, uint16_t before);

/* Fills in @ack from its first packet on, with runs of up to @most_bits. */
void reorder_make_ack(const struct reorder *r, struct block_ack *ack, unsigned int most_bits);

/* The next frame in order, or NULL. It stays until reorder_pop(). */
const uint8_t *reorder_peek(struct reorder *r, size_t *length);
void reorder_pop(struct reorder *r);

#endif
