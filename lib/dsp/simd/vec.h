/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One vector of the level being compiled for. A file named *_vec.c is written against this header
 * and built once for each level. Arithmetic uses the compiler's vector operators; only what they
 * cannot say is spelt out, in each architecture's vec.h:
 *
 *   unzip()       the even and the odd lanes of one vector followed by another
 *   zip_runs()    runs of 2^shift lanes from two vectors in turn
 *   widen()       from one vector of int16_t to two of int32_t; narrow() is the reverse
 *   exchange()    lane i gets lane i ^ distance, which is a power of two
 *   higher()      the greater, or the second if the first is a NaN; lower() likewise
 *   subtract_add  a * b - c in the even lanes, and a * b + c in the odd
 */
#ifndef DSP_SIMD_VEC_H
#define DSP_SIMD_VEC_H

#include <stddef.h>
#include <stdint.h>

#if defined(__AVX512F__)
#define LANES	    16
#define LEVEL(name) name##_avx512
#elif defined(__AVX2__)
#define LANES	    8
#define LEVEL(name) name##_avx2
#else
#define LANES	    4
#define LEVEL(name) name##_128
#endif

#define PAIRS (LANES / 2) /* complex values in a vector */

typedef float vfloat __attribute__((vector_size(4 * LANES), aligned(1), may_alias));
typedef int32_t vint __attribute__((vector_size(4 * LANES), aligned(1), may_alias));
typedef uint32_t vuint __attribute__((vector_size(4 * LANES), aligned(1), may_alias));

static inline vfloat load(const void *from)
{
	return *(const vfloat *)from;
}

static inline void store(void *to, vfloat x)
{
	*(vfloat *)to = x;
}

#ifdef __x86_64__
#include "dsp/simd/x86/vec.h"
#else
#include "dsp/simd/arm/vec.h"
#endif

/* Into a register. GCC would rather load it again for each use, and loads are what runs out. */
static inline vfloat load_once(const void *from)
{
	vfloat x = load(from);

	__asm__("" : "+" VECTOR_REGISTER(x));
	return x;
}

static inline void zip(vfloat even, vfloat odd, vfloat *a, vfloat *b)
{
	zip_runs(even, odd, 0, a, b);
}

/* One 32-bit lane is one 16-bit sample, so sorting out 2 or 4 channels takes one or two unzips. */
static inline void load_channels(vfloat *x, const int16_t *in, size_t channels)
{
	vfloat y[4];

	for (size_t c = 0; c < channels; c++)
		x[c] = load(in + 2 * c * LANES);
	if (channels == 2)
		unzip(x[0], x[1], &x[0], &x[1]);
	if (channels == 4) {
		unzip(x[0], x[1], &y[0], &y[1]);
		unzip(x[2], x[3], &y[2], &y[3]);
		unzip(y[0], y[2], &x[0], &x[2]);
		unzip(y[1], y[3], &x[1], &x[3]);
	}
}

static inline void store_channels(int16_t *out, vfloat *x, size_t channels)
{
	vfloat y[4];

	if (channels == 2)
		zip(x[0], x[1], &x[0], &x[1]);
	if (channels == 4) {
		zip(x[0], x[2], &y[0], &y[2]);
		zip(x[1], x[3], &y[1], &y[3]);
		zip(y[0], y[1], &x[0], &x[1]);
		zip(y[2], y[3], &x[2], &x[3]);
	}
	for (size_t c = 0; c < channels; c++)
		store(out + 2 * c * LANES, x[c]);
}

/* A NaN gives @low. */
static inline vfloat clamp(vfloat x, float low, float high)
{
	return lower(higher(x, splat(low)), splat(high));
}

/* Calls @function with a last argument that is a constant, for a @count of 1 to 4. */
#define FOR_COUNT(count, function, ...)            \
	((count) == 1 ? function(__VA_ARGS__, 1) : \
	 (count) == 2 ? function(__VA_ARGS__, 2) : \
	 (count) == 3 ? function(__VA_ARGS__, 3) : \
			function(__VA_ARGS__, 4))

static inline vfloat magnitude(vfloat x)
{
	return (vfloat)((vint)x & INT32_MAX);
}

/* Gives each lane the sum of those that lie a multiple of @stride, a power of two, from it. */
static inline vfloat fold(vfloat x, size_t stride)
{
#pragma GCC unroll 4
	for (int distance = LANES / 2; distance; distance /= 2)
		if ((size_t)distance >= stride)
			x += exchange(x, distance);
	return x;
}

/* These take interleaved complex values. */

static inline vfloat multiply(vfloat a, vfloat b)
{
	return subtract_add(a, real_parts(b), swap_parts(a) * imaginary_parts(b));
}

static inline float _Complex total(vfloat x)
{
	vfloat sums = fold(x, 2);

	return __builtin_complex(sums[0], sums[1]);
}

#endif
