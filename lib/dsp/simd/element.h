/* SPDX-License-Identifier: GPL-2.0 */
/* Complex arithmetic on planes: one element of a matrix, for LANES bins at once. */
#ifndef DSP_SIMD_ELEMENT_H
#define DSP_SIMD_ELEMENT_H

#include "dsp/kernels.h"
#include "dsp/simd/vec.h"

struct element {
	vfloat real, imag;
};

/* The matrix is passed by value, so that the compiler knows that no store changes its shape. */
static inline struct element get(struct wiglan_matrix m, size_t row, size_t column, size_t bin)
{
	return (struct element){ load_once(wiglan_real(&m, row, column) + bin),
				 load_once(wiglan_imag(&m, row, column) + bin) };
}

static inline void set(struct wiglan_matrix m, size_t row, size_t column, size_t bin,
		       struct element x)
{
	store(wiglan_real(&m, row, column) + bin, x.real);
	store(wiglan_imag(&m, row, column) + bin, x.imag);
}

/*
 * From 16-bit samples, one in each lane. Each part is moved to the top, where full scale is 2^31.
 */
static inline struct element parts_of(vfloat samples)
{
	return (struct element){ to_float((vint)((vuint)samples << 16)) * 0x1p-31f,
				 to_float((vint)samples & ~0xffff) * 0x1p-31f };
}

static inline struct element each_lane(cf32 x)
{
	return (struct element){ splat(crealf(x)), splat(cimagf(x)) };
}

/* That lane, in every lane. */
static inline struct element one_lane(const struct element *x, size_t lane)
{
	return (struct element){ splat(x->real[lane]), splat(x->imag[lane]) };
}

static inline struct element plus(struct element a, struct element b)
{
	return (struct element){ a.real + b.real, a.imag + b.imag };
}

static inline struct element minus(struct element a, struct element b)
{
	return (struct element){ a.real - b.real, a.imag - b.imag };
}

static inline struct element conjugate(struct element x)
{
	return (struct element){ x.real, -x.imag };
}

static inline vfloat power_of(struct element x)
{
	return x.real * x.real + x.imag * x.imag;
}

static inline struct element scaled(struct element x, vfloat scale)
{
	return (struct element){ x.real * scale, x.imag * scale };
}

static inline struct element times(struct element a, struct element b)
{
	return (struct element){ a.real * b.real - a.imag * b.imag,
				 a.real * b.imag + a.imag * b.real };
}

static inline struct element add_product(struct element sum, struct element a, struct element b)
{
	return (struct element){ sum.real + a.real * b.real - a.imag * b.imag,
				 sum.imag + a.real * b.imag + a.imag * b.real };
}

struct column {
	struct element x[WIGLAN_MAX_ANTENNAS];
};

UNROLLED struct column get_column(struct wiglan_matrix m, size_t column, size_t bin, size_t rows)
{
	struct column c;

	for (size_t r = 0; r < rows; r++)
		c.x[r] = get(m, r, column, bin);
	return c;
}

UNROLLED struct element row_times(struct wiglan_matrix a, size_t row, size_t bin,
				  const struct column *c, size_t columns)
{
	struct element sum;

	a.columns = columns;
	sum = times(get(a, row, 0, bin), c->x[0]);
#pragma GCC unroll 4
	for (size_t k = 1; k < columns; k++)
		sum = add_product(sum, get(a, row, k, bin), c->x[k]);
	return sum;
}

/* Polynomials on half the angle, which lies within a quarter turn, then the double angle. */
static inline struct element polar(vfloat radius, vfloat turns)
{
	vfloat x = (turns - to_float(to_nearest(turns))) * (float)M_PI, x2 = x * x;
	vfloat sine = HALF_TURN_SINE(x, x2), cosine = HALF_TURN_COSINE(x2);
	vfloat twice = 2 * radius * sine;

	return (struct element){ radius - twice * sine, twice * cosine };
}

#endif
