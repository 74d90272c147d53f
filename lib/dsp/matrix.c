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
	for (size_t r = 0; r < in->rows; r++)
		for (size_t c = 0; c < in->columns; c++)
			for (size_t bin = 0; bin < in->bins; bin++)
				matrix_set(out, c, r, bin, conjf(matrix_get(in, r, c, bin)));
}
