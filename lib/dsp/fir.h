/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel of a filter with complex taps. With many taps and few outputs it is a correlator. */
#ifndef DSP_FIR_H
#define DSP_FIR_H

#include "dsp/kernels.h"

#define FIR_STEP 8 /* outputs */

struct fir_kernels {
	/* sum[n] += taps[t] * in[n + t], over all t. @count is a multiple of FIR_STEP. */
	void (*add)(cf32 *sum, size_t count, const cf32 *in, const cf32 *taps, size_t tap_count);
};

extern struct fir_kernels fir;

void fir_init(struct fir_kernels *table, enum cpu_level level);
CPU_DECLARE(fir, struct fir_kernels);

#endif
