// SPDX-License-Identifier: GPL-2.0
/* Convolutional encoding, and the work around the Viterbi kernel: depuncturing and traceback. */
#include <string.h>

#include "base/util.h"
#include "fec/bits.h"
#include "fec/conv.h"
#include "fec/kernels.h"

#define BATCH	1920UL /* steps encoded at a time: whole words, and whole periods of any pattern */
#define LEAD_IN 10UL   /* steps */
/* After this a run has forgotten how it started: twice what rate 5/6 needs. */
#define WARM_UP_LEGS 24

/* Which of the outputs A0 B0 A1 B1 ... are sent. */
static const struct puncturing patterns[] = {
	[WIGLAN_CONV_1_2] = { 2, 2, { 1, 1 } },
	[WIGLAN_CONV_2_3] = { 4, 3, { 1, 1, 1, 0 } },
	[WIGLAN_CONV_3_4] = { 6, 4, { 1, 1, 1, 0, 0, 1 } },
	[WIGLAN_CONV_5_6] = { 10, 6, { 1, 1, 1, 0, 0, 1, 1, 0, 0, 1 } },
};

size_t conv_coded_bits(enum wiglan_code code, size_t steps)
{
	const struct puncturing *pattern = &patterns[code];
	size_t bits = 2 * steps / pattern->period * pattern->kept;

	for (size_t i = 0; i < 2 * steps % pattern->period; i++)
		bits += pattern->keep[i];
	return bits;
}

size_t conv_steps(enum wiglan_code code, size_t coded_bits)
{
	return coded_bits / patterns[code].kept * patterns[code].period / 2;
}

/* Moves bit i of 32 to bit 2i. */
static uint64_t open_up(uint64_t x)
{
	x = (x | x << 16) & 0x0000ffff0000ffff;
	x = (x | x << 8) & 0x00ff00ff00ff00ff;
	x = (x | x << 4) & 0x0f0f0f0f0f0f0f0f;
	x = (x | x << 2) & 0x3333333333333333;
	return (x | x << 1) & 0x5555555555555555;
}

/* From three bytes of input, above the byte before them, to their 24 pairs of outputs. */
static uint64_t encode_word(uint32_t inputs)
{
	uint64_t opened = open_up(inputs), outputs = 0;

	for (unsigned int age = 0; age <= CONV_TAIL_BITS; age++) {
		outputs ^= CONV_TAPS_A >> age & 1 ? opened << 2 * age : 0;
		outputs ^= CONV_TAPS_B >> age & 1 ? opened << (2 * age + 1) : 0;
	}
	return outputs >> 16;
}

size_t conv_encode(enum wiglan_code code, const uint8_t *data, size_t bits, size_t tail_bits,
		   int8_t *coded)
{
	size_t steps = bits + tail_bits;
	uint8_t before = 0;

	for (size_t done = 0; done < steps; done += BATCH) {
		size_t count = MIN(steps - done, BATCH), given = MIN(bits - MIN(bits, done), BATCH);
		uint8_t inputs[1 + BATCH / 8 + BITS_SLACK] = { before };
		uint8_t outputs[2 * BATCH / 8 + BITS_SLACK];
		struct bit_packer packer = { .next = outputs };
		int8_t signs[2 * BATCH];

		if (given)
			memcpy(inputs + 1, data + done / 8, DIV_ROUND_UP(given, 8));
		inputs[1 + given / 8] &= (1 << given % 8) - 1;
		before = inputs[BATCH / 8];

		for (size_t n = 0; n < count; n += 24)
			bits_append(&packer, encode_word((uint32_t)bits_at(inputs, n, 32)), 48);
		fec.spread(signs, outputs, DIV_ROUND_UP(2 * count, 8));
		fec.puncture(coded + conv_coded_bits(code, done), signs, &patterns[code],
			     2 * count);
	}
	return conv_coded_bits(code, steps);
}

/* A leg's path tells the byte two legs before it, given a lead-in of ten steps. */
static size_t legs_for(size_t data_bits)
{
	return DIV_ROUND_UP(data_bits, 8) + 2;
}

void conv_decoder_init(struct conv_decoder *decoder, struct pool *pool)
{
	decoder->pairs = pool_alloc(pool, legs_for(CONV_MAX_BITS), 16);
	decoder->paths = pool_alloc(pool, legs_for(CONV_MAX_BITS), VITERBI_STATES);
}

static uint8_t reverse(uint8_t byte)
{
	byte = (uint8_t)(byte >> 4 | byte << 4);
	byte = (uint8_t)((byte >> 2 & 0x33) | (byte & 0x33) << 2);
	return (uint8_t)((byte >> 1 & 0x55) | (byte & 0x55) << 1);
}

/*
 * Each leg waits for the last, so there are as many traces as runs. All but the last start in a
 * state that is a guess, and the next trace writes over what they give before they find the path.
 */
static void trace_back(const uint8_t *paths, uint8_t *data, size_t legs, size_t stride)
{
	size_t states[VITERBI_RUNS] = { 0 };

	for (size_t leg = legs; leg-- > 2;) {
#pragma GCC unroll 4
		for (size_t run = 0; run < VITERBI_RUNS; run++) {
			size_t at = leg + run * stride;
			uint8_t path = paths[at * VITERBI_STATES + states[run]];

			data[at - 2] = path;
			states[run] = path >> 2;
		}
	}
}

/* The encoder rests in state 0 before and after the block, as if it sent certain zeros. */
void conv_decode(struct conv_decoder *decoder, enum wiglan_code code, const int8_t *llrs,
		 uint8_t *data, size_t data_bits)
{
	size_t legs = legs_for(data_bits), count = 2 * (data_bits + CONV_TAIL_BITS);
	size_t stride = (legs - MIN(legs, WARM_UP_LEGS)) / VITERBI_RUNS, run_legs;
	int8_t *pairs = decoder->pairs;

	memset(pairs, INT8_MIN, 2 * LEAD_IN);
	fec.depuncture(pairs + 2 * LEAD_IN, llrs, &patterns[code], count);
	memset(pairs + 2 * LEAD_IN + count, INT8_MIN, 16 * legs - 2 * LEAD_IN - count);

	run_legs = legs - (VITERBI_RUNS - 1) * stride;
	fec.viterbi((void *)decoder->paths, pairs, run_legs, stride);
	trace_back(decoder->paths, data, run_legs, stride);
	for (size_t i = 0; i < legs - 2; i++)
		data[i] = reverse(data[i]);
}
