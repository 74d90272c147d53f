// SPDX-License-Identifier: GPL-2.0
/* Mapping and soft demapping in plain C. */
#include "ofdm/constellation.h"
#include "base/util.h"

#define SOFT_LIMIT 1e6f /* beyond which a value might not convert to an integer */

void constellation_set(struct constellation *c, const uint8_t *bits, size_t bins)
{
	/* M levels on an axis have a mean power of (M^2 - 1) / 3. */
	static const float power[WIGLAN_MAX_BITS + 1] = {
		1, 1, 2, 6, 10, 26, 42, 106, 170, 426, 682
	};
	float units[WIGLAN_MAX_BITS + 1], halves[2][WIGLAN_MAX_BITS + 1];
	unsigned int most = 0;

	for (unsigned int n = 0; n <= WIGLAN_MAX_BITS; n++) {
		units[n] = n ? 1 / sqrtf(power[n]) : 0;
		for (unsigned int axis = 0; axis < 2; axis++)
			halves[axis][n] = (float)(1 << axis_bits(n, axis) >> 1);
	}
	for (size_t bin = 0; bin < bins; bin++) {
		unsigned int n = bits[bin];

		c->unit[bin] = units[n];
		c->half[0][bin] = halves[0][n];
		c->half[1][bin] = halves[1][n];
		most = MAX(most, n);
	}
	for (unsigned int axis = 0; axis < 2; axis++) {
		c->planes[axis] = axis_bits(most, axis);
		for (size_t bin = 0; bin < bins; bin++)
			c->sixteenth[axis][bin] = c->half[axis][bin] * c->unit[bin] / 16;
	}
}

/* With signs s and h for half the levels, the level is s0 (h - s1 (h/2 - s2 (h/4 - ...))). */
static void map(float *out, const int8_t *planes, size_t count, const float *sixteenth, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		int sixteenths = 0;

		for (size_t plane = count; plane-- > 0;)
			sixteenths = planes[plane * bins + bin] * ((16 >> plane) - sixteenths);
		out[bin] = (float)sixteenths * sixteenth[bin];
	}
}

static void demap(const struct soft_axis *axis, const float *in, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		float soft = CLAMP(in[bin] * axis->gain[bin], -SOFT_LIMIT, SOFT_LIMIT);
		float middle = axis->half[bin];

		for (size_t plane = 0; plane < axis->count; plane++) {
			int below = (int)soft - ((float)(int)soft > soft);

			axis->planes[plane * bins + bin] = (int8_t)CLAMP(below, INT8_MIN, INT8_MAX);
			soft = middle - fabsf(soft);
			middle /= 2;
		}
	}
}

static void equalise(const struct soft_axis *axes, const struct tiled_matrix *weights,
		     const struct wiglan_matrix *symbol)
{
	float values[2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT];
	struct wiglan_matrix points = { .values = values };

	dsp_c.matrix_apply(&points, weights, symbol);
	for (size_t axis = 0; axis < 2 * (size_t)points.rows; axis++)
		demap(&axes[axis], values + axis * points.bins, points.bins);
}

static void shuffle(int8_t *out, const int8_t *in, const int8_t *sources)
{
	for (size_t i = 0; i < GROUP_BINS; i++)
		out[i] = (int8_t)(sources[i] < 0 ? 0 : in[sources[i]]);
}

static void gather(int8_t *coded, const int8_t *planes, const struct bit_group *groups,
		   size_t count)
{
	for (const struct bit_group *g = groups; g < groups + count; g++)
		shuffle(coded + g->in_code, planes + g->in_planes, g->bins);
}

static void scatter(int8_t *planes, const int8_t *coded, const struct bit_group *groups,
		    size_t count)
{
	for (const struct bit_group *g = groups; g < groups + count; g++)
		shuffle(planes + g->in_planes, coded + g->in_code, g->bits);
}

struct constellation_kernels qam;

void qam_init(struct constellation_kernels *table, enum cpu_level level)
{
	*table = (struct constellation_kernels){ map, demap, equalise, gather, scatter };
	CPU_OVERRIDE(qam, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	qam_init(&qam, cpu_level());
}
