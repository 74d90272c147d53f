// SPDX-License-Identifier: GPL-2.0
/* Viterbi's forward pass, with a run in each quarter of a vector. */
#include "base/util.h"
#include "dsp/simd/bytes.h"
#include "fec/kernels.h"

#define PARTS (VITERBI_STATES / 16) /* vectors that hold the states of a run */

struct trellis {
	vraw costs[PARTS], paths[PARTS];
};

/* From the 16 states of part @half and their twins 32 on, to parts 2 @half and 2 @half + 1. */
UNROLLED void butterflies(struct trellis *next, const struct trellis *t, size_t half, vraw same,
			  vraw inverse)
{
	vraw costs[2], paths[2];

	for (size_t input = 0; input < 2; input++) {
		vraw low = add_unsigned(t->costs[half], input ? inverse : same);
		vraw high = add_unsigned(t->costs[half + 2], input ? same : inverse);

		costs[input] = least(low, high);
		paths[input] =
			choose(where_equal(costs[input], low), t->paths[half], t->paths[half + 2]);
	}
	next->costs[2 * half] = zip_low_halves(costs[0], costs[1]);
	next->costs[2 * half + 1] = zip_high_halves(costs[0], costs[1]);
	next->paths[2 * half] = zip_low_halves(paths[0], paths[1]);
	next->paths[2 * half + 1] = zip_high_halves(paths[0], paths[1]);
}

/* The first four bytes of @prices are what it costs to have sent each pair of bits. */
UNROLLED void step(struct trellis *t, vraw sent[2][2], vraw prices)
{
	struct trellis next;

	for (size_t half = 0; half < 2; half++)
		butterflies(&next, t, half, shuffle(prices, sent[half][0]),
			    shuffle(prices, sent[half][1]));
	*t = next;
}

/* For each of four steps, from the costs of A as 0 and 1 and of B as 0 and 1, to those of pairs. */
static inline vraw price_pairs(vraw singles)
{
	static const int8_t of_a[16] = { 0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13 };
	static const int8_t of_b[16] = { 2, 2, 3, 3, 6, 6, 7, 7, 10, 10, 11, 11, 14, 14, 15, 15 };

	return add_bytes(shuffle(singles, in_each_quarter(of_a)),
			 shuffle(singles, in_each_quarter(of_b)));
}

static inline vraw least_cost(const struct trellis *t)
{
	vraw x = least(least(t->costs[0], t->costs[1]), least(t->costs[2], t->costs[3]));

	x = least(x, move_down(x, 8));
	x = least(x, move_down(x, 4));
	x = least(x, move_down(x, 2));
	x = least(x, move_down(x, 1));
	return shuffle(x, (vraw){ 0 });
}

UNROLLED void run_leg(struct trellis *t, vraw sent[2][2], vraw llrs)
{
	vraw positive = positive_part(llrs);
	vraw for_zero = halve(positive), for_one = halve(subtract_bytes(positive, llrs));
	vraw prices = price_pairs(zip_low_halves(for_zero, for_one));

#pragma GCC unroll 8
	for (size_t n = 0; n < 8; n++, prices = move_down(prices, 4)) {
		if (n == 4)
			prices = price_pairs(zip_high_halves(for_zero, for_one));
		for (size_t part = 1; n == 6 && part < PARTS; part++)
			t->paths[part] |= each_byte((int)part);
		step(t, sent, prices);
	}
}

static void run(uint8_t (*paths)[VITERBI_STATES], const int8_t *pairs, size_t legs, size_t stride)
{
	vraw sent[2][2], origins[PARTS], lowest = { 0 };
	uint8_t outputs[VITERBI_STATES], numbers[VITERBI_STATES];
	struct trellis t = { 0 };

	for (size_t state = 0; state < VITERBI_STATES; state++) {
		outputs[state] = (uint8_t)conv_outputs(2 * state);
		numbers[state] = (uint8_t)(state << 2);
	}
	for (size_t part = 0; part < PARTS; part++) {
		sent[part % 2][part / 2] = in_each_quarter(outputs + 16 * part);
		origins[part] = in_each_quarter(numbers + 16 * part);
	}

	for (size_t leg = 0; leg < legs; leg++) {
		for (size_t part = 0; part < PARTS; part++) {
			t.costs[part] = subtract_bytes(t.costs[part], lowest);
			t.paths[part] = origins[part];
		}
		lowest = least_cost(&t);
		run_leg(&t, sent, load_quarters(pairs + 16 * leg, 16 * stride));
		for (size_t part = 0; part < PARTS; part++)
			store_quarters(paths[leg] + 16 * part, VITERBI_STATES * stride,
				       t.paths[part]);
	}
}

static void viterbi(uint8_t (*paths)[VITERBI_STATES], const int8_t *pairs, size_t legs,
		    size_t stride)
{
	for (size_t pass = stride ? VITERBI_RUNS / QUARTERS : 1; pass-- > 0;) {
		size_t first = pass * QUARTERS * stride;

		run(paths + first, pairs + 16 * first, legs, stride);
	}
}

void LEVEL(viterbi_init)(struct fec_kernels *table)
{
	table->viterbi = viterbi;
}
