/* SPDX-License-Identifier: GPL-2.0 */
/* The vector kernels of the simulated air. Each has a plain C version. */
#ifndef SIM_CHANNEL_KERNELS_H
#define SIM_CHANNEL_KERNELS_H

#include <wiglan/samples.h>

#include "dsp/kernels.h"

#define SKEW_TAPS 6

/* One receiving antenna's spectrum. A row is a plane of @bins real parts, and then one of
 * imaginary. */
struct combining {
	const float *spectra; /* a row for each sending antenna */
	const float *responses[WIGLAN_MAX_ANTENNAS];
	const float *common;
	const float *frequency; /* one plane */
	size_t senders, bins;	/* @bins is a multiple of 16 */
};

struct model_kernels {
	/* sum += factor * in */
	void (*scale_add)(cf32 *sum, const cf32 *in, cf32 factor, size_t count);
	/* out = common * the sum of responses * spectra, and weighted = frequency * out */
	void (*combine)(float *out, float *const weighted[2], const struct combining *c);
	/* sum[k] += taps[m - 1] * (in[k - m] - in[k + m]), for m to SKEW_TAPS and k below @bins */
	void (*skew_add)(float *sum, const float *in, const float *taps, size_t bins);
	/* sum += (@real + i @imag) * carrier */
	void (*mix_add)(cf32 *sum, const float *real, const float *imag, const cf32 *carrier,
			size_t count);
};

extern const struct model_kernels model_c;
extern struct model_kernels model; /* the best for this processor, filled in at load time */

void model_init(struct model_kernels *table, enum cpu_level level);
CPU_DECLARE(model, struct model_kernels);

#endif
