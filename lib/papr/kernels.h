/* SPDX-License-Identifier: GPL-2.0 */
/* The vector kernels of peak reduction. Every count is a multiple of 16. */
#ifndef PAPR_KERNELS_H
#define PAPR_KERNELS_H

#include "dsp/kernels.h"

#define LEAST_STEEPENED 0.01f /* keeps the eighth power from denormals, which are slow */

struct levels {
	float peak;   /* the highest power */
	float energy; /* the sum of the powers */
};

struct peak_kernels {
	struct levels (*measure)(const cf32 *in, size_t count);
	/* The highest power of in + gain * tone. */
	float (*peak_with)(const cf32 *in, const cf32 *tone, cf32 gain, size_t count);
	/* Adds gain * exp(2 pi i @turns n) to sample n of the one element @row, and measures it. */
	struct levels (*add_tone)(const struct wiglan_matrix *row, cf32 gain, float turns);
	/* out = in * (|in|^2 / peak)^8: the direction in which the 18-norm grows fastest. */
	void (*steepen)(struct wiglan_matrix *out, const struct wiglan_matrix *in, float peak);
	/* Where a * b is least, to a part in a thousand; or @count, 4096 at most, if it is nowhere
	 * negative. */
	size_t (*least_product)(const float *a, const float *b, size_t count);
	/* What a limiter at the amplitude @limit would take away. */
	void (*excess)(cf32 *out, const cf32 *in, float limit, size_t count);
};

extern struct peak_kernels peaks;

void peaks_init(struct peak_kernels *table, enum cpu_level level);
CPU_DECLARE(peaks, struct peak_kernels);

#endif
