/* SPDX-License-Identifier: GPL-2.0 */
/* Per-bin matrices. Their products, inverses and single values are in dsp/kernels.h. */
#ifndef DSP_MATRIX_H
#define DSP_MATRIX_H

#include <wiglan/samples.h>

#include "base/pool.h"
#include "dsp/kernels.h"

/* Makes room for any shape up to WIGLAN_MAX_ANTENNAS square, on @bins or fewer. */
void matrix_init(struct wiglan_matrix *m, struct pool *pool, unsigned int bins);

void tiled_init(struct tiled_matrix *t, struct pool *pool, unsigned int bins);
void tiled_set(struct tiled_matrix *t, const struct wiglan_matrix *m);

/* An initialiser for a column of zeros that lasts until the end of the block. */
#define COLUMN_ON_STACK(bins)                                                  \
	{                                                                      \
		0, 1, bins, (float[2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS]) \
		{                                                              \
			0                                                      \
		}                                                              \
	}

/* Sets the shape, and every element to zero. */
void matrix_clear(struct wiglan_matrix *m, unsigned int rows, unsigned int columns);

/* Copies the shape and the number of bins too. */
void matrix_copy(struct wiglan_matrix *to, const struct wiglan_matrix *from);

/* The conjugate transpose. */
void matrix_adjoint(struct wiglan_matrix *out, const struct wiglan_matrix *in);

/* Gives one element the same value on every bin. */
void matrix_fill(struct wiglan_matrix *m, size_t row, size_t column, cf32 value);

/* m += scale * I */
void matrix_add_identity(struct wiglan_matrix *m, float scale);

/* Gives each of the @bins of @to the value that @from has on bin @source[bin]. */
void matrix_gather(struct wiglan_matrix *to, const struct wiglan_matrix *from,
		   const uint16_t *source, unsigned int bins);

/* sum += scale * m */
void matrix_add_scaled(struct wiglan_matrix *sum, const struct wiglan_matrix *m, float scale);

/* Multiplies every element on each bin by that bin's weight. */
void matrix_weigh(struct wiglan_matrix *m, const float *weights);

/* Sets each bin's @power to the sum of its elements' squared magnitudes. */
void matrix_power(const struct wiglan_matrix *m, float *power);

/* The sum of the real parts on the diagonal, over @count of the @bins. */
float matrix_trace(const struct wiglan_matrix *m, const uint16_t *bins, size_t count);

/* The sum of a conj(b) over all elements and bins. */
cf32 matrix_inner_product(const struct wiglan_matrix *a, const struct wiglan_matrix *b);

/* The sum of the squared magnitudes, over all elements and bins. */
float matrix_energy(const struct wiglan_matrix *m);

static inline size_t matrix_floats(const struct wiglan_matrix *m)
{
	return 2 * (size_t)m->rows * m->columns * m->bins;
}

/* One element, as a matrix that shares its values. */
static inline struct wiglan_matrix matrix_element(const struct wiglan_matrix *m, size_t row,
						  size_t column)
{
	return (struct wiglan_matrix){ 1, 1, m->bins, wiglan_real(m, row, column) };
}

/* Copy one element, over all bins, from or to an array of complex values. */
static inline void matrix_put(struct wiglan_matrix *m, size_t row, size_t column, const cf32 *in)
{
	dsp.split(wiglan_real(m, row, column), wiglan_imag(m, row, column), in, m->bins);
}

static inline void matrix_take(const struct wiglan_matrix *m, size_t row, size_t column, cf32 *out)
{
	dsp.join(out, wiglan_real(m, row, column), wiglan_imag(m, row, column), m->bins);
}

#endif
