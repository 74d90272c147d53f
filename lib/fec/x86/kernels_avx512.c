// SPDX-License-Identifier: GPL-2.0
/* The decoders' kernels for AVX-512. */
#include <immintrin.h>

#include "base/util.h"
#include "fec/kernels.h"

/* All 64 metrics fit in two registers. The soft bits are offset as in the AVX2 version. */
static void viterbi(uint64_t *decisions, const int8_t *pairs, size_t steps)
{
	const __m512i offset = _mm512_set1_epi8(INT8_MIN);
	__m512i high = _mm512_set1_epi16(VITERBI_UNLIKELY);
	__m512i low = _mm512_maskz_mov_epi16(~1u, high);
	__m512i branches, bias, zip_low, zip_high;
	int16_t zip[VITERBI_STATES];

	viterbi_branches((int8_t *)&branches);
	bias = _mm512_maddubs_epi16(offset, branches);
	for (int state = 0; state < VITERBI_STATES; state++)
		zip[state] = (int16_t)(state / 2 + state % 2 * 32);
	zip_low = _mm512_loadu_si512(zip);
	zip_high = _mm512_loadu_si512(zip + 32);

	for (size_t start = 0; start < steps; start += VITERBI_RESCALE_STEPS) {
		__m512i base = _mm512_broadcastw_epi16(_mm512_castsi512_si128(low));

		low = _mm512_sub_epi16(low, base);
		high = _mm512_sub_epi16(high, base);

		for (size_t n = start; n < MIN(steps, start + VITERBI_RESCALE_STEPS); n++) {
			__m512i pair =
				_mm512_broadcastw_epi16(_mm_loadu_si16(pairs + 2 * n)) ^ offset;
			__m512i match =
				_mm512_sub_epi16(_mm512_maddubs_epi16(pair, branches), bias);
			__m512i even_low = _mm512_add_epi16(low, match);
			__m512i even_high = _mm512_sub_epi16(high, match);
			__m512i odd_low = _mm512_sub_epi16(low, match);
			__m512i odd_high = _mm512_add_epi16(high, match);
			__m512i even = _mm512_max_epi16(even_low, even_high);
			__m512i odd = _mm512_max_epi16(odd_low, odd_high);

			low = _mm512_permutex2var_epi16(even, zip_low, odd);
			high = _mm512_permutex2var_epi16(even, zip_high, odd);
			decisions[n] =
				_mm512_kunpackd(_mm512_cmpgt_epi16_mask(odd_high, odd_low),
						_mm512_cmpgt_epi16_mask(even_high, even_low));
		}
	}
}

void fec_init_avx512(struct fec_kernels *table)
{
	table->viterbi = viterbi;
}
