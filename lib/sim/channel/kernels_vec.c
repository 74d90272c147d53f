// SPDX-License-Identifier: GPL-2.0
/* The air's kernels in vector code. */
#include "dsp/simd/element.h"
#include "sim/channel/kernels.h"

static void scale_add(cf32 *sum, const cf32 *in, cf32 factor, size_t count)
{
	vfloat factors;
	size_t n;

	zip(splat(crealf(factor)), splat(cimagf(factor)), &factors, &factors);
	for (n = 0; n + PAIRS <= count; n += PAIRS)
		store(sum + n, load(sum + n) + multiply(load(in + n), factors));
	model_c.scale_add(sum + n, in + n, factor, count - n);
}

static inline struct element value_at(const float *row, size_t bins, size_t bin)
{
	return (struct element){ load_once(row + bin), load_once(row + bins + bin) };
}

UNROLLED void combine_senders(float *out, float *real, float *imag, struct combining c,
			      size_t senders)
{
	for (size_t bin = 0; bin < c.bins; bin += LANES) {
		struct element sum = { 0 };

		for (size_t from = 0; from < senders; from++)
			sum = add_product(sum, value_at(c.responses[from], c.bins, bin),
					  value_at(c.spectra + 2 * from * c.bins, c.bins, bin));
		sum = times(sum, value_at(c.common, c.bins, bin));
		store(out + bin, sum.real);
		store(out + c.bins + bin, sum.imag);
		sum = scaled(sum, load(c.frequency + bin));
		store(real + bin, sum.real);
		store(imag + bin, sum.imag);
	}
}

static void combine(float *out, float *const weighted[2], const struct combining *c)
{
	FOR_COUNT(c->senders, combine_senders, out, weighted[0], weighted[1], *c);
}

static void skew_add(float *sum, const float *in, const float *taps, size_t bins)
{
	vfloat weights[SKEW_TAPS];

	for (size_t m = 0; m < SKEW_TAPS; m++)
		weights[m] = splat(taps[m]);
	for (size_t bin = 0; bin < bins; bin += LANES) {
		vfloat x = load(sum + bin);

		for (size_t m = 1; m <= SKEW_TAPS; m++)
			x += weights[m - 1] * (load(in + bin - m) - load(in + bin + m));
		store(sum + bin, x);
	}
}

static void mix_add(cf32 *sum, const float *real, const float *imag, const cf32 *carrier,
		    size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat x[2];

		zip(load(real + n), load(imag + n), &x[0], &x[1]);
		for (size_t i = 0, at = n; i < 2; i++, at += PAIRS)
			store(sum + at, load(sum + at) + multiply(x[i], load(carrier + at)));
	}
	model_c.mix_add(sum + n, real + n, imag + n, carrier + n, count - n);
}

void LEVEL(model_init)(struct model_kernels *table)
{
	table->scale_add = scale_add;
	table->combine = combine;
	table->skew_add = skew_add;
	table->mix_add = mix_add;
}
