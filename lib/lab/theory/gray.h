/* SPDX-License-Identifier: GPL-2.0 */
/* The PHY's Gray-coded constellations, a point at a time and in double precision. */
#ifndef LAB_THEORY_GRAY_H
#define LAB_THEORY_GRAY_H

#include <stdint.h>

#include "lab/theory/dense.h"

/* Each axis has levels at the odd multiples of @unit. A label has the real axis in its low bits. */
struct gray {
	unsigned int bits, axis_bits[2];
	double unit; /* for unit mean power */
};

struct gray gray_constellation(unsigned int bits);
struct gray gray_ask(unsigned int bits); /* with all of them on the real axis */
cf64 gray_point(const struct gray *g, unsigned int label);
unsigned int gray_nearest(const struct gray *g, cf64 x);

/* Max-log ratios, positive for a one, for noise of power 1 / @sinr. */
void gray_llrs(const struct gray *g, cf64 x, double sinr, float *soft);

/* Wraps each axis into the range of its levels. An axis without any is cleared. */
cf64 gray_wrap(const struct gray *g, cf64 x);

/* The mean power of points that are spread evenly over that range. */
double gray_wrapped_power(const struct gray *g);

#endif
