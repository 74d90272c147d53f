// SPDX-License-Identifier: GPL-2.0
/* The filter in plain C. */
#include "dsp/fir.h"

static void add(cf32 *sum, size_t count, const cf32 *in, const cf32 *taps, size_t tap_count)
{
	for (size_t t = 0; t < tap_count; t++)
		for (size_t n = 0; n < count; n++)
			sum[n] += taps[t] * in[n + t];
}

struct fir_kernels fir;

void fir_init(struct fir_kernels *table, enum cpu_level level)
{
	table->add = add;
	CPU_OVERRIDE(fir, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	fir_init(&fir, cpu_level());
}
