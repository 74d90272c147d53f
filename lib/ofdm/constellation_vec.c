// SPDX-License-Identifier: GPL-2.0
/* Mapping and soft demapping, a bin in each lane, and the moving of groups of bits. */
#include "dsp/simd/bytes.h"
#include "dsp/simd/element.h"
#include "ofdm/constellation.h"

/* The levels are found as bytes. */
static void map(float *out, const int8_t *planes, size_t count, const float *sixteenth, size_t bins)
{
	for (size_t first = 0; first < bins; first += WIDTH) {
		vraw sixteenths = { 0 };

		for (size_t plane = count; plane-- > 0;) {
			vraw signs = load_bytes(planes + plane * bins + first);
			vraw level = subtract_bytes(each_byte(16 >> plane), sixteenths);

			sixteenths = choose(where_equal(signs, (vraw){ 0 }), (vraw){ 0 },
					    with_sign(level, signs));
		}
		for (size_t i = 0, bin = first; i < WIDTH; i += LANES, bin += LANES)
			store(out + bin,
			      load_int8((const int8_t *)&sixteenths + i) * load(sixteenth + bin));
	}
}

static inline vraw to_llrs(const vfloat soft[4])
{
	return narrow_to_bytes((vint[]){ to_floor(soft[0]), to_floor(soft[1]), to_floor(soft[2]),
					 to_floor(soft[3]) });
}

/* The four vectors of @in are for the bins from @first on. */
UNROLLED void demap_some(struct soft_axis axis, const float *in, size_t first, size_t bins)
{
	vfloat soft[4], middle[4];
	float share = 1;

	if (!axis.count)
		return;
	for (size_t i = 0; i < 4; i++) {
		soft[i] = load(in + i * LANES) * load(axis.gain + first + i * LANES);
		middle[i] = load(axis.half + first + i * LANES);
	}
#pragma GCC unroll 5
	for (size_t plane = 0; plane < AXIS_PLANES; plane++) {
		store_bytes(axis.planes + plane * bins + first, to_llrs(soft));
		if (plane + 1 == axis.count)
			return;
		for (size_t i = 0; i < 4; i++)
			soft[i] = middle[i] * share - magnitude(soft[i]);
		share /= 2;
	}
}

static void demap(const struct soft_axis *axis, const float *in, size_t bins)
{
	for (size_t first = 0; first < bins; first += WIDTH)
		demap_some(*axis, in + first, first, bins);
}

UNROLLED void equalise_antennas(const struct soft_axis *axes, struct tiled_matrix weights,
				struct wiglan_matrix symbol, size_t antennas)
{
	_Alignas(64) float values[2 * WIGLAN_MAX_ANTENNAS * WIDTH];
	struct wiglan_matrix points = { weights.rows, 1, WIDTH, values };

	for (size_t first = 0; first < weights.bins; first += WIDTH) {
		for (size_t bin = first; bin < first + WIDTH; bin += LANES) {
			struct column column = get_column(symbol, 0, bin, antennas);

			for (size_t r = 0; r < weights.rows; r++)
				set(points, r, 0, bin - first,
				    row_times(tile_of(weights, bin), r, bin % TILE_BINS, &column,
					      antennas));
		}
		for (size_t axis = 0; axis < 2 * (size_t)weights.rows; axis++)
			demap_some(axes[axis], values + axis * WIDTH, first, weights.bins);
	}
}

static void equalise(const struct soft_axis *axes, const struct tiled_matrix *weights,
		     const struct wiglan_matrix *symbol)
{
	FOR_COUNT(weights->columns, equalise_antennas, axes, *weights, *symbol);
}

static void gather(int8_t *coded, const int8_t *planes, const struct bit_group *groups,
		   size_t count)
{
#pragma GCC unroll 8
	for (const struct bit_group *g = groups; g != groups + count; g++)
		shuffle_16(coded + g->in_code, planes + g->in_planes, g->bins);
}

static void scatter(int8_t *planes, const int8_t *coded, const struct bit_group *groups,
		    size_t count)
{
#pragma GCC unroll 8
	for (const struct bit_group *g = groups; g != groups + count; g++)
		shuffle_16(planes + g->in_planes, coded + g->in_code, g->bits);
}

void LEVEL(qam_init)(struct constellation_kernels *table)
{
	*table = (struct constellation_kernels){ map, demap, equalise, gather, scatter };
}
