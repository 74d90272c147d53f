// SPDX-License-Identifier: GPL-2.0
/* The decoders' kernels in plain C. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "fec/kernels.h"

#define HALF (VITERBI_STATES / 2)

static void depuncture(int8_t *out, const int8_t *in, const struct puncturing *pattern,
		       size_t count)
{
	for (size_t start = 0; start < count; start += pattern->period)
		for (size_t i = 0; i < MIN(count - start, pattern->period); i++)
			out[start + i] = (int8_t)(pattern->keep[i] ? *in++ : 0);
}

static uint64_t butterflies(int *next, const int *metrics, const int8_t *branches,
			    const int8_t *pair)
{
	uint64_t decisions = 0;

	for (size_t i = 0; i < HALF; i++) {
		int match = branches[2 * i] * pair[0] + branches[2 * i + 1] * pair[1];
		int low = metrics[i], high = metrics[i + HALF];

		next[2 * i] = MAX(low + match, high - match);
		next[2 * i + 1] = MAX(low - match, high + match);
		decisions |= (uint64_t)(high - match > low + match) << i;
		decisions |= (uint64_t)(high + match > low - match) << (i + HALF);
	}
	return decisions;
}

/* An int holds the metrics of any block without rescaling. */
static void run(uint64_t *decisions, const int8_t *pairs, size_t steps, int16_t unlikely)
{
	int metrics[2][VITERBI_STATES];
	int8_t branches[VITERBI_STATES];

	viterbi_branches(branches);
	for (size_t state = 0; state < VITERBI_STATES; state++)
		metrics[0][state] = state ? unlikely : 0;
	for (size_t n = 0; n < steps; n++)
		decisions[n] =
			butterflies(metrics[~n & 1], metrics[n & 1], branches, pairs + 2 * n);
}

static void viterbi(uint64_t *decisions, const int8_t *pairs, size_t steps, size_t second)
{
	if (second)
		run(decisions + second, pairs + 2 * second, steps, 0);
	run(decisions, pairs, steps, VITERBI_UNLIKELY);
}

static int weaken(int strength)
{
	int three_quarters = (strength + (strength + 1) / 2 + 1) / 2;

	return MIN(three_quarters, LDPC_MAX_MESSAGE);
}

static int8_t saturate(int belief)
{
	return (int8_t)CLAMP(belief, INT8_MIN, INT8_MAX);
}

static void ldpc_update(const struct ldpc_layer *layer)
{
	int8_t updated[LDPC_COLUMNS][LDPC_MAX_SIZE], others[LDPC_COLUMNS];

	for (size_t check = 0; check < layer->size; check++) {
		int least = -INT8_MIN, second = -INT8_MIN, signs = 0;

		for (size_t e = 0; e < layer->degree; e++) {
			others[e] = saturate(layer->in[e][check] - layer->messages[e][check]);
			signs ^= others[e];
			second = MIN(second, MAX(least, abs(others[e])));
			least = MIN(least, abs(others[e]));
		}
		for (size_t e = 0; e < layer->degree; e++) {
			int strength = weaken(abs(others[e]) == least ? second : least);

			layer->messages[e][check] =
				(int8_t)((signs ^ others[e]) < 0 ? -strength : strength);
			updated[e][check] = saturate(others[e] + layer->messages[e][check]);
		}
	}
	for (size_t e = 0; e < layer->degree; e++) {
		memcpy(layer->out[e], updated[e], layer->size);
		memcpy(layer->out[e] + layer->size, updated[e], layer->size);
	}
}

static bool ldpc_check(const struct ldpc_layer *layer)
{
	for (size_t check = 0; check < layer->size; check++) {
		int parity = 0;

		for (size_t e = 0; e < layer->degree; e++)
			parity ^= layer->in[e][check];
		if (parity < 0)
			return false;
	}
	return true;
}

const struct fec_kernels fec_c = {
	.depuncture = depuncture,
	.viterbi = viterbi,
	.ldpc_update = ldpc_update,
	.ldpc_check = ldpc_check,
};

struct fec_kernels fec;

void fec_init(struct fec_kernels *table, enum cpu_level level)
{
	*table = fec_c;
	CPU_OVERRIDE(fec, table, level);
	CPU_OVERRIDE(ldpc, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	fec_init(&fec, cpu_level());
}
