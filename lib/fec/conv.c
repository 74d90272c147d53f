// SPDX-License-Identifier: GPL-2.0
/* Convolutional encoding, and the work around the Viterbi kernel: depuncturing and traceback. */
#include <string.h>

#include "base/util.h"
#include "fec/conv.h"
#include "fec/kernels.h"

#define STRETCHES 4
/* Steps after which a run has forgotten how it started: over twice what rate 5/6 needs. */
#define WARM_UP 256UL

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

/* The place in a word of decisions of each state's predecessor below 32; see fec/kernels.h. */
#define BEFORE(place)	(((place)&1) << 5 | ((place)&30) >> 1)
#define BEFORE_4(place) BEFORE(place), BEFORE((place) + 1), BEFORE((place) + 2), BEFORE((place) + 3)
#define BEFORE_16(place) \
	BEFORE_4(place), BEFORE_4((place) + 4), BEFORE_4((place) + 8), BEFORE_4((place) + 12)

static const uint8_t predecessors[VITERBI_STATES] = { BEFORE_16(0), BEFORE_16(16), BEFORE_16(32),
						      BEFORE_16(48) };

static inline unsigned int step_back(uint64_t decisions, unsigned int place)
{
	return predecessors[place] + 16 * (decisions >> place & 1);
}

/* Follows the path back through one byte, from *@place at its last bit, and returns that byte. */
static inline uint8_t trace_byte(const uint64_t *decisions, size_t byte, unsigned int *place)
{
	unsigned int bits = 0;

	for (size_t i = 8; i-- > 0;) {
		bits = 2 * bits + (*place >> 5);
		*place = step_back(decisions[8 * byte + i], *place);
	}
	return (uint8_t)bits;
}

/*
 * Each step waits for the last, so several stretches are traced at once, each from a guess. The
 * true path then redoes the start of each until it finds the same byte: there the two have merged.
 */
static void trace_back(const uint64_t *decisions, uint8_t *data, size_t data_bits)
{
	size_t bytes = data_bits / 8, stretch = bytes / STRETCHES;
	unsigned int place = 0, guesses[STRETCHES] = { 0 }, last = 0;

	for (size_t i = stretch; i-- > 0;)
		for (size_t s = 0; s < STRETCHES; s++)
			data[s * stretch + i] = trace_byte(decisions, s * stretch + i, &guesses[s]);

	for (size_t i = data_bits + CONV_TAIL_BITS; i-- > 8 * bytes;) {
		last = last << 1 | place >> 5;
		place = step_back(decisions[i], place);
	}
	if (data_bits % 8)
		data[bytes] = (uint8_t)last;

	while (bytes--) {
		uint8_t byte = trace_byte(decisions, bytes, &place);

		if (bytes < STRETCHES * stretch && data[bytes] == byte) {
			place = guesses[bytes / stretch];
			bytes -= bytes % stretch;
		} else {
			data[bytes] = byte;
		}
	}
}

void conv_decode(struct conv_decoder *decoder, enum wiglan_code code, const int8_t *soft_bits,
		 uint8_t *data, size_t data_bits)
{
	size_t steps = data_bits + CONV_TAIL_BITS;
	size_t second = steps > 8 * WARM_UP ? (steps - WARM_UP) / 2 : 0;

	if (code != WIGLAN_CONV_1_2) {
		fec.depuncture(decoder->pairs, soft_bits, &patterns[code], 2 * steps);
		soft_bits = decoder->pairs;
	}
	fec.viterbi(decoder->decisions, soft_bits, steps - second, second);
	trace_back(decoder->decisions, data, data_bits);
}
