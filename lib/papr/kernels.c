// SPDX-License-Identifier: GPL-2.0
/* The plain C kernels, which define what the vector ones must compute. */
#include "papr/kernels.h"
#include "base/util.h"

static struct levels measure(const cf32 *in, size_t count)
{
	struct levels levels = { 0 };

	for (size_t n = 0; n < count; n++) {
		levels.peak = MAX(levels.peak, norm(in[n]));
		levels.energy += norm(in[n]);
	}
	return levels;
}

static float peak_with(const cf32 *in, const cf32 *tone, cf32 gain, size_t count)
{
	float peak = 0;

	for (size_t n = 0; n < count; n++)
		peak = MAX(peak, norm(in[n] + gain * tone[n]));
	return peak;
}

static struct levels add_tone(const struct wiglan_matrix *row, cf32 gain, float turns)
{
	struct wiglan_matrix m = *row;
	struct levels levels = { 0 };

	for (size_t n = 0; n < m.bins; n++) {
		float angle = turns * (float)n;

		matrix_add_at(&m, 0, 0, n, gain * quick_polar(1, angle - rintf(angle)));
		levels.peak = MAX(levels.peak, norm(matrix_get(&m, 0, 0, n)));
		levels.energy += norm(matrix_get(&m, 0, 0, n));
	}
	return levels;
}

static void steepen(struct wiglan_matrix *out, const struct wiglan_matrix *in, float peak)
{
	for (size_t n = 0; n < in->bins; n++) {
		cf32 x = matrix_get(in, 0, 0, n);
		float weight = MAX(norm(x) / peak, LEAST_STEEPENED);

		for (int squaring = 0; squaring < 3; squaring++)
			weight *= weight;
		matrix_set(out, 0, 0, n, x * weight);
	}
}

static size_t least_product(const float *a, const float *b, size_t count)
{
	size_t place = count;
	float least = 0;

	for (size_t n = 0; n < count; n++) {
		if (a[n] * b[n] < least) {
			least = a[n] * b[n];
			place = n;
		}
	}
	return place;
}

static void excess(cf32 *out, const cf32 *in, float limit, size_t count)
{
	for (size_t n = 0; n < count; n++)
		out[n] = in[n] * (1 - limit / MAX(sqrtf(norm(in[n])), limit));
}

struct peak_kernels peaks;

void peaks_init(struct peak_kernels *table, enum cpu_level level)
{
	*table = (struct peak_kernels){
		measure, peak_with, add_tone, steepen, least_product, excess
	};
	CPU_OVERRIDE(peaks, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	peaks_init(&peaks, cpu_level());
}
