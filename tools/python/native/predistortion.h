/* SPDX-License-Identifier: GPL-2.0 */
/* Fitting models of amplifiers, for wiglan.predistortion. Complex values are pairs of floats. */
#ifndef PYTHON_PREDISTORTION_H
#define PYTHON_PREDISTORTION_H

#include <stddef.h>

#include <wiglan/error.h>

#define PY_CURVE_POINTS 513

struct py_curve {
	size_t points;
	float top, least_gain;
	float gain[PY_CURVE_POINTS][2];
};

struct polynomial;

int py_curve_fit(struct py_curve *curve, const float *in, const float *out, size_t count,
		 struct wiglan_error *err);

/* Gives the curve after which @amplifier keeps its small-signal gain. */
int py_curve_invert(struct py_curve *predistortion, const struct py_curve *amplifier,
		    struct wiglan_error *err);
void py_curve_small_gain(const struct py_curve *curve, float *gain);
void py_curve_apply(const struct py_curve *curve, const float *in, float *out, size_t count);

struct polynomial *py_polynomial_fit(const float *in, const float *out, size_t count,
				     size_t most_terms, struct wiglan_error *err);
void py_polynomial_destroy(struct polynomial *p);
size_t py_polynomial_terms(const struct polynomial *p);
void py_polynomial_add(const struct polynomial *p, const float *in, float *sum, size_t count);

#endif
