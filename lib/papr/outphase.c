// SPDX-License-Identifier: GPL-2.0
/* The two branches and twice the signal make a triangle, whose angles follow from its sides. */
#include "papr/outphase.h"
#include "base/util.h"

static cf32 turn_by(float cosine, float side)
{
	return CMPLXF(cosine, side * sqrtf(MAX(1 - cosine * cosine, 0)));
}

void outphase_split(cf32 *first, cf32 *second, const cf32 *in, float amplitude, float imbalance,
		    size_t count)
{
	const float least = fmaxf(fabsf(imbalance), 1e-9f);

	for (size_t n = 0; n < count; n++) {
		float magnitude = sqrtf(norm(in[n]));
		float mean = CLAMP(magnitude / amplitude, least, 1), lean = imbalance / mean;
		cf32 along = magnitude > 1e-15f ? in[n] * (amplitude / magnitude) : amplitude;

		first[n] = along * turn_by((mean + lean) / (1 + imbalance), 1);
		second[n] = along * turn_by((mean - lean) / (1 - imbalance), -1);
	}
}
