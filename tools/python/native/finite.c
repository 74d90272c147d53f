// SPDX-License-Identifier: GPL-2.0
#include "python/native/finite.h"

#include <math.h>

#define RUN 1024 /* checked without a branch, so that the compiler can use vectors */

size_t first_not_finite(const float *values, size_t count)
{
	size_t at = 0;

	for (; at + RUN <= count; at += RUN) {
		int bad = 0;

		for (size_t i = 0; i < RUN; i++)
			bad |= !isfinite(values[at + i]);
		if (bad)
			break;
	}
	while (at < count && isfinite(values[at]))
		at++;
	return at;
}
