/* SPDX-License-Identifier: GPL-2.0 */
/* What dsp/simd/bytes.h needs, in AVX-512, AVX2 and SSE4.1. */
#ifndef DSP_SIMD_X86_BYTES_H
#define DSP_SIMD_X86_BYTES_H

static inline vraw add_signed(vraw a, vraw b)
{
	return INTRINSIC(adds_epi8)(a, b);
}

static inline vraw add_unsigned(vraw a, vraw b)
{
	return INTRINSIC(adds_epu8)(a, b);
}

static inline vraw least(vraw a, vraw b)
{
	return INTRINSIC(min_epu8)(a, b);
}

static inline vraw most(vraw a, vraw b)
{
	return INTRINSIC(max_epu8)(a, b);
}

static inline vraw mean(vraw a, vraw b)
{
	return INTRINSIC(avg_epu8)(a, b);
}

static inline vraw without_sign(vraw x)
{
	return INTRINSIC(abs_epi8)(x);
}

static inline vraw positive_part(vraw x)
{
	return INTRINSIC(max_epi8)(x, (vraw){ 0 });
}

static inline vraw shuffle(vraw x, vraw sources)
{
	return INTRINSIC(shuffle_epi8)(x, sources);
}

static inline vraw zip_low_halves(vraw a, vraw b)
{
	return INTRINSIC(unpacklo_epi8)(a, b);
}

static inline vraw zip_high_halves(vraw a, vraw b)
{
	return INTRINSIC(unpackhi_epi8)(a, b);
}

#if LANES == 16

typedef __mmask64 choice;

static inline choice choice_of(uint64_t bits)
{
	return bits;
}

static inline choice where_equal(vraw a, vraw b)
{
	return _mm512_cmpeq_epi8_mask(a, b);
}

static inline vraw choose(choice c, vraw yes, vraw no)
{
	return _mm512_mask_mov_epi8(no, c, yes);
}

static inline vraw subtract_where(choice c, vraw a, vraw b)
{
	return _mm512_mask_subs_epi8(a, c, a, b);
}

static inline uint64_t sign_bits(vraw x)
{
	return _mm512_movepi8_mask(x);
}

static inline vraw with_sign(vraw x, vraw sign)
{
	return _mm512_mask_sub_epi8(x, _mm512_movepi8_mask(sign), (vraw){ 0 }, x);
}

static inline vraw in_each_quarter(const void *from)
{
	return _mm512_broadcast_i32x4(_mm_loadu_si128(from));
}

static inline vraw load_staggered(const void *from)
{
	vint words = (lane_numbers() >> 2) + (lane_numbers() & 3);

	return _mm512_permutexvar_epi32((vraw)words,
					_mm512_castsi256_si512(_mm256_loadu_si256(from)));
}

static inline vraw load_quarters(const int8_t *from, size_t stride)
{
	return _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_loadu2_m128i(
					  (const void *)(from + stride), (const void *)from)),
				  _mm256_loadu2_m128i((const void *)(from + 3 * stride),
						      (const void *)(from + 2 * stride)),
				  1);
}

static inline void store_quarters(uint8_t *to, size_t stride, vraw x)
{
	_mm256_storeu2_m128i((void *)(to + stride), (void *)to, _mm512_castsi512_si256(x));
	_mm256_storeu2_m128i((void *)(to + 3 * stride), (void *)(to + 2 * stride),
			     _mm512_extracti64x4_epi64(x, 1));
}

#else

typedef vraw choice;

static inline choice where_equal(vraw a, vraw b)
{
	return INTRINSIC(cmpeq_epi8)(a, b);
}

static inline vraw choose(choice c, vraw yes, vraw no)
{
	return INTRINSIC(blendv_epi8)(no, yes, c);
}

static inline vraw subtract_where(choice c, vraw a, vraw b)
{
	return INTRINSIC(subs_epi8)(a, b & c);
}

static inline uint64_t sign_bits(vraw x)
{
	return (uint32_t)INTRINSIC(movemask_epi8)(x);
}

static inline vraw with_sign(vraw x, vraw sign)
{
	return INTRINSIC(sign_epi8)(x, sign | each_byte(1));
}

#endif

#if LANES == 8

static inline choice choice_of(uint64_t bits)
{
	const vraw own_bit = _mm256_set1_epi64x((long long)0x8040201008040201);
	const vraw own_byte = { 0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303 };

	return _mm256_cmpeq_epi8(
		_mm256_shuffle_epi8(_mm256_set1_epi32((int)bits), own_byte) & own_bit, own_bit);
}

static inline vraw in_each_quarter(const void *from)
{
	return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

static inline vraw load_staggered(const void *from)
{
	vint words = (lane_numbers() >> 2) + (lane_numbers() & 3);

	return _mm256_permutevar8x32_epi32(_mm256_loadu_si256(from), (vraw)words);
}

static inline vraw load_quarters(const int8_t *from, size_t stride)
{
	return _mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
}

static inline void store_quarters(uint8_t *to, size_t stride, vraw x)
{
	_mm256_storeu2_m128i((void *)(to + stride), (void *)to, x);
}

#elif LANES == 4

static inline choice choice_of(uint64_t bits)
{
	const vraw own_bit = _mm_set1_epi64x((long long)0x8040201008040201);
	const vraw own_byte = { 0, 0x0101010101010101 };

	return where_equal(shuffle(_mm_cvtsi32_si128((int)bits), own_byte) & own_bit, own_bit);
}

#endif

/* Packing works within each quarter, which leaves the runs of four to be sorted. */
static inline vraw narrow_to_bytes(const vint x[4])
{
	vraw bytes = INTRINSIC(packs_epi16)(INTRINSIC(packs_epi32)((vraw)x[0], (vraw)x[1]),
					    INTRINSIC(packs_epi32)((vraw)x[2], (vraw)x[3]));

#if LANES > 4
	bytes = (vraw)permute((vfloat)bytes,
			      lane_numbers() % (int)QUARTERS * 4 + lane_numbers() / (int)QUARTERS);
#endif
	return bytes;
}

/* Each quarter moves down by @count bytes, a constant. */
#if LANES > 4
#define move_down(x, count) INTRINSIC(bsrli_epi128)(x, count)
#else
#define move_down(x, count) _mm_bsrli_si128(x, count)
#endif

/* As shuffle(), on 16 bytes in memory. */
static inline void shuffle_16(int8_t *out, const int8_t *in, const int8_t *sources)
{
	_mm_storeu_si128((void *)out, _mm_shuffle_epi8(_mm_loadu_si128((const void *)in),
						       _mm_loadu_si128((const void *)sources)));
}

#endif
