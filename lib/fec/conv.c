// SPDX-License-Identifier: GPL-2.0
/* Convolutional encoding, and the work around the Viterbi kernel: depuncturing and traceback. */
#include <string.h>

#include "base/util.h"
#include "fec/conv.h"
#include "fec/kernels.h"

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

size_t conv_encode(enum wiglan_code code, const uint8_t *data, size_t bits, size_t tail_bits,
		   int8_t *coded)
{
	const struct puncturing *pattern = &patterns[code];
	unsigned int history = 0;
	size_t count = 0, phase = 0;

	for (size_t i = 0; i < bits + tail_bits; i++) {
		history = history << 1 | (i < bits ? data[i / 8] >> i % 8 & 1 : 0);
		coded[count] = conv_output(history, CONV_TAPS_A);
		count += pattern->keep[phase];
		coded[count] = conv_output(history, CONV_TAPS_B);
		count += pattern->keep[phase + 1];
		phase = phase + 2 == pattern->period ? 0 : phase + 2;
	}
	return count;
}

void conv_decoder_init(struct conv_decoder *decoder, struct pool *pool)
{
	decoder->pairs = pool_alloc(pool, CONV_MAX_BITS + CONV_TAIL_BITS, 2);
	decoder->decisions = pool_alloc(pool, CONV_MAX_BITS + CONV_TAIL_BITS, sizeof(uint64_t));
}

/* From one state's place in a word of decisions to its predecessor's; see fec/kernels.h. */
static inline unsigned int step_back(uint64_t decisions, unsigned int place)
{
	unsigned int oldest = decisions >> place & 1;

	return (place & 1) << 5 | (place & 30) >> 1 | oldest << 4;
}

static void trace_back(const uint64_t *decisions, uint8_t *data, size_t data_bits)
{
	unsigned int place = 0, byte = 0;

	for (size_t i = data_bits + CONV_TAIL_BITS; i-- > data_bits;)
		place = step_back(decisions[i], place);
	for (size_t i = data_bits; i-- > 0;) {
		byte = byte << 1 | place >> 5;
		data[i / 8] = (uint8_t)byte;
		place = step_back(decisions[i], place);
	}
}

void conv_decode(struct conv_decoder *decoder, enum wiglan_code code, const int8_t *soft_bits,
		 uint8_t *data, size_t data_bits)
{
	size_t steps = data_bits + CONV_TAIL_BITS;

	if (code != WIGLAN_CONV_1_2) {
		fec.depuncture(decoder->pairs, soft_bits, &patterns[code], 2 * steps);
		soft_bits = decoder->pairs;
	}
	fec.viterbi(decoder->decisions, soft_bits, steps);
	trace_back(decoder->decisions, data, data_bits);
}
