/* SPDX-License-Identifier: GPL-2.0 */
/* What dsp/simd/vec.h needs, in AVX-512, AVX2 and SSE4.1. */
#ifndef DSP_SIMD_X86_VEC_H
#define DSP_SIMD_X86_VEC_H

#include <immintrin.h>

#define VECTOR_REGISTER "v"

#if LANES == 16

#define INTRINSIC(name) _mm512_##name
typedef __m512i vraw;

static inline vint lane_numbers(void)
{
	return (vint){ 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };
}

static inline vfloat pick(vfloat a, vfloat b, vint lanes)
{
	return _mm512_permutex2var_ps(a, (vraw)lanes, b);
}

static inline void unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd)
{
	*even = pick(a, b, lane_numbers() * 2);
	*odd = pick(a, b, lane_numbers() * 2 + 1);
}

static inline void zip_runs(vfloat even, vfloat odd, int shift, vfloat *a, vfloat *b)
{
	vint run = lane_numbers() >> shift;
	vint lanes =
		(run >> 1 << shift) + (lane_numbers() & ((1 << shift) - 1)) + (run & 1) * LANES;

	*a = pick(even, odd, lanes);
	*b = pick(even, odd, lanes + PAIRS);
}

static inline void widen(vfloat x, vint *low, vint *high)
{
	*low = (vint)_mm512_cvtepi16_epi32(_mm512_castsi512_si256((vraw)x));
	*high = (vint)_mm512_cvtepi16_epi32(_mm512_extracti64x4_epi64((vraw)x, 1));
}

static inline vfloat narrow(vint low, vint high)
{
	return (vfloat)_mm512_inserti64x4(_mm512_castsi256_si512(_mm512_cvtsepi32_epi16((vraw)low)),
					  _mm512_cvtsepi32_epi16((vraw)high), 1);
}

static inline vfloat load_int8(const int8_t *from)
{
	return _mm512_cvtepi32_ps(_mm512_cvtepi8_epi32(_mm_loadu_si128((const void *)from)));
}

static inline vint to_floor(vfloat x)
{
	return (vint)_mm512_cvt_roundps_epi32(x, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}

static inline vfloat permute(vfloat x, vint lanes)
{
	return _mm512_permutexvar_ps((vraw)lanes, x);
}

#elif LANES == 8

#define INTRINSIC(name) _mm256_##name
typedef __m256i vraw;

static inline vint lane_numbers(void)
{
	return (vint){ 0, 1, 2, 3, 4, 5, 6, 7 };
}

static inline void unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd)
{
	*even = (vfloat)_mm256_permute4x64_pd((__m256d)_mm256_shuffle_ps(a, b, 0x88), 0xd8);
	*odd = (vfloat)_mm256_permute4x64_pd((__m256d)_mm256_shuffle_ps(a, b, 0xdd), 0xd8);
}

static inline void zip_runs(vfloat even, vfloat odd, int shift, vfloat *a, vfloat *b)
{
	__m256 low = even, high = odd;

	if (shift == 0) {
		low = _mm256_unpacklo_ps(even, odd);
		high = _mm256_unpackhi_ps(even, odd);
	} else if (shift == 1) {
		low = _mm256_shuffle_ps(even, odd, 0x44);
		high = _mm256_shuffle_ps(even, odd, 0xee);
	}
	*a = _mm256_permute2f128_ps(low, high, 0x20);
	*b = _mm256_permute2f128_ps(low, high, 0x31);
}

static inline void widen(vfloat x, vint *low, vint *high)
{
	*low = (vint)_mm256_cvtepi16_epi32(_mm256_castsi256_si128((vraw)x));
	*high = (vint)_mm256_cvtepi16_epi32(_mm256_extracti128_si256((vraw)x, 1));
}

static inline vfloat narrow(vint low, vint high)
{
	return (vfloat)_mm256_permute4x64_epi64(_mm256_packs_epi32((vraw)low, (vraw)high), 0xd8);
}

static inline vfloat load_int8(const int8_t *from)
{
	return _mm256_cvtepi32_ps(_mm256_cvtepi8_epi32(_mm_loadl_epi64((const void *)from)));
}

static inline vint to_floor(vfloat x)
{
	return (vint)_mm256_cvtps_epi32(_mm256_floor_ps(x));
}

static inline vfloat permute(vfloat x, vint lanes)
{
	return _mm256_permutevar8x32_ps(x, (vraw)lanes);
}

#else

#define INTRINSIC(name) _mm_##name
typedef __m128i vraw;

static inline vint lane_numbers(void)
{
	return (vint){ 0, 1, 2, 3 };
}

static inline void unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd)
{
	*even = _mm_shuffle_ps(a, b, 0x88);
	*odd = _mm_shuffle_ps(a, b, 0xdd);
}

static inline void zip_runs(vfloat even, vfloat odd, int shift, vfloat *a, vfloat *b)
{
	*a = shift ? _mm_movelh_ps(even, odd) : _mm_unpacklo_ps(even, odd);
	*b = shift ? _mm_movehl_ps(odd, even) : _mm_unpackhi_ps(even, odd);
}

static inline void widen(vfloat x, vint *low, vint *high)
{
	*low = (vint)_mm_cvtepi16_epi32((vraw)x);
	*high = (vint)_mm_cvtepi16_epi32(_mm_bsrli_si128((vraw)x, 8));
}

static inline vfloat narrow(vint low, vint high)
{
	return (vfloat)_mm_packs_epi32((vraw)low, (vraw)high);
}

static inline vfloat load_int8(const int8_t *from)
{
	return _mm_cvtepi32_ps(_mm_cvtepi8_epi32(_mm_loadu_si32(from)));
}

static inline vint to_floor(vfloat x)
{
	return (vint)_mm_cvtps_epi32(_mm_floor_ps(x));
}

#endif

static inline vfloat splat(float x)
{
	return INTRINSIC(set1_ps)(x);
}

static inline vfloat to_float(vint x)
{
	return INTRINSIC(cvtepi32_ps)((vraw)x);
}

static inline vint to_nearest(vfloat x)
{
	return (vint)INTRINSIC(cvtps_epi32)(x);
}

static inline vfloat higher(vfloat a, vfloat b)
{
	return INTRINSIC(max_ps)(a, b);
}

static inline vfloat lower(vfloat a, vfloat b)
{
	return INTRINSIC(min_ps)(a, b);
}

static inline vfloat square_root(vfloat x)
{
	return INTRINSIC(sqrt_ps)(x);
}

static inline vfloat swap_parts(vfloat x)
{
	return INTRINSIC(shuffle_ps)(x, x, 0xb1);
}

static inline vfloat real_parts(vfloat x)
{
	return INTRINSIC(moveldup_ps)(x);
}

static inline vfloat imaginary_parts(vfloat x)
{
	return INTRINSIC(movehdup_ps)(x);
}

#if LANES > 4

static inline vfloat exchange(vfloat x, int distance)
{
	return permute(x, lane_numbers() ^ distance);
}

static inline vfloat subtract_add(vfloat a, vfloat b, vfloat c)
{
	return INTRINSIC(fmaddsub_ps)(a, b, c);
}

#else

static inline vfloat exchange(vfloat x, int distance)
{
	return distance == 1 ? _mm_shuffle_ps(x, x, 0xb1) : _mm_shuffle_ps(x, x, 0x4e);
}

static inline vfloat subtract_add(vfloat a, vfloat b, vfloat c)
{
	return _mm_addsub_ps(a * b, c);
}

#endif

#endif
