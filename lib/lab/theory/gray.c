// SPDX-License-Identifier: GPL-2.0
/* Mapping, slicing and LLRs. */
#include "lab/theory/gray.h"
#include "base/util.h"
#include "ofdm/constellation.h"

static double levels(const struct gray *g, size_t axis)
{
	return 1 << g->axis_bits[axis];
}

static struct gray with_real_bits(unsigned int bits, unsigned int real_bits)
{
	struct gray g = { bits, { real_bits, bits - real_bits } };

	g.unit = sqrt(3 / (pow(levels(&g, 0), 2) + pow(levels(&g, 1), 2) - 2));
	return g;
}

struct gray gray_constellation(unsigned int bits)
{
	return with_real_bits(bits, axis_bits(bits, 0));
}

struct gray gray_ask(unsigned int bits)
{
	return with_real_bits(bits, bits);
}

static double level(const struct gray *g, size_t axis, unsigned int index)
{
	return (2 * index + 1 - levels(g, axis)) * g->unit;
}

static unsigned int index_of(unsigned int label)
{
	label ^= label >> 4;
	label ^= label >> 2;
	return label ^ label >> 1;
}

cf64 gray_point(const struct gray *g, unsigned int label)
{
	return level(g, 0, index_of(label & ((1 << g->axis_bits[0]) - 1))) +
	       I * level(g, 1, index_of(label >> g->axis_bits[0]));
}

static unsigned int nearest_label(const struct gray *g, size_t axis, double x)
{
	double position = (x / g->unit + levels(g, axis)) / 2;
	unsigned int index = (unsigned int)CLAMP(position, 0, levels(g, axis) - 1);

	return index ^ index >> 1;
}

unsigned int gray_nearest(const struct gray *g, cf64 x)
{
	return nearest_label(g, 0, creal(x)) | nearest_label(g, 1, cimag(x)) << g->axis_bits[0];
}

static void soften_axis(const struct gray *g, size_t axis, double x, double sinr, float *soft)
{
	for (unsigned int bit = 0; bit < g->axis_bits[axis]; bit++) {
		double least[2] = { INFINITY, INFINITY };

		for (unsigned int index = 0; index < levels(g, axis); index++) {
			double *own = &least[(index ^ index >> 1) >> bit & 1];
			double miss = x - level(g, axis, index);

			*own = MIN(*own, miss * miss);
		}
		soft[bit] = (float)((least[0] - least[1]) * sinr);
	}
}

void gray_llrs(const struct gray *g, cf64 x, double sinr, float *soft)
{
	soften_axis(g, 0, creal(x), sinr, soft);
	soften_axis(g, 1, cimag(x), sinr, soft + g->axis_bits[0]);
}

cf64 gray_wrap(const struct gray *g, cf64 x)
{
	double real = remainder(creal(x), 2 * levels(g, 0) * g->unit);

	return g->axis_bits[1] ? real + I * remainder(cimag(x), 2 * levels(g, 1) * g->unit) : real;
}

double gray_wrapped_power(const struct gray *g)
{
	return (pow(levels(g, 0), 2) + (g->axis_bits[1] ? pow(levels(g, 1), 2) : 0)) * g->unit *
	       g->unit / 3;
}
