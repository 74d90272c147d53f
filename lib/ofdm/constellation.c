// SPDX-License-Identifier: GPL-2.0
/* Mapping and soft demapping in plain C. */
#include "ofdm/constellation.h"
#include "base/util.h"

void constellation_set(struct constellation *c, const uint8_t *bits, size_t bins)
{
	/* M levels on an axis have a mean power of (M^2 - 1) / 3. */
	static const float power[WIGLAN_MAX_BITS + 1] = { 1, 1, 2, 6, 10, 26, 42, 106, 170 };
	unsigned int most = 0;

	for (size_t bin = 0; bin < bins; bin++) {
		c->unit[bin] = bits[bin] ? 1 / sqrtf(power[bits[bin]]) : 0;
		for (unsigned int axis = 0; axis < 2; axis++)
			c->half[axis][bin] = (float)(1 << axis_bits(bits[bin], axis) >> 1);
		most = MAX(most, bits[bin]);
	}
	for (unsigned int axis = 0; axis < 2; axis++)
		c->planes[axis] = axis_bits(most, axis);
}

/* With signs s and h = @half, the level is s0 (h - s1 (h/2 - s2 (h/4 - s3 h/8))). */
static void map(float *out, const int8_t *planes, const float *half, const float *unit, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		int eighths = 0;

		for (size_t plane = AXIS_PLANES; plane-- > 0;)
			eighths = planes[plane * bins + bin] * ((8 >> plane) - eighths);
		out[bin] = (float)eighths / 8 * half[bin] * unit[bin];
	}
}

static void demap(int8_t *planes, size_t count, const float *in, const float *half, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		float soft = in[bin], middle = half[bin];

		for (size_t plane = 0; plane < count; plane++) {
			planes[plane * bins + bin] =
				(int8_t)lrintf(copysignf(CLAMP(fabsf(soft), 1.0f, 127.0f), soft));
			soft = middle - fabsf(soft);
			middle /= 2;
		}
	}
}

struct constellation_kernels qam;

void qam_init(struct constellation_kernels *table, enum cpu_level level)
{
	*table = (struct constellation_kernels){ map, demap };
	CPU_OVERRIDE(qam, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	qam_init(&qam, cpu_level());
}
