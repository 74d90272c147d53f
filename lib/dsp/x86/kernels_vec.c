// SPDX-License-Identifier: GPL-2.0
/* The sample and matrix kernels in vector code. What does not fill a vector goes to the C twin. */
#include <wiglan/samples.h>

#include "base/util.h"
#include "dsp/kernels.h"
#include "dsp/x86/vec.h"

/* One 32-bit lane is one sample, so sorting out 2 or 4 channels takes one or two unzips. */
UNROLLED size_t unpack_channels(cf32 *rows, size_t stride, const int16_t *in, size_t channels,
				size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat x[4], y[4];
		vint low, high;

		for (size_t c = 0; c < channels; c++)
			x[c] = load(in + 2 * (n * channels + c * LANES));
		if (channels == 2)
			unzip(x[0], x[1], &x[0], &x[1]);
		if (channels == 4) {
			unzip(x[0], x[1], &y[0], &y[1]);
			unzip(x[2], x[3], &y[2], &y[3]);
			unzip(y[0], y[2], &x[0], &x[2]);
			unzip(y[1], y[3], &x[1], &x[3]);
		}
		for (size_t c = 0; c < channels; c++) {
			widen(x[c], &low, &high);
			store(rows + c * stride + n, to_float(low) * (1 / CS16_FULL_SCALE));
			store(rows + c * stride + n + PAIRS,
			      to_float(high) * (1 / CS16_FULL_SCALE));
		}
	}
	return n;
}

static void unpack_cs16(cf32 *rows, size_t stride, const int16_t *in, unsigned int channels,
			size_t count)
{
	size_t n = 0;

	if (channels == 1)
		n = unpack_channels(rows, stride, in, 1, count);
	else if (channels == 2)
		n = unpack_channels(rows, stride, in, 2, count);
	else if (channels == 4)
		n = unpack_channels(rows, stride, in, 4, count);
	dsp_c.unpack_cs16(rows + n, stride, in + 2 * n * channels, channels, count - n);
}

static inline vint quantise(vfloat x, unsigned int bits)
{
	float top = (float)(1 << (bits - 1));

	return (vint)((vuint)to_nearest(clamp(x * top, -top, top - 1)) << (16 - bits));
}

UNROLLED size_t pack_channels(int16_t *out, const cf32 *rows, size_t stride, size_t channels,
			      size_t count, unsigned int bits)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat x[4], y[4];

		for (size_t c = 0; c < channels; c++)
			x[c] = narrow(quantise(load(rows + c * stride + n), bits),
				      quantise(load(rows + c * stride + n + PAIRS), bits));
		if (channels == 2)
			zip(x[0], x[1], &x[0], &x[1]);
		if (channels == 4) {
			zip(x[0], x[2], &y[0], &y[2]);
			zip(x[1], x[3], &y[1], &y[3]);
			zip(y[0], y[1], &x[0], &x[1]);
			zip(y[2], y[3], &x[2], &x[3]);
		}
		for (size_t c = 0; c < channels; c++)
			store(out + 2 * (n * channels + c * LANES), x[c]);
	}
	return n;
}

static void pack_cs16(int16_t *out, const cf32 *rows, size_t stride, unsigned int channels,
		      size_t count, unsigned int bits)
{
	size_t n = 0;

	if (channels == 1)
		n = pack_channels(out, rows, stride, 1, count, bits);
	else if (channels == 2)
		n = pack_channels(out, rows, stride, 2, count, bits);
	else if (channels == 4)
		n = pack_channels(out, rows, stride, 4, count, bits);
	dsp_c.pack_cs16(out + 2 * n * channels, rows + n, stride, channels, count - n, bits);
}

/* Taylor series on half the angle, which lies within a quarter turn, then the double angle. */
static inline void polar(vfloat radius, vfloat turns, vfloat *first, vfloat *second)
{
	vfloat x = (turns - to_float(to_nearest(turns))) * (float)M_PI, x2 = x * x;
	vfloat sine = splat(1), cosine = splat(1);

	for (int k = 10; k > 0; k -= 2) {
		sine = 1 - sine * x2 * (1.0f / (float)(k * (k + 1)));
		cosine = 1 - cosine * x2 * (1.0f / (float)(k * (k - 1)));
	}
	sine *= x;
	zip(radius * (cosine * cosine - sine * sine), radius * 2 * sine * cosine, first, second);
}

static void phasors(cf32 *out, float gain, float phase, float step, size_t count)
{
	vfloat first, second;
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat angle = phase + step * to_float(lane_numbers() + (int)n);

		polar(splat(gain), angle * (float)(1 / TAU), &first, &second);
		store(out + n, first);
		store(out + n + PAIRS, second);
	}
	if (n < count)
		dsp_c.phasors(out + n, gain, phase + step * (float)n, step, count - n);
}

static void mix(cf32 *out, const cf32 *in, cf32 offset, const cf32 *carrier, size_t count)
{
	vfloat offsets;
	size_t n;

	zip(splat(crealf(offset)), splat(cimagf(offset)), &offsets, &offsets);
	for (n = 0; n + PAIRS <= count; n += PAIRS)
		store(out + n, multiply(load(in + n) - offsets, load(carrier + n)));
	if (n < count)
		dsp_c.mix(out + n, in + n, offset, carrier + n, count - n);
}

static void multiply_add(cf32 *sum, const cf32 *a, const cf32 *b, size_t count)
{
	size_t n;

	for (n = 0; n + PAIRS <= count; n += PAIRS)
		store(sum + n, load(sum + n) + multiply(load(a + n), load(b + n)));
	if (n < count)
		dsp_c.multiply_add(sum + n, a + n, b + n, count - n);
}

static void power_add(float *sum, const cf32 *in, size_t count)
{
	vfloat real, imag;
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		unzip(load(in + n), load(in + n + PAIRS), &real, &imag);
		store(sum + n, load(sum + n) + real * real + imag * imag);
	}
	if (n < count)
		dsp_c.power_add(sum + n, in + n, count - n);
}

static void correlate(struct block_sums *out, const cf32 *in, size_t length, size_t blocks)
{
	for (size_t b = 0; b < blocks; b++, in += length) {
		vfloat sum = { 0 }, lagged = { 0 }, squares = { 0 };
		cf32 energy;

		for (size_t n = 0; n < length; n += PAIRS) {
			vfloat x = load(in + n);

			sum += x;
			lagged += multiply_conjugate(x, load(in - length + n));
			squares += x * x;
		}
		energy = total(squares);
		out[b].sum = total(sum);
		out[b].lagged = total(lagged);
		out[b].energy = crealf(energy) + cimagf(energy);
	}
}

static void split(float *real, float *imag, const cf32 *in, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		unzip(load(in + n), load(in + n + PAIRS), (vfloat *)(real + n),
		      (vfloat *)(imag + n));
	if (n < count)
		dsp_c.split(real + n, imag + n, in + n, count - n);
}

static void join(cf32 *out, const float *real, const float *imag, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		zip(load(real + n), load(imag + n), (vfloat *)(out + n),
		    (vfloat *)(out + n + PAIRS));
	if (n < count)
		dsp_c.join(out + n, real + n, imag + n, count - n);
}

/* With x = m * 2^e and m near 1, ln x = e ln 2 + 2 artanh((m - 1) / (m + 1)). */
static inline vfloat logarithm(vfloat x)
{
	vint exponent = ((vint)x - (vint)splat((float)M_SQRT1_2)) >> 23;
	vfloat m = (vfloat)((vint)x - exponent * (1 << 23));
	vfloat z = (m - 1) / (m + 1), z2 = z * z;

	return to_float(exponent) * (float)M_LN2 +
	       z * (2 + z2 * (2.0f / 3 + z2 * (2.0f / 5 + z2 * (2.0f / 7))));
}

static void noise_add(cf32 *sum, float rms, uint32_t key, uint32_t first, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vuint radius = (vuint)lane_numbers() + (first + (uint32_t)n), angle;
		vfloat power, a, b;

		NOISE_HASH(radius);
		radius ^= key;
		NOISE_HASH(radius);
		angle = radius + key + 1;
		NOISE_HASH(angle);
		power = -logarithm(to_float((vint)(radius >> 1 | 1)) * 0x1p-31f);
		polar(rms * INTRINSIC(sqrt_ps)(power), to_float((vint)angle) * 0x1p-32f, &a, &b);
		store(sum + n, load(sum + n) + a);
		store(sum + n + PAIRS, load(sum + n + PAIRS) + b);
	}
	if (n < count)
		dsp_c.noise_add(sum + n, rms, key, first + (uint32_t)n, count - n);
}

/* One element of the matrices of LANES bins. */
struct element {
	vfloat real, imag;
};

static inline struct element get(struct wiglan_matrix m, size_t row, size_t column, size_t bin)
{
	return (struct element){ load(wiglan_real(&m, row, column) + bin),
				 load(wiglan_imag(&m, row, column) + bin) };
}

static inline void set(struct wiglan_matrix m, size_t row, size_t column, size_t bin,
		       struct element x)
{
	store(wiglan_real(&m, row, column) + bin, x.real);
	store(wiglan_imag(&m, row, column) + bin, x.imag);
}

static inline struct element add_product(struct element sum, struct element a, struct element b)
{
	return (struct element){ sum.real + a.real * b.real - a.imag * b.imag,
				 sum.imag + a.real * b.imag + a.imag * b.real };
}

UNROLLED void multiply_inner(struct wiglan_matrix product, struct wiglan_matrix a,
			     struct wiglan_matrix b, size_t inner)
{
	for (size_t c = 0; c < b.columns; c++) {
		for (size_t r = 0; r < a.rows; r++) {
			for (size_t bin = 0; bin < a.bins; bin += LANES) {
				struct element sum = { 0 };

				for (size_t k = 0; k < inner; k++)
					sum = add_product(sum, get(a, r, k, bin),
							  get(b, k, c, bin));
				set(product, r, c, bin, sum);
			}
		}
	}
}

static void matrix_multiply(struct wiglan_matrix *product, const struct wiglan_matrix *a,
			    const struct wiglan_matrix *b)
{
	product->rows = a->rows;
	product->columns = b->columns;
	if (a->columns == 4)
		multiply_inner(*product, *a, *b, 4);
	else
		multiply_inner(*product, *a, *b, a->columns);
}

static inline void eliminate(struct wiglan_matrix m, size_t pivot, size_t bin)
{
	vfloat scale = 1 / clamp(get(m, pivot, pivot, bin).real, SMALLEST_PIVOT, INFINITY);

	set(m, pivot, pivot, bin, (struct element){ .real = splat(1) });
	for (size_t c = 0; c < m.columns; c++) {
		struct element x = get(m, pivot, c, bin);

		set(m, pivot, c, bin, (struct element){ x.real * scale, x.imag * scale });
	}

	for (size_t r = 0; r < m.rows; r++) {
		struct element x = get(m, r, pivot, bin), factor = { -x.real, -x.imag };

		if (r == pivot)
			continue;
		set(m, r, pivot, bin, (struct element){ 0 });
		for (size_t c = 0; c < m.columns; c++)
			set(m, r, c, bin,
			    add_product(get(m, r, c, bin), factor, get(m, pivot, c, bin)));
	}
}

static void matrix_invert(struct wiglan_matrix *m)
{
	for (size_t pivot = 0; pivot < m->rows; pivot++)
		for (size_t bin = 0; bin < m->bins; bin += LANES)
			eliminate(*m, pivot, bin);
}

void LEVEL(dsp_init)(struct dsp_kernels *table)
{
	table->unpack_cs16 = unpack_cs16;
	table->pack_cs16 = pack_cs16;
	table->phasors = phasors;
	table->mix = mix;
	table->multiply_add = multiply_add;
	table->power_add = power_add;
	table->correlate = correlate;
	table->split = split;
	table->join = join;
	table->noise_add = noise_add;
	table->matrix_multiply = matrix_multiply;
	table->matrix_invert = matrix_invert;
}
