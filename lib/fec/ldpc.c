// SPDX-License-Identifier: GPL-2.0
/* LDPC encoding, and layered min-sum decoding that stops at the first codeword. */
#include <string.h>

#include "base/util.h"
#include "fec/kernels.h"

#define MAX_ITERATIONS 30

/* Blocks here hold 0 and 1, padded so that the compiler's vector code needs no tail. */
#define PADDED 96

static void add_block(uint8_t *restrict sum, const uint8_t *restrict block)
{
	for (size_t i = 0; i < PADDED; i++)
		sum[i] ^= block[i];
}

/*
 * The parity part is one column of weight 3, whose shifts add up to the identity, and then a double
 * diagonal. So the sum of all rows is the first parity block, and each row then gives the next.
 */
void ldpc_encode(const struct ldpc_code *code, int8_t *word)
{
	uint8_t twice[LDPC_COLUMNS][2 * PADDED], sums[LDPC_MAX_ROWS][PADDED] = { 0 },
						 next[PADDED] = { 0 };
	size_t size = code->size, first = LDPC_COLUMNS - code->rows;

	for (size_t column = 0; column < first; column++) {
		for (size_t i = 0; i < size; i++)
			next[i] = word[column * size + i] > 0;
		memcpy(twice[column], next, PADDED);
		memcpy(twice[column] + size, next, PADDED);
	}
	memset(next, 0, PADDED);
	for (size_t row = 0; row < code->rows; row++) {
		for (size_t column = 0; column < first; column++)
			if (code->shifts[row][column] >= 0)
				add_block(sums[row], twice[column] + code->shifts[row][column]);
		add_block(next, sums[row]);
	}
	memcpy(twice[first], next, PADDED);
	memcpy(twice[first] + size, next, PADDED);

	for (size_t row = 0; row < code->rows; row++) {
		for (size_t i = 0; i < size; i++)
			word[(first + row) * size + i] = (int8_t)(2 * next[i] - 1);
		if (!row)
			memset(next, 0, PADDED);
		add_block(next, sums[row]);
		if (code->shifts[row][first] >= 0)
			add_block(next, twice[first] + code->shifts[row][first]);
	}
}

/* A layer leaves each of its columns in its own turn, which saves turning it back. */
static void set_up(struct ldpc_decoder *d, const struct ldpc_code *code)
{
	uint8_t turns[LDPC_COLUMNS];
	size_t edges = 0;

	for (size_t row = 0; row < code->rows; row++)
		for (size_t column = 0; column < LDPC_COLUMNS; column++)
			if (code->shifts[row][column] >= 0)
				d->turns[column] = code->shifts[row][column];
	memcpy(turns, d->turns, sizeof(turns));

	for (size_t row = 0; row < code->rows; row++) {
		struct ldpc_layer *layer = &d->layers[row], *check = &d->checks[row];

		*layer = (struct ldpc_layer){ .size = code->size, .messages = d->messages + edges };
		for (size_t column = 0; column < LDPC_COLUMNS; column++) {
			int8_t shift = code->shifts[row][column], *beliefs = d->beliefs[column];

			if (shift < 0)
				continue;
			check->in[layer->degree] =
				beliefs + (shift + code->size - d->turns[column]) % code->size;
			layer->in[layer->degree] =
				beliefs + (shift + code->size - turns[column]) % code->size;
			layer->out[layer->degree++] = beliefs;
			turns[column] = shift;
		}
		check->size = code->size;
		check->degree = layer->degree;
		edges += layer->degree;
	}
	d->code = code;
}

/* Soft bits are halved, to leave room for the checks' messages. */
static void load(struct ldpc_decoder *d, const int8_t *word)
{
	size_t size = d->code->size;
	int8_t halved[LDPC_MAX_BITS];

	for (size_t i = 0; i < LDPC_COLUMNS * size; i++)
		halved[i] = (int8_t)(-word[i] / 2);
	for (size_t column = 0; column < LDPC_COLUMNS; column++) {
		const int8_t *block = halved + column * size;
		size_t turn = d->turns[column];

		memcpy(d->beliefs[column], block + turn, size - turn);
		memcpy(d->beliefs[column] + size - turn, block, size);
		memcpy(d->beliefs[column] + 2 * size - turn, block, turn);
	}
}

static void unload(const struct ldpc_decoder *d, int8_t *restrict word)
{
	size_t size = d->code->size;

	for (size_t column = 0; column < LDPC_COLUMNS - d->code->rows; column++)
		memcpy(word + column * size, d->beliefs[column] + size - d->turns[column], size);
	for (size_t i = 0; i < ldpc_data_bits(d->code); i++)
		word[i] = (int8_t)~word[i];
}

static bool is_codeword(const struct ldpc_decoder *d)
{
	for (size_t row = 0; row < d->code->rows; row++)
		if (!fec.ldpc_check(&d->checks[row]))
			return false;
	return true;
}

int ldpc_decode(struct ldpc_decoder *d, const struct ldpc_code *code, int8_t *word)
{
	int iterations = 0;

	if (d->code != code)
		set_up(d, code);
	load(d, word);
	for (; !is_codeword(d); iterations++) {
		if (iterations == MAX_ITERATIONS) {
			iterations = -1;
			break;
		}
		if (!iterations)
			memset(d->messages, 0, sizeof(d->messages));
		for (size_t row = 0; row < code->rows; row++)
			fec.ldpc_update(&d->layers[row]);
	}
	unload(d, word);
	return iterations;
}
