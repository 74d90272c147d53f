/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Vectors of bytes, at the level being compiled for. Each architecture's bytes.h has these, among
 * others whose names say it all:
 *
 *   choice            which bytes: from a bit for each, or from a comparison
 *   with_sign()       negates the first where the second is negative
 *   add_signed()      saturates, as do subtract_where() and add_unsigned()
 *   least(), most()   on unsigned bytes, as is mean(), which rounds up
 *   shuffle()         byte i of a quarter gets its byte sources[i], or zero if that is negative
 *   load_quarters()   from quarters that lie a stride apart
 *   load_staggered()  quarter q gets the 16 bytes from 4q on
 *   narrow_to_bytes() four vectors of int32_t, saturated
 */
#ifndef DSP_SIMD_BYTES_H
#define DSP_SIMD_BYTES_H

#include "dsp/simd/vec.h"

#define WIDTH	 ((size_t)4 * LANES) /* bytes in a vector */
#define QUARTERS (WIDTH / 16)	     /* the parts of 16 bytes within which shuffles work */

static inline vraw load_bytes(const void *from)
{
	return (vraw)load(from);
}

static inline void store_bytes(void *to, vraw x)
{
	store(to, (vfloat)x);
}

typedef int8_t vbyte __attribute__((vector_size(WIDTH), aligned(1), may_alias));
typedef uint8_t vubyte __attribute__((vector_size(WIDTH), aligned(1), may_alias));

static inline vraw each_byte(int value)
{
	return (vraw)((vbyte){ 0 } + (int8_t)value);
}

/* These two wrap. */
static inline vraw add_bytes(vraw a, vraw b)
{
	return (vraw)((vubyte)a + (vubyte)b);
}

static inline vraw subtract_bytes(vraw a, vraw b)
{
	return (vraw)((vubyte)a - (vubyte)b);
}

#ifdef __x86_64__
#include "dsp/simd/x86/bytes.h"
#else
#include "dsp/simd/arm/bytes.h"
#endif

#if LANES == 4 /* a vector is one quarter */

static inline vraw in_each_quarter(const void *from)
{
	return load_bytes(from);
}

static inline vraw load_staggered(const void *from)
{
	return load_bytes(from);
}

static inline vraw load_quarters(const int8_t *from, size_t stride)
{
	return load_bytes(from);
}

static inline void store_quarters(uint8_t *to, size_t stride, vraw x)
{
	store_bytes(to, x);
}

#endif

/* Leaves the other bytes as they are. */
static inline void store_where(choice c, void *to, vraw x)
{
#ifdef __AVX512F__
	_mm512_mask_storeu_epi8(to, c, x);
#else
	store_bytes(to, choose(c, x, load_bytes(to)));
#endif
}

/* Half of each unsigned byte, rounded up. */
static inline vraw halve(vraw x)
{
	return mean(x, (vraw){ 0 });
}

#endif
