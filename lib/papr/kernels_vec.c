// SPDX-License-Identifier: GPL-2.0
/* The kernels of peak reduction. */
#include <float.h>

#include "dsp/simd/element.h"
#include "papr/kernels.h"

/* Each sample's power, in both of its lanes. */
static inline vfloat powers(vfloat x)
{
	vfloat squares = x * x;

	return squares + swap_parts(squares);
}

static inline float highest_lane(vfloat x)
{
#pragma GCC unroll 4
	for (int distance = LANES / 2; distance; distance /= 2)
		x = higher(x, exchange(x, distance));
	return x[0];
}

static struct levels measure(const cf32 *in, size_t count)
{
	vfloat peak = { 0 }, energy = { 0 };

	for (size_t n = 0; n < count; n += LANES) {
		vfloat first = powers(load(in + n)), second = powers(load(in + n + PAIRS));

		peak = higher(peak, higher(first, second));
		energy += first + second;
	}
	return (struct levels){ highest_lane(peak), crealf(total(energy)) };
}

static float peak_with(const cf32 *in, const cf32 *tone, cf32 gain, size_t count)
{
	vfloat peak = { 0 }, gains;

	zip(splat(crealf(gain)), splat(cimagf(gain)), &gains, &gains);
	for (size_t n = 0; n < count; n += PAIRS)
		peak = higher(peak, powers(load(in + n) + multiply(load(tone + n), gains)));
	return highest_lane(peak);
}

static struct levels add_tone(const struct wiglan_matrix *row, cf32 gain, float turns)
{
	struct wiglan_matrix m = *row;
	struct element ramp =
		times(each_lane(gain), polar(splat(1), turns * to_float(lane_numbers())));
	vfloat peak = { 0 }, energy = { 0 };

	for (size_t first = 0; first < m.bins; first += LANES * LANES) {
		struct element starts =
			polar(splat(1), turns * to_float(lane_numbers() * LANES + (int)first));

		for (size_t v = 0, n = first; v < LANES && n < m.bins; v++, n += LANES) {
			struct element sum =
				add_product(get(m, 0, 0, n), ramp, one_lane(&starts, v));

			set(m, 0, 0, n, sum);
			peak = higher(peak, power_of(sum));
			energy += power_of(sum);
		}
	}
	return (struct levels){ highest_lane(peak), fold(energy, 1)[0] };
}

static void steepen(struct wiglan_matrix *out, const struct wiglan_matrix *in, float peak)
{
	struct wiglan_matrix from = *in, to = *out;

	for (size_t n = 0; n < from.bins; n += LANES) {
		struct element x = get(from, 0, 0, n);
		vfloat weight = higher(power_of(x) * (1 / peak), splat(LEAST_STEEPENED));

		for (int squaring = 0; squaring < 3; squaring++)
			weight *= weight;
		set(to, 0, 0, n, scaled(x, weight));
	}
}

/* Each product carries its place in the bits that matter least. */
static size_t least_product(const float *a, const float *b, size_t count)
{
	const int mask = 0xfff;
	vfloat best = splat(FLT_MIN);
	float winner;

	for (size_t n = 0; n < count; n += LANES)
		best = higher((vfloat)(((vint)(-load(a + n) * load(b + n)) & ~mask) |
				       (lane_numbers() + (int)n)),
			      best);
	winner = highest_lane(best);
	return winner > FLT_MIN ? (size_t)(((vint)splat(winner))[0] & mask) : count;
}

static void excess(cf32 *out, const cf32 *in, float limit, size_t count)
{
	for (size_t n = 0; n < count; n += PAIRS) {
		vfloat x = load(in + n), amplitude = square_root(powers(x));

		store(out + n, x * (1 - limit / higher(amplitude, splat(limit))));
	}
}

void LEVEL(peaks_init)(struct peak_kernels *table)
{
	*table = (struct peak_kernels){
		measure, peak_with, add_tone, steepen, least_product, excess
	};
}
