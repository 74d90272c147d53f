/* SPDX-License-Identifier: GPL-2.0 */
/* The sizes of a data field: SERVICE, the PSDU, padding and any tail, before and after coding. */
#ifndef PHY_DOT11_DATA_FIELD_H
#define PHY_DOT11_DATA_FIELD_H

#include "fec/ldpc_field.h"
#include "phy/dot11/ppdu.h"

#define MAX_ENCODERS 6

/* Room for the coded bits of the longest burst, for each stream on each subchannel. */
#define MAX_CODED_BITS 1100000

struct data_field {
	size_t symbol_bits;  /* that a symbol has room for */
	size_t coded_bits;   /* that it carries, which may be one less with DCM */
	size_t last_bits;    /* the same for the last one, or the last two with STBC */
	size_t last_symbols; /* how many those are */
	size_t total_bits;   /* coded, in all symbols */

	size_t data_bits;  /* before coding */
	size_t tail_start; /* among those. 802.11a and n have their padding after the tail */
	size_t psdu_bytes;
	size_t encoders; /* of the convolutional code, which take the data bits in turn */
	struct ldpc_field ldpc;
};

/* Sets the symbols that @p->psdu_bytes need, and how much of the last. */
void data_field_fit(struct ppdu *p);

/* For a mode without fault. Returns false if the symbols cannot hold a packet. */
bool data_field_plan(struct data_field *f, const struct ppdu *p);

static inline size_t data_field_bits_in(const struct data_field *f, const struct ppdu *p,
					size_t symbol)
{
	return symbol + f->last_symbols < p->symbols ? f->coded_bits : f->last_bits;
}

/* In Mb/s, for a mode without fault. */
double data_field_bitrate(const struct ppdu *p);

#endif
