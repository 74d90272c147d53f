// SPDX-License-Identifier: GPL-2.0
/* Written for plainness, and sharing nothing with the fast paths but the codes' tables. */
#include <string.h>

#include "base/util.h"
#include "bench/reference.h"
#include "fec/kernels.h"

#define ITERATIONS 50
#define CERTAIN	   40.0
#define MOST_STEPS (8 * 1024 + CONV_TAIL_BITS)

void reference_demap(double *ratios, unsigned int bits, double value, double variance)
{
	for (unsigned int bit = 0; bit < bits; bit++) {
		double sums[2] = { 1e-300, 1e-300 };

		for (int index = 0; index < 1 << bits; index++) {
			double distance = value - (2 * index + 1 - (1 << bits));

			sums[(index ^ index >> 1) >> (bits - 1 - bit) & 1] +=
				exp(-distance * distance / (2 * variance));
		}
		ratios[bit] = CLAMP(log(sums[1] / sums[0]), -CERTAIN, CERTAIN);
	}
}

/* Here a belief is positive for a zero. Returns whether the check was satisfied. */
static bool update_check(const struct ldpc_code *code, size_t row, size_t lane, double *beliefs,
			 double *messages)
{
	double halves[LDPC_COLUMNS], product = 1;
	double *bits[LDPC_COLUMNS];
	size_t degree = 0;
	bool parity = false;

	for (size_t column = 0; column < LDPC_COLUMNS; column++)
		if (code->shifts[row][column] >= 0)
			bits[degree++] = beliefs + column * code->size +
					 (lane + code->shifts[row][column]) % code->size;
	for (size_t e = 0; e < degree; e++) {
		parity ^= *bits[e] < 0;
		*bits[e] -= messages[e];
		halves[e] = tanh(*bits[e] / 2) + 1e-12;
		product *= halves[e];
	}
	for (size_t e = 0; e < degree; e++) {
		messages[e] = 2 * atanh(CLAMP(product / halves[e], -1 + 1e-12, 1 - 1e-12));
		*bits[e] += messages[e];
	}
	return !parity;
}

static bool ldpc_decodes(enum wiglan_code kind, const double *ratios, const int8_t *coded)
{
	const struct ldpc_code *code = &ldpc_codes[LDPC_LENGTHS - 1][kind - WIGLAN_LDPC_1_2];
	static double messages[LDPC_MAX_ROWS * LDPC_MAX_SIZE][LDPC_COLUMNS];
	size_t sent = 8 * code_block_bytes(kind), full = ldpc_data_bits(code);
	double beliefs[LDPC_MAX_BITS];
	bool satisfied = false;

	memset(messages, 0, sizeof(messages));
	for (size_t i = 0; i < LDPC_MAX_BITS; i++)
		beliefs[i] = i < sent ? -ratios[i] : i < full ? CERTAIN : -ratios[i - full + sent];
	for (int iteration = 0; iteration < ITERATIONS && !satisfied; iteration++) {
		satisfied = true;
		for (size_t check = 0; check < ldpc_parity_bits(code); check++)
			satisfied &= update_check(code, check / code->size, check % code->size,
						  beliefs, messages[check]);
	}
	for (size_t i = 0; i < sent; i++)
		if (beliefs[i] * coded[i] >= 0)
			return false;
	return true;
}

/*
 * The path that was sent wins unless another scores more. Rate 3/4 leaves out two of every six
 * bits.
 */
static bool conv_decodes(const double *ratios, const int8_t *coded)
{
	static const bool kept[] = { 1, 1, 1, 0, 0, 1 };
	double scores[2][VITERBI_STATES], sent = 0;

	for (size_t state = 0; state < VITERBI_STATES; state++)
		scores[0][state] = state ? -INFINITY : 0;
	for (size_t step = 0; step < MOST_STEPS; step++) {
		const double *from = scores[step % 2];
		double *to = scores[!(step % 2)], pair[2] = { 0 };

		for (size_t i = 0; i < 2; i++) {
			if (kept[(2 * step + i) % ARRAY_SIZE(kept)]) {
				pair[i] = *ratios++;
				sent += pair[i] * *coded++;
			}
		}
		for (unsigned int history = 0; history < 2 * VITERBI_STATES; history++) {
			unsigned int out = conv_outputs(history), state = history % VITERBI_STATES;
			double score = from[history / 2] + (out & 1 ? pair[0] : -pair[0]) +
				       (out & 2 ? pair[1] : -pair[1]);

			to[state] = history < VITERBI_STATES ? score : fmax(to[state], score);
		}
	}
	return scores[MOST_STEPS % 2][0] <= sent + 1e-6;
}

bool reference_decodes(enum wiglan_code code, const double *ratios, const int8_t *coded)
{
	return code_is_ldpc(code) ? ldpc_decodes(code, ratios, coded) : conv_decodes(ratios, coded);
}
