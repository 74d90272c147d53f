// SPDX-License-Identifier: GPL-2.0
/* The planar kernels in vector code. */
#include <pthread.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "dsp/simd/element.h"

#define MAX_VECTORS (PLANAR_MAX_SIZE / LANES)
#define LANE_STAGES __builtin_ctz(LANES)
#define PASS_STAGES 3

UNROLLED void unpack_channels(struct wiglan_matrix out, const int16_t *in, const cf32 *offsets,
			      const float *carrier, size_t channels)
{
	struct wiglan_matrix turn = { 1, 1, out.bins, (float *)carrier };
	struct element dc[WIGLAN_MAX_ANTENNAS];

	for (size_t c = 0; c < channels; c++)
		dc[c] = each_lane(offsets[c]);
	for (size_t n = 0; n < out.bins; n += LANES) {
		struct element by = get(turn, 0, 0, n);
		vfloat x[WIGLAN_MAX_ANTENNAS];

		load_channels(x, in + 2 * n * channels, channels);
		for (size_t c = 0; c < channels; c++)
			set(out, c, 0, n, times(minus(parts_of(x[c]), dc[c]), by));
	}
}

static void unpack(struct wiglan_matrix *out, const int16_t *in, const cf32 *offsets,
		   const float *carrier)
{
	if (out->rows == 1)
		unpack_channels(*out, in, offsets, carrier, 1);
	else if (out->rows == 2)
		unpack_channels(*out, in, offsets, carrier, 2);
	else if (out->rows == 4)
		unpack_channels(*out, in, offsets, carrier, 4);
	else
		planar_c.unpack(out, in, offsets, carrier);
}

static inline vuint quantise(vfloat x)
{
	return (vuint)to_nearest(clamp(x, -CS16_FULL_SCALE, CS16_FULL_SCALE - 1));
}

UNROLLED void pack_channels(int16_t *out, struct wiglan_matrix in, float gain, size_t channels)
{
	for (size_t n = 0; n < in.bins; n += LANES) {
		vfloat x[WIGLAN_MAX_ANTENNAS];

		for (size_t c = 0; c < channels; c++) {
			struct element value =
				scaled(get(in, c, 0, n), splat(gain * CS16_FULL_SCALE));

			x[c] = (vfloat)((quantise(value.real) & 0xffff) | quantise(value.imag)
										  << 16);
		}
		store_channels(out + 2 * n * channels, x, channels);
	}
}

static void pack(int16_t *out, const struct wiglan_matrix *in, float gain)
{
	if (in->rows == 1)
		pack_channels(out, *in, gain, 1);
	else if (in->rows == 2)
		pack_channels(out, *in, gain, 2);
	else if (in->rows == 4)
		pack_channels(out, *in, gain, 4);
	else
		planar_c.pack(out, in, gain);
}

/*
 * Stockham's FFT. The stage of span s takes values j and j + size/2 to their sum and their
 * difference times exp(-2 pi i (j - j % s) / size), and writes s sums and s differences in turn.
 * The output is in order. Until s is a whole vector, lanes must be shuffled, and their factors
 * differ: those of each size start at vector size / 2 / LANES of these tables.
 */
static struct element lane_factors[LANE_STAGES][MAX_VECTORS];
static cf32 vector_factors[MAX_VECTORS];

static void make_factors(void)
{
	cf32 roots[PLANAR_MAX_SIZE / 2];

	for (size_t j = 0; j < PLANAR_MAX_SIZE / 2; j++)
		roots[j] = phasor(-TAU * (double)j / PLANAR_MAX_SIZE);
	for (size_t half = PLANAR_MIN_SIZE / 2; half < PLANAR_MAX_SIZE; half *= 2) {
		for (size_t j = 0; j < half; j++) {
			for (int stage = 0; stage < LANE_STAGES; stage++) {
				struct element *factors = &lane_factors[stage][(half + j) / LANES];
				cf32 factor =
					roots[(j >> stage << stage) * (ARRAY_SIZE(roots) / half)];

				factors->real[j % LANES] = crealf(factor);
				factors->imag[j % LANES] = cimagf(factor);
				if (j % LANES == 0)
					vector_factors[(half + j) / LANES] = factor;
			}
		}
	}
}

/* The two planes of a row. The inverse is the same transform with them exchanged. */
struct row {
	float *real, *imag;
};

/* Vectors that some stages mix only with each other, and the number of each in the whole row. */
struct group {
	struct element x[1 << PASS_STAGES];
	size_t at[1 << PASS_STAGES];
};

UNROLLED void lane_butterfly(struct group *out, const struct group *in, size_t k, size_t pairs,
			     size_t half, int stage)
{
	struct element a = in->x[k], b = in->x[k + pairs], sum = plus(a, b);
	struct element difference = times(minus(a, b), lane_factors[stage][half + in->at[k]]);

	zip_runs(sum.real, difference.real, stage, &out->x[2 * k].real, &out->x[2 * k + 1].real);
	zip_runs(sum.imag, difference.imag, stage, &out->x[2 * k].imag, &out->x[2 * k + 1].imag);
	out->at[2 * k] = 2 * in->at[k];
	out->at[2 * k + 1] = 2 * in->at[k] + 1;
}

/* @span is in vectors. In the @last pass, the factors are the same for every group. */
UNROLLED void vector_butterfly(struct group *out, const struct group *in, size_t k, size_t pairs,
			       size_t half, size_t span, bool last)
{
	size_t start = (last ? k * (half / pairs) : in->at[k]) & -span;
	struct element a = in->x[k], b = in->x[k + pairs], difference = minus(a, b);
	cf32 factor = vector_factors[half + start];

	if (last && 2 * start == half)
		difference = (struct element){ difference.imag, b.real - a.real };
	else if (!last || start)
		difference = times(difference, each_lane(factor));
	out->x[2 * k] = plus(a, b);
	out->x[2 * k + 1] = difference;
	out->at[2 * k] = start + in->at[k];
	out->at[2 * k + 1] = start + in->at[k] + span;
}

/* Does @count stages from @first on, in registers. */
UNROLLED void pass(struct row out, struct row in, size_t size, int first, int count)
{
	size_t half = size / LANES / 2, pairs = 1 << (count - 1), groups = half / pairs;

	for (size_t g = 0; g < groups; g++) {
		struct group now = { 0 }, next = { 0 };

#pragma GCC unroll 8
		for (size_t k = 0; k < 2 * pairs; k++) {
			now.at[k] = g + k * groups;
			now.x[k] = (struct element){ load(in.real + now.at[k] * LANES),
						     load(in.imag + now.at[k] * LANES) };
		}
#pragma GCC unroll 3
		for (int stage = first; stage < first + count; stage++) {
#pragma GCC unroll 4
			for (size_t k = 0; k < pairs; k++)
				if (stage < LANE_STAGES)
					lane_butterfly(&next, &now, k, pairs, half, stage);
				else
					vector_butterfly(&next, &now, k, pairs, half,
							 (size_t)1 << (stage - LANE_STAGES),
							 size >> (first + count) == 1);
#pragma GCC unroll 8
			for (size_t k = 0; k < 2 * pairs; k++) {
				now.x[k] = next.x[k];
				now.at[k] = next.at[k];
			}
		}
#pragma GCC unroll 8
		for (size_t k = 0; k < 2 * pairs; k++) {
			store(out.real + now.at[k] * LANES, now.x[k].real);
			store(out.imag + now.at[k] * LANES, now.x[k].imag);
		}
	}
}

static inline struct row row_at(float *values, size_t size, bool inverse)
{
	return inverse ? (struct row){ values + size, values } :
			 (struct row){ values, values + size };
}

/* The first pass takes the stages that are left over, so that the last has the most. */
UNROLLED void transform_size(float *out, const struct wiglan_matrix *in, float *between,
			     bool inverse, size_t size)
{
	const int stages = __builtin_ctz(size), most = MIN(PASS_STAGES, stages - LANE_STAGES);
	const int passes = DIV_ROUND_UP(stages, most);

	for (size_t at = 0, floats = matrix_floats(in); at < floats; at += 2 * size) {
		struct row from = row_at(in->values + at, size, inverse);

#pragma GCC unroll 7
		for (int left = passes - 1; left >= 0; left--) {
			int end = stages - left * most, first = MAX(end - most, 0);
			struct row to =
				left ? row_at(between + 2 * size * (left % 2), size, false) :
				       row_at(out + at, size, inverse);

			pass(to, from, size, first, end - first);
			from = to;
		}
	}
}

/* Each size has a function of its own, since the small ones need far less of the stack. */
#define TRANSFORM(size)                                                                        \
	static void transform_##size(float *out, const struct wiglan_matrix *in, bool inverse) \
	{                                                                                      \
		_Alignas(64) float between[4 * (size)];                                        \
                                                                                               \
		transform_size(out, in, between, inverse, size);                               \
	}

TRANSFORM(64)
TRANSFORM(128)
TRANSFORM(256)
TRANSFORM(512)
TRANSFORM(1024)
TRANSFORM(2048)
TRANSFORM(4096)
TRANSFORM(8192)

static void transform(float *out, const struct wiglan_matrix *in, enum fft_direction direction)
{
	static __typeof__(transform_64) *const sizes[] = { transform_64,   transform_128,
							   transform_256,  transform_512,
							   transform_1024, transform_2048,
							   transform_4096, transform_8192 };

	sizes[__builtin_ctz(in->bins / PLANAR_MIN_SIZE)](out, in, direction == FFT_INVERSE);
}

static void delay(struct wiglan_matrix *matrix, float samples, float phase)
{
	struct wiglan_matrix m = *matrix;
	float step = -samples / (float)m.bins;
	struct element ramp = polar(splat(1), step * to_float(lane_numbers()));

	for (size_t first = 0; first < m.bins; first += LANES * LANES) {
		vint bins = lane_numbers() * LANES + (int)first;
		vfloat frequencies = to_float(bins - (bins & (int)m.bins / 2) * 2);
		struct element starts =
			polar(splat(1), phase * (float)(1 / TAU) + step * frequencies);

		for (size_t v = 0, bin = first; v < LANES && bin < m.bins; v++, bin += LANES) {
			struct element response = times(ramp, one_lane(&starts, v));

			for (size_t element = 0; element < (size_t)m.rows * m.columns; element++)
				set(m, 0, element, bin, times(get(m, 0, element, bin), response));
		}
	}
}

void LEVEL(planar_init)(struct planar_kernels *table)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, make_factors);
	*table = (struct planar_kernels){ unpack, pack, transform, delay };
}
