// SPDX-License-Identifier: GPL-2.0
/* LDPC encoding, with the same bit of several words in each byte. */
#include "base/util.h"
#include "dsp/simd/bytes.h"
#include "fec/kernels.h"

#define VECTORS DIV_ROUND_UP(LDPC_MAX_SIZE, WIDTH)

/* The bytes past the code's size hold nothing of use. */
struct block {
	vraw parts[VECTORS];
};

static inline struct block load_block(const uint8_t *from)
{
	struct block block;

	for (size_t v = 0; v < VECTORS; v++)
		block.parts[v] = load_bytes(from + v * WIDTH);
	return block;
}

static inline void store_block(uint8_t *to, struct block block)
{
	for (size_t v = 0; v < VECTORS; v++)
		store_bytes(to + v * WIDTH, block.parts[v]);
}

static inline struct block add(struct block a, struct block b)
{
	for (size_t v = 0; v < VECTORS; v++)
		a.parts[v] ^= b.parts[v];
	return a;
}

/* A block twice over, so that any turn is an offset. */
static inline void store_twice(uint8_t *ring, struct block block, size_t size)
{
	store_block(ring, block);
	store_block(ring + size, block);
}

static void ldpc_encode(const struct ldpc_code *code, uint8_t *words)
{
	size_t size = code->size, rows = code->rows, first = LDPC_COLUMNS - rows;
	_Alignas(64) uint8_t twice[LDPC_COLUMNS][LDPC_LANES], parity[LDPC_LANES];
	struct block sums[LDPC_MAX_ROWS], next = { 0 };

	for (size_t column = 0; column < first; column++)
		store_twice(twice[column], load_block(words + column * size), size);
	for (size_t row = 0; row < rows; row++) {
		const int8_t *shifts = code->shifts[row];
		struct block sum = { 0 };

#pragma GCC unroll 4
		for (size_t column = 0; column < first; column++)
			if (shifts[column] >= 0)
				sum = add(sum, load_block(twice[column] + shifts[column]));
		sums[row] = sum;
		next = add(next, sum);
	}
	store_twice(parity, next, size);

	for (size_t row = 0; row < rows; row++) {
		store_block(words + (first + row) * size, next);
		next = row ? add(next, sums[row]) : sums[0];
		if (code->shifts[row][first] >= 0)
			next = add(next, load_block(parity + code->shifts[row][first]));
	}
}

/* In both of these, the last vector overlaps the one before. */
static void slice(uint8_t *words, const int8_t *signs, size_t count, unsigned int word)
{
	vraw bit = each_byte(1 << word);

	if (count < WIDTH)
		fec_c.slice(words, signs, count, word);
	for (size_t next = 0; count >= WIDTH && next < count; next += WIDTH) {
		size_t n = MIN(next, count - WIDTH);
		vraw before = load_bytes(words + n);

		store_bytes(words + n, choose(where_equal(load_bytes(signs + n), each_byte(1)),
					      before | bit, before));
	}
}

static void unslice(int8_t *signs, const uint8_t *words, size_t count, unsigned int word)
{
	vraw bit = each_byte(1 << word);

	if (count < WIDTH)
		fec_c.unslice(signs, words, count, word);
	for (size_t next = 0; count >= WIDTH && next < count; next += WIDTH) {
		size_t n = MIN(next, count - WIDTH);

		store_bytes(signs + n, choose(where_equal(load_bytes(words + n) & bit, bit),
					      each_byte(1), each_byte(-1)));
	}
}

void LEVEL(ldpc_encoder_init)(struct fec_kernels *table)
{
	table->slice = slice;
	table->unslice = unslice;
	table->ldpc_encode = ldpc_encode;
}
