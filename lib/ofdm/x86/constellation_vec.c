// SPDX-License-Identifier: GPL-2.0
/* Mapping and soft demapping, a bin in each lane. */
#include "dsp/x86/vec.h"
#include "ofdm/constellation.h"

static void map(float *out, const int8_t *planes, const float *half, const float *unit, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin += LANES) {
		vfloat level = { 0 };

		for (size_t plane = AXIS_PLANES; plane-- > 0;)
			level = load_int8(planes + plane * bins + bin) *
				(1 / (float)(1 << plane) - level);
		store(out + bin, level * load(half + bin) * load(unit + bin));
	}
}

static void demap(int8_t *planes, size_t count, const float *in, const float *half, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin += LANES) {
		vfloat soft = load(in + bin), middle = load(half + bin);

		for (size_t plane = 0; plane < count; plane++) {
			vint sign = (vint)soft & INT32_MIN;

			store_int8(
				planes + plane * bins + bin,
				to_nearest((vfloat)((vint)clamp(magnitude(soft), 1, 127) | sign)));
			soft = middle - magnitude(soft);
			middle *= 0.5f;
		}
	}
}

void LEVEL(qam_init)(struct constellation_kernels *table)
{
	table->map = map;
	table->demap = demap;
}
