// SPDX-License-Identifier: GPL-2.0
/*
 * Through LAPACK, which stores by columns. It sees our lower triangle as the upper triangle of the
 * conjugate, and its results are those that we want, seen the same way.
 */
#include <lapacke.h>

#include "base/util.h"
#include "lab/theory/dense.h"

/* Added to the diagonal, in proportion, so that a singular channel gives errors and not NaNs. */
#define LOADING 1e-12

double dense_power(const struct dense *m)
{
	double sum = 0;

	for (size_t r = 0; r < m->rows; r++)
		for (size_t c = 0; c < m->columns; c++)
			sum += power_of(m->at[r][c]);
	return sum;
}

void dense_outer(struct dense *product, const struct dense *m)
{
	product->rows = m->rows;
	product->columns = m->rows;
	for (size_t r = 0; r < m->rows; r++) {
		for (size_t c = 0; c <= r; c++) {
			product->at[r][c] = 0;
			for (size_t k = 0; k < m->columns; k++)
				product->at[r][c] += m->at[r][k] * conj(m->at[c][k]);
		}
	}
}

size_t dense_modes(const struct dense *m, double *gains)
{
	size_t count = MIN(m->rows, m->columns);
	double values[DENSE_MAX], real_work[3 * DENSE_MAX];
	cf64 work[2 * DENSE_MAX];
	struct dense outer;

	dense_outer(&outer, m);
	LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'N', 'U', (int)m->rows, outer.at[0], DENSE_MAX, values,
			   work, ARRAY_SIZE(work), real_work);
	for (size_t i = 0; i < count; i++)
		gains[i] = fmax(values[m->rows - 1 - i], 0);
	return count;
}

void dense_factor(struct dense *m)
{
	double trace = 1e-100;

	for (size_t i = 0; i < m->rows; i++)
		trace += creal(m->at[i][i]);
	for (size_t i = 0; i < m->rows; i++)
		m->at[i][i] += LOADING * trace;
	LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', (int)m->rows, m->at[0], DENSE_MAX);
}

void dense_invert(struct dense *m)
{
	dense_factor(m);
	LAPACKE_zpotri_work(LAPACK_COL_MAJOR, 'U', (int)m->rows, m->at[0], DENSE_MAX);
	for (size_t r = 0; r < m->rows; r++)
		for (size_t c = 0; c < r; c++)
			m->at[c][r] = conj(m->at[r][c]);
}

int dense_eigenvalues(cf64 *lower, size_t size, double *values, bool vectors)
{
	return LAPACKE_zheev(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'U', (int)size, lower,
			     (int)size, values);
}
