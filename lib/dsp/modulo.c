// SPDX-License-Identifier: GPL-2.0
/* Modulo arithmetic on constellations. */
#include "dsp/modulo.h"
#include "base/util.h"

#define MOST_PERIODS 1e6f

/* Rounding by conversion, unlike rintf(), is vector code on every x86-64. */
void modulo_reduce(float *restrict values, const float *half, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		float period = 4 * half[bin];
		float periods = CLAMP(values[bin] / (period + 1e-20f), -MOST_PERIODS, MOST_PERIODS);

		values[bin] = period * (periods - (float)(int)(periods + copysignf(0.5f, periods)));
	}
}

void modulo_demap_sign(int8_t *restrict plane, const float *values, const float *half, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		float distance = MIN(fabsf(values[bin]), 2 * half[bin] - fabsf(values[bin]));

		plane[bin] = (int8_t)copysignf(CLAMP(distance + 0.5f, 1, INT8_MAX), values[bin]);
	}
}
