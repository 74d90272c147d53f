/* SPDX-License-Identifier: GPL-2.0 */
/* The quasi-cyclic LDPC codes of 802.11n. */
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
#define LDPC_LANES     128 /* LDPC_MAX_SIZE, in whole vectors */

struct ldpc_code {
	unsigned int size; /* of a block of the parity-check matrix */
	unsigned int rows;
	/* In the block, check i takes bit (i + shift) mod size. A negative shift is no block. */
	int8_t shifts[LDPC_MAX_ROWS][LDPC_COLUMNS];
};

extern const struct ldpc_code ldpc_codes[LDPC_LENGTHS][LDPC_RATES];

/* One row of blocks: checks that share no bit, and so can all be updated at once. */
struct ldpc_layer {
	unsigned int size, degree;
	const int8_t
		*in[LDPC_COLUMNS]; /* each block's beliefs, turned to line up with the checks */
	int8_t *out[LDPC_COLUMNS]; /* where they go back, twice over, in that same turn */
	int8_t (*messages)[LDPC_LANES];
};

struct ldpc_decoder {
	/* Held twice over, so that any turn is just an offset. Here negative means a one. */
	_Alignas(64) int8_t beliefs[LDPC_COLUMNS][2 * LDPC_LANES];
	int8_t messages[LDPC_MAX_EDGES][LDPC_LANES];
	const struct ldpc_code *code;		 /* that the layers are set up for */
	struct ldpc_layer layers[LDPC_MAX_ROWS]; /* as an iteration finds the beliefs */
	struct ldpc_layer checks[LDPC_MAX_ROWS]; /* as it leaves them */
	uint8_t turns[LDPC_COLUMNS];		 /* of each column between iterations */
};

static inline size_t ldpc_data_bits(const struct ldpc_code *code)
{
	return (LDPC_COLUMNS - code->rows) * code->size;
}

/* Given the data as -1 and +1 at the start of @word, fills in the parity after it. */
void ldpc_encode(const struct ldpc_code *code, int8_t *word);

/*
 * Decodes @word in place, from soft bits to the beliefs about its data. Returns the iterations
 * used, or -1 if it found no codeword. @decoder starts zeroed.
 */
int ldpc_decode(struct ldpc_decoder *decoder, const struct ldpc_code *code, int8_t *word);

#endif
