// SPDX-License-Identifier: GPL-2.0
/* The filter in vectors. The real and the imaginary parts of the taps have sums of their own. */
#include "dsp/fir.h"
#include "dsp/simd/vec.h"

#define MOST_VECTORS 4 /* whose sums stay in registers */

UNROLLED void add_vectors(cf32 *sum, const cf32 *in, const cf32 *taps, size_t tap_count,
			  size_t vectors)
{
	vfloat by_real[MOST_VECTORS] = { 0 }, by_imag[MOST_VECTORS] = { 0 };

	for (size_t t = 0; t < tap_count; t++) {
		vfloat real = splat(crealf(taps[t])), imag = splat(cimagf(taps[t]));

		for (size_t v = 0; v < vectors; v++) {
			vfloat x = load_once(in + t + v * PAIRS);

			by_real[v] += x * real;
			by_imag[v] += x * imag;
		}
	}
	for (size_t v = 0; v < vectors; v++)
		store(sum + v * PAIRS,
		      load(sum + v * PAIRS) +
			      subtract_add(by_real[v], splat(1), swap_parts(by_imag[v])));
}

static void add(cf32 *sum, size_t count, const cf32 *in, const cf32 *taps, size_t tap_count)
{
	for (size_t n = 0; n < count; n += (size_t)MOST_VECTORS * PAIRS)
		FOR_COUNT((count - n) / PAIRS, add_vectors, sum + n, in + n, taps, tap_count);
}

void LEVEL(fir_init)(struct fir_kernels *table)
{
	table->add = add;
}
