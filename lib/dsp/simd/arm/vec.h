/* SPDX-License-Identifier: GPL-2.0 */
/* What dsp/simd/vec.h needs, in NEON. */
#ifndef DSP_SIMD_ARM_VEC_H
#define DSP_SIMD_ARM_VEC_H

#include <arm_neon.h>

#define VECTOR_REGISTER "w"

typedef int8x16_t vraw;

static inline vint lane_numbers(void)
{
	return (vint){ 0, 1, 2, 3 };
}

static inline void unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd)
{
	*even = vuzp1q_f32(a, b);
	*odd = vuzp2q_f32(a, b);
}

static inline void zip_runs(vfloat even, vfloat odd, int shift, vfloat *a, vfloat *b)
{
	*a = shift ? (float32x4_t)vzip1q_f64((float64x2_t)even, (float64x2_t)odd) :
		     vzip1q_f32(even, odd);
	*b = shift ? (float32x4_t)vzip2q_f64((float64x2_t)even, (float64x2_t)odd) :
		     vzip2q_f32(even, odd);
}

static inline void widen(vfloat x, vint *low, vint *high)
{
	*low = vmovl_s16(vget_low_s16((int16x8_t)x));
	*high = vmovl_high_s16((int16x8_t)x);
}

static inline vfloat narrow(vint low, vint high)
{
	return (vfloat)vqmovn_high_s32(vqmovn_s32(low), high);
}

static inline vfloat load_int8(const int8_t *from)
{
	int32_t four;

	__builtin_memcpy(&four, from, sizeof(four));
	return vcvtq_f32_s32(vmovl_s16(vget_low_s16(vmovl_s8((int8x8_t)vdup_n_s32(four)))));
}

static inline vint to_floor(vfloat x)
{
	return vcvtmq_s32_f32(x);
}

static inline vfloat splat(float x)
{
	return vdupq_n_f32(x);
}

static inline vfloat to_float(vint x)
{
	return vcvtq_f32_s32(x);
}

static inline vint to_nearest(vfloat x)
{
	return vcvtnq_s32_f32(x);
}

static inline vfloat higher(vfloat a, vfloat b)
{
	return vmaxnmq_f32(a, b);
}

static inline vfloat lower(vfloat a, vfloat b)
{
	return vminnmq_f32(a, b);
}

static inline vfloat square_root(vfloat x)
{
	return vsqrtq_f32(x);
}

static inline vfloat swap_parts(vfloat x)
{
	return vrev64q_f32(x);
}

static inline vfloat real_parts(vfloat x)
{
	return vtrn1q_f32(x, x);
}

static inline vfloat imaginary_parts(vfloat x)
{
	return vtrn2q_f32(x, x);
}

static inline vfloat exchange(vfloat x, int distance)
{
	return distance == 1 ? vrev64q_f32(x) : vextq_f32(x, x, 2);
}

static inline vfloat subtract_add(vfloat a, vfloat b, vfloat c)
{
	return a * b + c * (vfloat){ -1, 1, -1, 1 };
}

#endif
