// SPDX-License-Identifier: GPL-2.0
/* LDPC encoding, and layered min-sum decoding that stops at the first codeword. */
#include <string.h>

#include "base/util.h"
#include "fec/bits.h"
#include "fec/kernels.h"

#define MAX_ITERATIONS 30
#define ALL_WAYS       ((1u << LDPC_WAYS) - 1)

/* The encoder holds a block as one, two or three limbs. */
#define LIMB	  27U
#define LIMB_MASK ((1u << LIMB) - 1)
#define MAX_LIMBS (LDPC_MAX_SIZE / LIMB)

struct block {
	uint32_t limbs[MAX_LIMBS];
};

/* Each limb with the next above it, round and round, so that any turn is one shift a limb. */
struct wheel {
	uint64_t pairs[2 * MAX_LIMBS];
};

static inline struct wheel make_wheel(struct block block, size_t limbs)
{
	struct wheel wheel;

	for (size_t i = 0; i < ARRAY_SIZE(wheel.pairs); i++)
		wheel.pairs[i] = (block.limbs[i % limbs] & LIMB_MASK) |
				 (uint64_t)block.limbs[(i + 1) % limbs] << LIMB;
	return wheel;
}

/* The bits above a limb hold nothing of use. */
static inline void add_turned(struct block *sum, const struct wheel *wheel, int shift)
{
	for (size_t i = 0; shift >= 0 && i < MAX_LIMBS; i++)
		sum->limbs[i] ^= (uint32_t)(wheel->pairs[shift / LIMB + i] >> shift % LIMB);
}

static inline void add_block(struct block *sum, struct block block)
{
	for (size_t i = 0; i < MAX_LIMBS; i++)
		sum->limbs[i] ^= block.limbs[i];
}

/*
 * The parity part is one column of weight 3, whose shifts add up to the identity, and then a double
 * diagonal. So the sum of all rows is the first parity block, and each row then gives the next.
 */
UNROLLED void encode(const struct ldpc_code *code, const uint8_t *data, uint8_t *parity,
		     size_t limbs)
{
	size_t first = LDPC_COLUMNS - code->rows;
	struct block sums[LDPC_MAX_ROWS], next = { 0 };
	struct bit_packer packer = { .next = parity };
	struct wheel wheels[LDPC_COLUMNS];

	for (size_t column = 0; column < first; column++) {
		struct block block;

		for (size_t i = 0; i < limbs; i++)
			block.limbs[i] = (uint32_t)bits_at(data, (column * limbs + i) * LIMB, LIMB);
		wheels[column] = make_wheel(block, limbs);
	}
	for (size_t row = 0; row < code->rows; row++) {
		struct block sum = { 0 };

		for (size_t column = 0; column < first; column++)
			add_turned(&sum, &wheels[column], code->shifts[row][column]);
		sums[row] = sum;
		add_block(&next, sum);
	}
	wheels[first] = make_wheel(next, limbs);

	for (size_t row = 0; row < code->rows; row++) {
		for (size_t i = 0; i < limbs; i++)
			bits_append(&packer, next.limbs[i] & LIMB_MASK, LIMB);
		if (!row)
			next = (struct block){ 0 };
		add_block(&next, sums[row]);
		add_turned(&next, &wheels[first], code->shifts[row][first]);
	}
}

void ldpc_encode(const struct ldpc_code *code, const uint8_t *data, uint8_t *parity)
{
	if (code->size == 3 * LIMB)
		encode(code, data, parity, 3);
	else if (code->size == 2 * LIMB)
		encode(code, data, parity, 2);
	else
		encode(code, data, parity, 1);
}

/* Adds a block that reads, in the turn @wanted, a @ring that was written in the turn @held. */
static void add_edge(struct ldpc_layer *layer, size_t size, size_t ring, size_t held, size_t wanted)
{
	size_t lane = LDPC_WAYS * (wanted + size - held);

	for (size_t piece = 0; piece < ARRAY_SIZE(layer->in); piece++, lane += LDPC_PIECE)
		layer->in[piece][layer->degree] = (uint16_t)(ring + lane % (LDPC_WAYS * size));
	layer->out[layer->degree++] = (uint16_t)ring;
}

static void set_up_column(struct ldpc_decoder *d, size_t column)
{
	const struct ldpc_code *code = d->code;
	size_t ring = column * LDPC_RING, turn = 0;

	for (size_t row = 0; row < code->rows; row++)
		if (code->shifts[row][column] >= 0)
			turn = (uint8_t)code->shifts[row][column];
	d->turns[column] = (uint8_t)turn;
	add_edge(&d->upright, code->size, ring, turn, 0);

	for (size_t row = 0; row < code->rows; row++) {
		size_t shift = (uint8_t)code->shifts[row][column];

		if (code->shifts[row][column] < 0)
			continue;
		add_edge(&d->checks[row], code->size, ring, d->turns[column], shift);
		add_edge(&d->layers[row], code->size, ring, turn, shift);
		turn = shift;
	}
}

static void set_up(struct ldpc_decoder *d, const struct ldpc_code *code)
{
	d->code = code;
	d->upright.degree = 0;
	for (size_t row = 0; row < code->rows; row++) {
		d->layers[row].degree = 0;
		d->checks[row].degree = 0;
	}
	for (size_t column = 0; column < LDPC_COLUMNS; column++)
		set_up_column(d, column);
	for (size_t row = 1; row < code->rows; row++)
		d->layers[row].first_edge =
			d->layers[row - 1].first_edge + d->layers[row - 1].degree;
}

/* A new word is not checked first: a check of its own would cost as much as its share of this. */
static void iterate(struct ldpc_decoder *d)
{
	uint8_t data[LDPC_MAX_BYTES];
	unsigned int found;

	fec.ldpc_iterate(d, d->fresh);
	d->fresh = 0;
	found = fec.ldpc_check(d, d->busy);

	for (unsigned int i = 0; i < LDPC_WAYS; i++) {
		struct ldpc_way *way = &d->ways[i];
		bool codeword = found >> i & 1;

		if (!(d->busy >> i & 1) || (++way->iterations < MAX_ITERATIONS && !codeword))
			continue;
		fec.ldpc_unload(d, i, data);
		memcpy(way->data, data, way->bytes);
		d->busy &= ~(1u << i);
		d->stats.words++;
		d->stats.iterations += way->iterations;
		d->stats.failures += !codeword;
	}
}

void ldpc_submit(struct ldpc_decoder *d, const struct ldpc_code *code, const int8_t *word,
		 uint8_t *data, size_t bytes)
{
	unsigned int way;

	if (d->code != code) {
		ldpc_finish(d);
		set_up(d, code);
	}
	while (d->busy == ALL_WAYS)
		iterate(d);

	way = __builtin_ctz(~d->busy);
	fec.ldpc_load(d, way, word);
	d->ways[way] = (struct ldpc_way){ data, bytes };
	d->busy |= 1u << way;
	d->fresh |= 1u << way;
}

void ldpc_finish(struct ldpc_decoder *d)
{
	while (d->busy)
		iterate(d);
}
