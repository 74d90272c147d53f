// SPDX-License-Identifier: GPL-2.0
/* The plain C kernels, which define what the vector ones must compute. */
#include <string.h>

#include "base/util.h"
#include "dsp/kernels.h"

static void unpack_cs16(cf32 *rows, size_t stride, const int16_t *in, unsigned int channels,
			size_t count)
{
	for (size_t n = 0; n < count; n++)
		for (size_t c = 0; c < channels; c++, in += 2)
			rows[c * stride + n] = CMPLXF(in[0], in[1]) * (1 / CS16_FULL_SCALE);
}

static int16_t quantise(float x, unsigned int bits)
{
	float top = (float)(1 << (bits - 1));

	return (int16_t)(lrintf(CLAMP(x * top, -top, top - 1)) * (1 << (16 - bits)));
}

static void pack_cs16(int16_t *out, const cf32 *rows, size_t stride, unsigned int channels,
		      size_t count, unsigned int bits)
{
	for (size_t n = 0; n < count; n++) {
		for (size_t c = 0; c < channels; c++) {
			*out++ = quantise(crealf(rows[c * stride + n]), bits);
			*out++ = quantise(cimagf(rows[c * stride + n]), bits);
		}
	}
}

static void phasors(cf32 *out, float gain, float phase, float step, size_t count)
{
	double complex value = gain * cexp(I * (double)phase), turn = cexp(I * (double)step);

	for (size_t n = 0; n < count; n++, value *= turn)
		out[n] = (cf32)value;
}

static void mix(cf32 *out, const cf32 *in, cf32 offset, const cf32 *carrier, size_t count)
{
	for (size_t n = 0; n < count; n++)
		out[n] = (in[n] - offset) * carrier[n];
}

static void multiply_add(cf32 *sum, const cf32 *a, const cf32 *b, size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += a[n] * b[n];
}

static void power_add(float *sum, const cf32 *in, size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += norm(in[n]);
}

static void scale(float *out, const float *in, float factor, size_t count)
{
	for (size_t n = 0; n < count; n++)
		out[n] = in[n] * factor;
}

static void subtract_row(double complex *row, const double complex *other, double complex factor,
			 size_t count)
{
	for (size_t i = 0; i < count; i++)
		row[i] -= factor * other[i];
}

static void scale_add(float *sum, const float *in, float factor, size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += in[n] * factor;
}

static void product(float *out, const float *a, const float *b, size_t count)
{
	for (size_t n = 0; n < count; n++)
		out[n] = a[n] * b[n];
}

static void product_add(float *sum, const float *a, const float *b, size_t count)
{
	for (size_t n = 0; n < count; n++)
		sum[n] += a[n] * b[n];
}

static void moving_sum(float *out, const float *in, size_t width, size_t count)
{
	memcpy(out, in, count * sizeof(*out));
	for (size_t i = 1; i < width; i++)
		scale_add(out, in + i, 1, count);
}

static float dot(const float *a, const float *b, size_t count)
{
	float sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += a[n] * b[n];
	return sum;
}

/* Takes the mean out, and returns the energy. */
static float centre(cf32 *block, size_t length)
{
	float energy = 0;
	cf32 mean = 0;

	for (size_t n = 0; n < length; n++)
		mean += block[n];
	mean /= (float)length;
	for (size_t n = 0; n < length; n++) {
		block[n] -= mean;
		energy += norm(block[n]);
	}
	return energy + MEAN_FLOOR * (float)length * norm(mean);
}

static void correlate(struct block_sums out, const struct wiglan_samples *in, size_t length)
{
	cf32 blocks[2][WIGLAN_MAX_ANTENNAS * MAX_BLOCK];
	float energies[2];

	for (size_t b = 0; b < in->count / length; b++) {
		cf32 *now = blocks[b % 2], *before = blocks[~b % 2], lagged = 0;
		size_t first = b * length * in->channels;

		if (in->format == WIGLAN_CS16)
			unpack_cs16(now, length, (const int16_t *)in->data + 2 * first,
				    in->channels, length);
		else
			unpack_cf32(now, length, (const cf32 *)in->data + first, in->channels,
				    length);
		energies[b % 2] = 0;
		for (size_t c = 0; c < in->channels; c++)
			energies[b % 2] += centre(now + c * length, length);
		if (!b)
			continue;
		for (size_t n = 0; n < in->channels * length; n++)
			lagged += now[n] * conjf(before[n]);
		out.real[b - 1] = crealf(lagged);
		out.imag[b - 1] = cimagf(lagged);
		out.energy[b - 1] = (energies[0] + energies[1]) / 2;
	}
}

static void split(float *real, float *imag, const cf32 *in, size_t count)
{
	for (size_t n = 0; n < count; n++) {
		real[n] = crealf(in[n]);
		imag[n] = cimagf(in[n]);
	}
}

static void join(cf32 *out, const float *real, const float *imag, size_t count)
{
	for (size_t n = 0; n < count; n++)
		out[n] = CMPLXF(real[n], imag[n]);
}

/* The natural logarithm of @x / 2^31. */
static float log_of_fraction(int32_t x)
{
	union {
		float value;
		int32_t bits;
	} m = { (float)x }, least = { (float)M_SQRT1_2 };
	int32_t exponent = (m.bits - least.bits) >> 23;
	float z;

	m.bits -= exponent * (1 << 23);
	z = (m.value - 1) / (m.value + 1);
	return (float)(exponent - 31) * (float)M_LN2 + TWICE_ARTANH(z, z * z);
}

/*
 * Box and Muller's method, on two hashes of the sample's number. With no call to libm, the
 * compiler can use the vectors of any processor.
 */
static void noise_add(cf32 *sum, float rms, uint32_t key, uint32_t first, size_t count)
{
	for (size_t n = 0; n < count; n++) {
		uint32_t size = first + (uint32_t)n, angle;

		NOISE_HASH(size);
		size ^= key;
		NOISE_HASH(size);
		angle = size + key + 1;
		NOISE_HASH(angle);
		sum[n] += quick_polar(rms * sqrtf(-log_of_fraction((int32_t)(size >> 1 | 1))),
				      (float)(int32_t)angle * 0x1p-32f);
	}
}

static void matrix_multiply(struct wiglan_matrix *product, const struct wiglan_matrix *a,
			    const struct wiglan_matrix *b)
{
	product->bins = a->bins;
	product->rows = a->rows;
	product->columns = b->columns;
	memset(product->values, 0, sizeof(cf32) * a->rows * b->columns * product->bins);
	for (size_t r = 0; r < a->rows; r++)
		for (size_t c = 0; c < b->columns; c++)
			for (size_t k = 0; k < a->columns; k++)
				for (size_t bin = 0; bin < a->bins; bin++)
					matrix_add_at(product, r, c, bin,
						      matrix_get(a, r, k, bin) *
							      matrix_get(b, k, c, bin));
}

static void matrix_apply(struct wiglan_matrix *product, const struct tiled_matrix *a,
			 const struct wiglan_matrix *column)
{
	*product = (struct wiglan_matrix){ a->rows, 1, a->bins, product->values };
	memset(product->values, 0, sizeof(cf32) * a->rows * a->bins);
	for (size_t first = 0; first < a->bins; first += TILE_BINS) {
		struct wiglan_matrix tile = tile_of(*a, first);

		for (size_t r = 0; r < a->rows; r++)
			for (size_t k = 0; k < a->columns; k++)
				for (size_t i = 0; i < TILE_BINS; i++)
					matrix_add_at(product, r, 0, first + i,
						      matrix_get(&tile, r, k, i) *
							      matrix_get(column, k, 0, first + i));
	}
}

/* One step of Gauss-Jordan elimination. A positive definite matrix needs no row exchanges. */
static void eliminate(struct wiglan_matrix *m, size_t pivot, size_t bin)
{
	float share = 1 / fmaxf(crealf(matrix_get(m, pivot, pivot, bin)), SMALLEST_PIVOT);

	matrix_set(m, pivot, pivot, bin, 1);
	for (size_t c = 0; c < m->columns; c++)
		matrix_set(m, pivot, c, bin, matrix_get(m, pivot, c, bin) * share);

	for (size_t r = 0; r < m->rows; r++) {
		cf32 factor = matrix_get(m, r, pivot, bin);

		if (r == pivot)
			continue;
		matrix_set(m, r, pivot, bin, 0);
		for (size_t c = 0; c < m->columns; c++)
			matrix_add_at(m, r, c, bin, -factor * matrix_get(m, pivot, c, bin));
	}
}

static void matrix_invert(struct wiglan_matrix *m)
{
	for (size_t pivot = 0; pivot < m->rows; pivot++)
		for (size_t bin = 0; bin < m->bins; bin++)
			eliminate(m, pivot, bin);
}

const struct dsp_kernels dsp_c = {
	.unpack_cs16 = unpack_cs16,
	.pack_cs16 = pack_cs16,
	.phasors = phasors,
	.mix = mix,
	.multiply_add = multiply_add,
	.power_add = power_add,
	.scale = scale,
	.scale_add = scale_add,
	.subtract_row = subtract_row,
	.product = product,
	.product_add = product_add,
	.moving_sum = moving_sum,
	.dot = dot,
	.correlate = correlate,
	.split = split,
	.join = join,
	.noise_add = noise_add,
	.matrix_multiply = matrix_multiply,
	.matrix_apply = matrix_apply,
	.matrix_invert = matrix_invert,
};

struct dsp_kernels dsp;

void dsp_init(struct dsp_kernels *table, enum cpu_level level)
{
	*table = dsp_c;
	CPU_OVERRIDE(dsp, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	dsp_init(&dsp, cpu_level());
}
