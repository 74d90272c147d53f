// SPDX-License-Identifier: GPL-2.0
#include "python/native/finite.h"
#include "dsp/samples.h"

#define RUN 1024 /* checked without a branch, so that the compiler can use vectors */

float sample_limit(void)
{
	return CF32_LIMIT;
}

size_t first_beyond(const float *values, size_t count, float limit)
{
	size_t at = 0;

	for (; at + RUN <= count; at += RUN) {
		int good = 0;

		for (size_t i = 0; i < RUN; i++)
			good += fabsf(values[at + i]) <= limit;
		if (good < RUN)
			break;
	}
	while (at < count && fabsf(values[at]) <= limit)
		at++;
	return at;
}
