// SPDX-License-Identifier: GPL-2.0
/* The decoders' kernels for AVX2. */
#include <immintrin.h>
#include <string.h>

#include "base/util.h"
#include "fec/kernels.h"

/* As many whole periods as fit in 16 bytes, by one shuffle. */
static void depuncture(int8_t *out, const int8_t *in, const struct puncturing *pattern,
		       size_t count)
{
	size_t periods = 16 / pattern->period, n;
	int8_t sources[16], next = 0;
	__m128i shuffle;

	for (size_t i = 0; i < 16; i++)
		sources[i] = (int8_t)(pattern->keep[i % pattern->period] ? next++ : -1);
	shuffle = _mm_loadu_si128((const void *)sources);

	/* At least half are kept, so 32 outputs to go mean that 16 inputs can be read. */
	for (n = 0; n + 32 <= count; n += periods * pattern->period, in += periods * pattern->kept)
		_mm_storeu_si128((void *)(out + n),
				 _mm_shuffle_epi8(_mm_loadu_si128((const void *)in), shuffle));
	fec_c.depuncture(out + n, in, pattern, count - n);
}

/* Sixteen butterflies: @next gets their 32 new metrics, and @from their decisions as lanes. */
static inline void butterflies(__m256i low, __m256i high, __m256i match, __m256i next[2],
			       __m256i from[2])
{
	__m256i best[2], first, second;

	for (int input = 0; input < 2; input++) {
		__m256i a = input ? _mm256_sub_epi16(low, match) : _mm256_add_epi16(low, match);
		__m256i b = input ? _mm256_add_epi16(high, match) : _mm256_sub_epi16(high, match);

		best[input] = _mm256_max_epi16(a, b);
		from[input] = _mm256_cmpgt_epi16(b, a);
	}
	first = _mm256_unpacklo_epi16(best[0], best[1]);
	second = _mm256_unpackhi_epi16(best[0], best[1]);
	next[0] = _mm256_permute2x128_si256(first, second, 0x20);
	next[1] = _mm256_permute2x128_si256(first, second, 0x31);
}

static inline uint64_t to_bits(__m256i first, __m256i second)
{
	__m256i bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xd8);

	return (uint32_t)_mm256_movemask_epi8(bytes);
}

/* The multiplier wants unsigned soft bits, so they are offset by 128 and @bias takes that out. */
static void run(uint64_t *decisions, const int8_t *pairs, size_t steps, int16_t unlikely)
{
	const __m256i offset = _mm256_set1_epi8(INT8_MIN);
	__m256i metrics[4], next[4], branches[2], bias[2], from[2][2];

	viterbi_branches((int8_t *)branches);
	for (int half = 0; half < 2; half++)
		bias[half] = _mm256_maddubs_epi16(offset, branches[half]);
	for (int i = 0; i < 4; i++)
		metrics[i] = _mm256_set1_epi16(unlikely);
	metrics[0] = _mm256_insert_epi16(metrics[0], 0, 0);

	for (size_t start = 0; start < steps; start += VITERBI_RESCALE_STEPS) {
		__m256i base = _mm256_broadcastw_epi16(_mm256_castsi256_si128(metrics[0]));

		for (int i = 0; i < 4; i++)
			metrics[i] = _mm256_sub_epi16(metrics[i], base);

		for (size_t n = start; n < MIN(steps, start + VITERBI_RESCALE_STEPS); n++) {
			__m256i pair =
				_mm256_broadcastw_epi16(_mm_loadu_si16(pairs + 2 * n)) ^ offset;

			for (size_t half = 0; half < 2; half++) {
				__m256i match = _mm256_maddubs_epi16(pair, branches[half]);

				butterflies(metrics[half], metrics[half + 2],
					    _mm256_sub_epi16(match, bias[half]), &next[2 * half],
					    from[half]);
			}
			for (int i = 0; i < 4; i++)
				metrics[i] = next[i];
			decisions[n] = to_bits(from[0][0], from[1][0]) |
				       to_bits(from[0][1], from[1][1]) << 32;
		}
	}
}

static void viterbi(uint64_t *decisions, const int8_t *pairs, size_t steps, size_t second)
{
	if (second)
		run(decisions + second, pairs + 2 * second, steps, 0);
	run(decisions, pairs, steps, VITERBI_UNLIKELY);
}

void fec_init_avx2(struct fec_kernels *table)
{
	table->depuncture = depuncture;
	table->viterbi = viterbi;
}
