// SPDX-License-Identifier: GPL-2.0
/* Per-bin matrices. */
#include <string.h>

#include <wiglan/samples.h>

#include "dsp/matrix.h"

void matrix_init(struct wiglan_matrix *m, struct pool *pool, unsigned int bins)
{
	size_t elements = (size_t)WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS;

	*m = (struct wiglan_matrix){
		.bins = bins,
		.values = pool_alloc(pool, elements * bins, sizeof(cf32)),
	};
}

void tiled_init(struct tiled_matrix *t, struct pool *pool, unsigned int bins)
{
	struct wiglan_matrix room;

	matrix_init(&room, pool, bins);
	*t = (struct tiled_matrix){ .values = room.values };
}

void tiled_set(struct tiled_matrix *t, const struct wiglan_matrix *m)
{
	size_t bins = m->bins, floats = matrix_floats(m);
	const float *values = m->values;
	float *out = t->values;

	*t = (struct tiled_matrix){ m->rows, m->columns, m->bins, out };
	for (size_t first = 0; first < bins; first += TILE_BINS)
		for (size_t at = first; at < floats; at += bins, out += TILE_BINS)
			memcpy(out, values + at, TILE_BINS * sizeof(*out));
}

void matrix_clear(struct wiglan_matrix *m, unsigned int rows, unsigned int columns)
{
	m->rows = rows;
	m->columns = columns;
	memset(m->values, 0, sizeof(cf32) * rows * columns * m->bins);
}

void matrix_copy(struct wiglan_matrix *to, const struct wiglan_matrix *from)
{
	*to = (struct wiglan_matrix){ from->rows, from->columns, from->bins, to->values };
	memcpy(to->values, from->values, matrix_floats(from) * sizeof(float));
}

void matrix_adjoint(struct wiglan_matrix *out, const struct wiglan_matrix *in)
{
	out->rows = in->columns;
	out->columns = in->rows;
	out->bins = in->bins;
	for (size_t r = 0; r < in->rows; r++) {
		for (size_t c = 0; c < in->columns; c++) {
			memcpy(wiglan_real(out, c, r), wiglan_real(in, r, c),
			       in->bins * sizeof(float));
			dsp.scale(wiglan_imag(out, c, r), wiglan_imag(in, r, c), -1, in->bins);
		}
	}
}

void matrix_add_identity(struct wiglan_matrix *m, float scale)
{
	for (size_t i = 0; i < m->rows; i++) {
		float *real = wiglan_real(m, i, i);

		for (size_t bin = 0, bins = m->bins; bin < bins; bin++)
			real[bin] += scale;
	}
}

void matrix_gather(struct wiglan_matrix *to, const struct wiglan_matrix *from,
		   const uint16_t *source, unsigned int bins)
{
	*to = (struct wiglan_matrix){ from->rows, from->columns, bins, to->values };
	for (size_t plane = 0; plane < 2 * (size_t)from->rows * from->columns; plane++) {
		const float *in = from->values + plane * from->bins;
		float *out = to->values + plane * bins;

		for (size_t bin = 0; bin < bins; bin++)
			out[bin] = in[source[bin]];
	}
}

void matrix_fill(struct wiglan_matrix *m, size_t row, size_t column, cf32 value)
{
	float *real = wiglan_real(m, row, column), *imag = wiglan_imag(m, row, column);

	for (size_t bin = 0, bins = m->bins; bin < bins; bin++) {
		real[bin] = crealf(value);
		imag[bin] = cimagf(value);
	}
}

void matrix_add_scaled(struct wiglan_matrix *sum, const struct wiglan_matrix *m, float scale)
{
	dsp.scale_add(sum->values, m->values, scale, matrix_floats(m));
}

void matrix_weigh(struct wiglan_matrix *m, const float *weights)
{
	for (size_t at = 0; at < matrix_floats(m); at += m->bins)
		dsp.product(m->values + at, m->values + at, weights, m->bins);
}

void matrix_power(const struct wiglan_matrix *m, float *power)
{
	dsp.product(power, m->values, m->values, m->bins);
	for (size_t at = m->bins; at < matrix_floats(m); at += m->bins)
		dsp.product_add(power, m->values + at, m->values + at, m->bins);
}

float matrix_trace(const struct wiglan_matrix *m, const uint16_t *bins, size_t count)
{
	float sum = 0;

	for (size_t a = 0; a < m->rows; a++)
		for (size_t i = 0; i < count; i++)
			sum += wiglan_real(m, a, a)[bins[i]];
	return sum;
}

cf32 matrix_inner_product(const struct wiglan_matrix *a, const struct wiglan_matrix *b)
{
	float imag = 0;

	for (size_t e = 0; e < (size_t)a->rows * a->columns; e++)
		imag += dsp.dot(wiglan_imag(a, 0, e), wiglan_real(b, 0, e), a->bins) -
			dsp.dot(wiglan_real(a, 0, e), wiglan_imag(b, 0, e), a->bins);
	return CMPLXF(dsp.dot(a->values, b->values, matrix_floats(a)), imag);
}

float matrix_energy(const struct wiglan_matrix *m)
{
	return dsp.dot(m->values, m->values, matrix_floats(m));
}
