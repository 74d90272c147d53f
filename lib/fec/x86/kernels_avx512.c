// SPDX-License-Identifier: GPL-2.0
/* The decoders' kernels for AVX-512. */
#include <immintrin.h>

#include "base/util.h"
#include "fec/kernels.h"

struct trellis {
	__m512i branches, bias, zip_low, zip_high;
};

/* All 64 metrics fit in two registers. */
struct metrics {
	__m512i low, high;
};

/* The soft bits are offset as in the AVX2 version. */
static inline void step(const struct trellis *t, struct metrics *m, const int8_t *pair,
			uint64_t *decisions)
{
	__m512i offset = _mm512_broadcastw_epi16(_mm_loadu_si16(pair)) ^ _mm512_set1_epi8(INT8_MIN);
	__m512i match = _mm512_sub_epi16(_mm512_maddubs_epi16(offset, t->branches), t->bias);
	__m512i even_low = _mm512_add_epi16(m->low, match),
		even_high = _mm512_sub_epi16(m->high, match);
	__m512i odd_low = _mm512_sub_epi16(m->low, match),
		odd_high = _mm512_add_epi16(m->high, match);
	__m512i even = _mm512_max_epi16(even_low, even_high),
		odd = _mm512_max_epi16(odd_low, odd_high);

	m->low = _mm512_permutex2var_epi16(even, t->zip_low, odd);
	m->high = _mm512_permutex2var_epi16(even, t->zip_high, odd);
	*decisions = _mm512_kunpackd(_mm512_cmpgt_epi16_mask(odd_high, odd_low),
				     _mm512_cmpgt_epi16_mask(even_high, even_low));
}

static inline void rescale(struct metrics *m)
{
	__m512i base = _mm512_broadcastw_epi16(_mm512_castsi512_si128(m->low));

	m->low = _mm512_sub_epi16(m->low, base);
	m->high = _mm512_sub_epi16(m->high, base);
}

static void viterbi(uint64_t *decisions, const int8_t *pairs, size_t steps, size_t second)
{
	const __m512i unlikely = _mm512_set1_epi16(VITERBI_UNLIKELY);
	struct metrics first_run = { _mm512_maskz_mov_epi16(~1u, unlikely), unlikely },
		       second_run = { 0 };
	int8_t branches[VITERBI_STATES];
	int16_t zip[VITERBI_STATES];
	struct trellis t;

	viterbi_branches(branches);
	for (int state = 0; state < VITERBI_STATES; state++)
		zip[state] = (int16_t)(state / 2 + state % 2 * 32);
	t.branches = _mm512_loadu_si512(branches);
	t.bias = _mm512_maddubs_epi16(_mm512_set1_epi8(INT8_MIN), t.branches);
	t.zip_low = _mm512_loadu_si512(zip);
	t.zip_high = _mm512_loadu_si512(zip + 32);

	for (size_t start = 0; start < steps; start += VITERBI_RESCALE_STEPS) {
		rescale(&first_run);
		rescale(&second_run);
		for (size_t n = start; n < MIN(steps, start + VITERBI_RESCALE_STEPS); n++) {
			step(&t, &second_run, pairs + 2 * (second + n), decisions + second + n);
			step(&t, &first_run, pairs + 2 * n, decisions + n);
		}
	}
}

void fec_init_avx512(struct fec_kernels *table)
{
	table->viterbi = viterbi;
}
