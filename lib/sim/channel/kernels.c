// SPDX-License-Identifier: GPL-2.0
/* The plain C kernels of the air, which define what the vector ones must compute. */
#include "sim/channel/kernels.h"

static void scale_add(cf32 *sum, const cf32 *in, cf32 factor, size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += factor * in[n];
}

static cf32 value_at(const float *row, size_t bins, size_t bin)
{
	return CMPLXF(row[bin], row[bins + bin]);
}

static void combine(float *out, float *const weighted[2], const struct combining *c)
{
	for (size_t bin = 0, bins = c->bins; bin < bins; bin++) {
		cf32 sum = 0;

		for (size_t from = 0; from < c->senders; from++)
			sum += value_at(c->responses[from], bins, bin) *
			       value_at(c->spectra + 2 * from * bins, bins, bin);
		sum *= value_at(c->common, bins, bin);
		out[bin] = crealf(sum);
		out[bins + bin] = cimagf(sum);
		weighted[0][bin] = crealf(sum) * c->frequency[bin];
		weighted[1][bin] = cimagf(sum) * c->frequency[bin];
	}
}

static void skew_add(float *sum, const float *in, const float *taps, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++, in++)
		for (long m = 1; m <= SKEW_TAPS; m++)
			sum[bin] += taps[m - 1] * (in[-m] - in[m]);
}

static void mix_add(cf32 *sum, const float *real, const float *imag, const cf32 *carrier,
		    size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += CMPLXF(real[n], imag[n]) * carrier[n];
}

const struct model_kernels model_c = {
	.scale_add = scale_add,
	.combine = combine,
	.skew_add = skew_add,
	.mix_add = mix_add,
};

struct model_kernels model;

void model_init(struct model_kernels *table, enum cpu_level level)
{
	*table = model_c;
	CPU_OVERRIDE(model, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	model_init(&model, cpu_level());
}
