/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The quasi-cyclic LDPC codes of 802.11n.
 *
 * The decoder works on three words at once, each in every third lane, because three blocks of 81
 * bits nearly fill four vectors of 64. A word leaves its *way* as soon as it is a codeword and the
 * next takes its place, so a slow word holds up no other, and all stays in the first-level cache.
 */
#ifndef FEC_LDPC_H
#define FEC_LDPC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LDPC_LENGTHS   3 /* 648, 1296 and 1944 bits */
#define LDPC_RATES     4 /* 1/2, 2/3, 3/4 and 5/6 */
#define LDPC_COLUMNS   24
#define LDPC_MAX_ROWS  12
#define LDPC_MAX_EDGES 88
#define LDPC_MAX_SIZE  81
#define LDPC_MAX_BITS  (LDPC_COLUMNS * LDPC_MAX_SIZE)
#define LDPC_MAX_BYTES (LDPC_MAX_BITS / 8)

#define LDPC_SLICES 8 /* words that are encoded at once */

#define LDPC_WAYS     3
#define LDPC_LANES    256 /* LDPC_WAYS * LDPC_MAX_SIZE, in whole vectors */
#define LDPC_PIECE    32  /* lanes that are read from one place */
#define LDPC_OVERHANG 64  /* lanes in the widest vector */
#define LDPC_RING     (LDPC_LANES + LDPC_OVERHANG)

#define LDPC_WORD_ROOM (LDPC_MAX_BITS + 2 * LDPC_OVERHANG) /* of a buffer for one word */

struct ldpc_code {
	unsigned int size; /* of a block of the parity-check matrix */
	unsigned int rows;
	/* In the block, check i takes bit (i + shift) mod size. A negative shift is no block. */
	int8_t shifts[LDPC_MAX_ROWS][LDPC_COLUMNS];
};

extern const struct ldpc_code ldpc_codes[LDPC_LENGTHS][LDPC_RATES];

/*
 * One row of blocks: checks that share no bit, and so can all be updated at once. A column's
 * beliefs lie in a ring whose start is repeated after its end, so a vector can be read from any
 * turn. A layer writes them back in its own turn, which saves turning them again.
 */
struct ldpc_layer {
	unsigned int degree, first_edge;
	uint16_t in[LDPC_LANES / LDPC_PIECE][LDPC_COLUMNS]; /* where each piece of each block is */
	uint16_t out[LDPC_COLUMNS];
};

struct ldpc_stats {
	uint64_t words, iterations;
	uint64_t failures; /* words that did not become codewords */
};

struct ldpc_decoder {
	_Alignas(64) int8_t beliefs[LDPC_COLUMNS * LDPC_RING]; /* negative means a one */
	int8_t messages[LDPC_MAX_EDGES][LDPC_LANES];

	const struct ldpc_code *code;		 /* that the rest is set up for */
	struct ldpc_layer layers[LDPC_MAX_ROWS]; /* as an iteration finds the beliefs */
	struct ldpc_layer checks[LDPC_MAX_ROWS]; /* as it leaves them */
	struct ldpc_layer upright;		 /* the same, for all columns unturned */
	uint8_t turns[LDPC_COLUMNS];		 /* of each column between iterations */

	struct ldpc_way {
		uint8_t *data;
		size_t bytes;
		unsigned int iterations;
	} ways[LDPC_WAYS];
	unsigned int busy, fresh; /* masks of ways */
	unsigned int failed_in_a_row;
	unsigned int
		tires; /* if set, a run of failures cuts the iterations until a word succeeds */
	struct ldpc_stats stats;
};

static inline size_t ldpc_word_bits(const struct ldpc_code *code)
{
	return LDPC_COLUMNS * (size_t)code->size;
}

static inline size_t ldpc_data_bits(const struct ldpc_code *code)
{
	return (LDPC_COLUMNS - code->rows) * (size_t)code->size;
}

static inline size_t ldpc_parity_bits(const struct ldpc_code *code)
{
	return code->rows * (size_t)code->size;
}

static inline size_t ldpc_lanes(const struct ldpc_decoder *d)
{
	return LDPC_WAYS * (size_t)d->code->size;
}

#endif
