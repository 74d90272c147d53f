// SPDX-License-Identifier: GPL-2.0
/* The gain curve and the memory polynomial, on samples of the caller's. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dpd/curve.h"
#include "python/native/predistortion.h"
#include "sim/channel/recorded.h"

_Static_assert(PY_CURVE_POINTS == CURVE_MAX_POINTS, "Python's curve has room for any");

static struct gain_curve from_python(const struct py_curve *given)
{
	struct gain_curve curve = { given->points, given->top, given->least_gain };

	memcpy(curve.gain, given->gain, sizeof(curve.gain));
	return curve;
}

static void to_python(struct py_curve *result, const struct gain_curve *curve)
{
	*result = (struct py_curve){ curve->points, curve->top, curve->least_gain };
	memcpy(result->gain, curve->gain, sizeof(result->gain));
}

static int check_count(size_t count, struct wiglan_error *err)
{
	if (count < RECORDED_LEAST)
		return fail(err, EINVAL, "there are %zu samples; a fit needs %d", count,
			    RECORDED_LEAST);
	return 0;
}

int py_curve_fit(struct py_curve *curve, const float *in, const float *out, size_t count,
		 struct wiglan_error *err)
{
	struct gain_curve fitted;

	if (check_count(count, err))
		return -EINVAL;
	if (!curve_fit(&fitted, (const cf32 *)in, (const cf32 *)out, count))
		return fail(err, ERANGE, CURVE_UNFIT);
	to_python(curve, &fitted);
	return 0;
}

int py_curve_invert(struct py_curve *predistortion, const struct py_curve *amplifier,
		    struct wiglan_error *err)
{
	struct gain_curve curve = from_python(amplifier), inverse;
	cf32 gain = curve_small_gain(&curve);

	for (size_t point = 0; point < curve.points; point++)
		curve.gain[point] /= gain;
	if (!curve_is_sane(&curve))
		return fail(err, ERANGE, "the curve is like no amplifier's, and has no inverse");
	curve_invert(&inverse, &curve, 1);
	to_python(predistortion, &inverse);
	return 0;
}

void py_curve_small_gain(const struct py_curve *curve, float *gain)
{
	struct gain_curve own = from_python(curve);

	*(cf32 *)gain = curve_small_gain(&own);
}

void py_curve_apply(const struct py_curve *curve, const float *in, float *out, size_t count)
{
	struct gain_curve own = from_python(curve);

	curve_apply(&own, 1, (cf32 *)out, (const cf32 *)in, count);
}

struct polynomial *py_polynomial_fit(const float *in, const float *out, size_t count,
				     size_t most_terms, struct wiglan_error *err)
{
	const struct recorded samples = { (cf32 *)in, (cf32 *)out, count };
	struct polynomial *p = malloc(sizeof(*p));

	if (!p)
		error_set(err, "no memory for the fit");
	else if (!check_count(count, err) && !recorded_fit(p, &samples, most_terms, err))
		return p;
	free(p);
	return NULL;
}

void py_polynomial_destroy(struct polynomial *p)
{
	free(p);
}

size_t py_polynomial_terms(const struct polynomial *p)
{
	return polynomial_terms(p);
}

void py_polynomial_add(const struct polynomial *p, const float *in, float *sum, size_t count)
{
	polynomial_add(p, 1, (cf32 *)sum, (const cf32 *)in, count);
}
