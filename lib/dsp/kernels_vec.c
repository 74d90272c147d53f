// SPDX-License-Identifier: GPL-2.0
/* The sample and matrix kernels in vector code. What does not fill a vector goes to the C twin. */
#include <wiglan/samples.h>

#include "base/util.h"
#include "dsp/kernels.h"
#include "dsp/simd/element.h"

#define NOISE_BATCH 16 /* vectors */

UNROLLED size_t unpack_channels(cf32 *rows, size_t stride, const int16_t *in, size_t channels,
				size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat x[WIGLAN_MAX_ANTENNAS];
		vint low, high;

		load_channels(x, in + 2 * n * channels, channels);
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
		vfloat x[WIGLAN_MAX_ANTENNAS];

		for (size_t c = 0; c < channels; c++)
			x[c] = narrow(quantise(load(rows + c * stride + n), bits),
				      quantise(load(rows + c * stride + n + PAIRS), bits));
		store_channels(out + 2 * n * channels, x, channels);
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

static void phasors(cf32 *out, float gain, float phase, float step, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES) {
		vfloat angle = phase + step * to_float(lane_numbers() + (int)n);
		struct element x = polar(splat(gain), angle * (float)(1 / TAU));

		zip(x.real, x.imag, (vfloat *)(out + n), (vfloat *)(out + n + PAIRS));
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

static void scale(float *out, const float *in, float factor, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		store(out + n, load(in + n) * factor);
	if (n < count)
		dsp_c.scale(out + n, in + n, factor, count - n);
}

/* The rows are short, so this takes two numbers at a time at every level. */
static void subtract_row(double complex *row, const double complex *other, double complex factor,
			 size_t count)
{
	typedef double two __attribute__((vector_size(32), aligned(1), may_alias));
	two imag = { -cimag(factor), cimag(factor), -cimag(factor), cimag(factor) };
	size_t n;

	for (n = 0; n + 2 <= count; n += 2) {
		two x = *(const two *)(other + n);

		*(two *)(row + n) -= x * creal(factor) + (two){ x[1], x[0], x[3], x[2] } * imag;
	}
	if (n < count)
		row[n] -= factor * other[n];
}

static void scale_add(float *sum, const float *in, float factor, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		store(sum + n, load(sum + n) + load(in + n) * factor);
	if (n < count)
		dsp_c.scale_add(sum + n, in + n, factor, count - n);
}

static void product(float *out, const float *a, const float *b, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		store(out + n, load(a + n) * load(b + n));
	if (n < count)
		dsp_c.product(out + n, a + n, b + n, count - n);
}

static void product_add(float *sum, const float *a, const float *b, size_t count)
{
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		store(sum + n, load(sum + n) + load(a + n) * load(b + n));
	if (n < count)
		dsp_c.product_add(sum + n, a + n, b + n, count - n);
}

static void moving_sum(float *out, const float *in, size_t width, size_t count)
{
	size_t n;

	for (n = 0; n + 4 * (size_t)LANES <= count; n += 4 * (size_t)LANES) {
		vfloat sums[4] = { 0 };

		for (size_t i = 0; i < width; i++)
			for (size_t v = 0; v < ARRAY_SIZE(sums); v++)
				sums[v] += load(in + n + v * LANES + i);
		for (size_t v = 0; v < ARRAY_SIZE(sums); v++)
			store(out + n + v * LANES, sums[v]);
	}
	if (n < count)
		dsp_c.moving_sum(out + n, in + n, width, count - n);
}

static float dot(const float *a, const float *b, size_t count)
{
	vfloat sum = { 0 };
	size_t n;

	for (n = 0; n + LANES <= count; n += LANES)
		sum += load(a + n) * load(b + n);
	return fold(sum, 1)[0] + (n < count ? dsp_c.dot(a + n, b + n, count - n) : 0);
}

static inline vfloat keep_sane(vfloat x)
{
	return (vfloat)((vint)x & (magnitude(x) <= CF32_LIMIT));
}

/* LANES samples as they lie, so that lane i is of channel i % channels. */
UNROLLED struct element load_samples(const void *data, enum wiglan_format format, size_t first)
{
	struct element x;

	if (format == WIGLAN_CS16)
		return parts_of(load((const uint32_t *)data + first));
	unzip(keep_sane(load((const cf32 *)data + first)),
	      keep_sane(load((const cf32 *)data + first + PAIRS)), &x.real, &x.imag);
	return x;
}

UNROLLED void correlate_blocks(struct block_sums out, const void *data, enum wiglan_format format,
			       size_t channels, size_t length, size_t blocks)
{
	struct element before[WIGLAN_MAX_ANTENNAS * MAX_BLOCK / LANES], now[ARRAY_SIZE(before)];
	size_t vectors = channels * length / LANES;
	vfloat energy_before = { 0 };

	for (size_t v = 0; v < vectors; v++)
		before[v] = (struct element){ 0 };
	for (size_t b = 0; b < blocks; b++) {
		struct element mean = { 0 }, lagged = { 0 };
		vfloat energy;

		for (size_t v = 0; v < vectors; v++) {
			now[v] = load_samples(data, format, (b * vectors + v) * LANES);
			mean = plus(mean, now[v]);
		}
		mean = scaled(
			(struct element){ fold(mean.real, channels), fold(mean.imag, channels) },
			splat(1 / (float)length));
		energy = power_of(mean) * (MEAN_FLOOR * (float)vectors);
		for (size_t v = 0; v < vectors; v++) {
			struct element x = minus(now[v], mean);

			energy += power_of(x);
			lagged = plus(lagged, times(x, conjugate(before[v])));
			before[v] = x;
		}
		if (b) {
			out.real[b - 1] = fold(lagged.real, 1)[0];
			out.imag[b - 1] = fold(lagged.imag, 1)[0];
			out.energy[b - 1] = fold(energy + energy_before, 1)[0] / 2;
		}
		energy_before = energy;
	}
}

UNROLLED void correlate_format(struct block_sums out, const struct wiglan_samples *in,
			       enum wiglan_format format, size_t length)
{
	size_t blocks = in->count / length;

	if (in->channels == 1 && length == 16)
		correlate_blocks(out, in->data, format, 1, 16, blocks);
	else if (in->channels == 4 && length == 32)
		correlate_blocks(out, in->data, format, 4, 32, blocks);
	else
		correlate_blocks(out, in->data, format, in->channels, length, blocks);
}

static void correlate(struct block_sums out, const struct wiglan_samples *in, size_t length)
{
	if (in->channels == 3)
		dsp_c.correlate(out, in, length);
	else if (in->format == WIGLAN_CS16)
		correlate_format(out, in, WIGLAN_CS16, length);
	else
		correlate_format(out, in, WIGLAN_CF32, length);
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

static inline vfloat logarithm(vfloat x)
{
	vint exponent = ((vint)x - (vint)splat((float)M_SQRT1_2)) >> 23;
	vfloat m = (vfloat)((vint)x - exponent * (1 << 23));
	vfloat z = (m - 1) / (m + 1);

	return to_float(exponent) * (float)M_LN2 + TWICE_ARTANH(z, z * z);
}

/* Three short loops overlap in the core, where one long one would not. */
static void noise_batch(cf32 *sum, float rms, uint32_t key, uint32_t first, size_t vectors)
{
	vfloat power[NOISE_BATCH], turns[NOISE_BATCH];
	vuint radius[NOISE_BATCH];

	for (size_t v = 0; v < vectors; v++) {
		radius[v] = (vuint)lane_numbers() + (first + (uint32_t)(v * LANES));
		NOISE_HASH(radius[v]);
		radius[v] ^= key;
		NOISE_HASH(radius[v]);
	}
	for (size_t v = 0; v < vectors; v++) {
		vuint angle = radius[v] + key + 1;

		NOISE_HASH(angle);
		turns[v] = to_float((vint)angle) * 0x1p-32f;
		power[v] = -logarithm(to_float((vint)(radius[v] >> 1 | 1)) * 0x1p-31f);
	}
	for (size_t v = 0; v < vectors; v++, sum += LANES) {
		struct element x = polar(rms * square_root(power[v]), turns[v]);
		vfloat low, high;

		zip(x.real, x.imag, &low, &high);
		store(sum, load(sum) + low);
		store(sum + PAIRS, load(sum + PAIRS) + high);
	}
}

static void noise_add(cf32 *sum, float rms, uint32_t key, uint32_t first, size_t count)
{
	size_t n = 0;

	while (n + LANES <= count) {
		size_t vectors = MIN((count - n) / LANES, NOISE_BATCH);

		noise_batch(sum + n, rms, key, first + (uint32_t)n, vectors);
		n += vectors * LANES;
	}
	if (n < count)
		dsp_c.noise_add(sum + n, rms, key, first + (uint32_t)n, count - n);
}

/* A column of @b stays in registers while every row of @a meets it. */
UNROLLED void multiply_inner(struct wiglan_matrix product, struct wiglan_matrix a,
			     struct wiglan_matrix b, size_t inner)
{
	for (size_t bin = 0; bin < a.bins; bin += LANES) {
		for (size_t c = 0; c < b.columns; c++) {
			struct column column = get_column(b, c, bin, inner);

			for (size_t r = 0; r < a.rows; r++)
				set(product, r, c, bin, row_times(a, r, bin, &column, inner));
		}
	}
}

static void matrix_multiply(struct wiglan_matrix *product, const struct wiglan_matrix *a,
			    const struct wiglan_matrix *b)
{
	*product = (struct wiglan_matrix){ a->rows, b->columns, a->bins, product->values };
	FOR_COUNT(a->columns, multiply_inner, *product, *a, *b);
}

UNROLLED void apply_inner(struct wiglan_matrix product, struct tiled_matrix a,
			  struct wiglan_matrix b, size_t inner)
{
	for (size_t bin = 0; bin < a.bins; bin += LANES) {
		struct column column = get_column(b, 0, bin, inner);

		for (size_t r = 0; r < a.rows; r++)
			set(product, r, 0, bin,
			    row_times(tile_of(a, bin), r, bin % TILE_BINS, &column, inner));
	}
}

static void matrix_apply(struct wiglan_matrix *product, const struct tiled_matrix *a,
			 const struct wiglan_matrix *column)
{
	*product = (struct wiglan_matrix){ a->rows, 1, a->bins, product->values };
	FOR_COUNT(a->columns, apply_inner, *product, *a, *column);
}

static inline void eliminate(struct wiglan_matrix m, size_t pivot, size_t bin)
{
	vfloat share = 1 / clamp(get(m, pivot, pivot, bin).real, SMALLEST_PIVOT, INFINITY);

	set(m, pivot, pivot, bin, (struct element){ .real = splat(1) });
	for (size_t c = 0; c < m.columns; c++)
		set(m, pivot, c, bin, scaled(get(m, pivot, c, bin), share));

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
	table->scale = scale;
	table->scale_add = scale_add;
	table->subtract_row = subtract_row;
	table->product = product;
	table->product_add = product_add;
	table->moving_sum = moving_sum;
	table->dot = dot;
	table->correlate = correlate;
	table->split = split;
	table->join = join;
	table->noise_add = noise_add;
	table->matrix_multiply = matrix_multiply;
	table->matrix_apply = matrix_apply;
	table->matrix_invert = matrix_invert;
}
