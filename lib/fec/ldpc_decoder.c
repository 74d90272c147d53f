// SPDX-License-Identifier: GPL-2.0
/* Layered min-sum decoding, which stops at the first codeword. */
#include <string.h>

#include "base/util.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"

#define MAX_ITERATIONS	 30
#define TIRING_FAILURES	 12
#define TIRED_ITERATIONS 4
#define ALL_WAYS	 ((1u << LDPC_WAYS) - 1)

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
	bool tired = d->tires && d->failed_in_a_row >= TIRING_FAILURES;
	unsigned int found, most = tired ? TIRED_ITERATIONS : MAX_ITERATIONS;

	fec.ldpc_iterate(d, d->fresh);
	d->fresh = 0;
	found = fec.ldpc_check(d, d->busy);

	for (unsigned int i = 0; i < LDPC_WAYS; i++) {
		struct ldpc_way *way = &d->ways[i];
		bool codeword = found >> i & 1;

		if (!(d->busy >> i & 1) || (++way->iterations < most && !codeword))
			continue;
		fec.ldpc_unload(d, i, data);
		memcpy(way->data, data, way->bytes);
		d->busy &= ~(1u << i);
		d->failed_in_a_row = codeword ? 0 : d->failed_in_a_row + 1;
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
