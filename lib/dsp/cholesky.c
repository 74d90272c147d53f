// SPDX-License-Identifier: GPL-2.0
/* Cholesky's method. It runs in every burst on a dozen unknowns, too few to repay LAPACK. */
#include "dsp/cholesky.h"
#include "base/util.h"

/* Each finished column is taken out of all those after it, so no sum waits for its own terms. */
void cholesky_factor(double complex *m, size_t size)
{
	for (size_t k = 0; k < size; k++) {
		double pivot = sqrt(MAX(creal(m[k * size + k]), 1e-30)), share = 1 / pivot;

		m[k * size + k] = pivot;
		for (size_t r = k + 1; r < size; r++) {
			double complex factor = m[r * size + k] *= share;

			for (size_t c = k + 1; c <= r; c++)
				m[r * size + c] -= factor * conj(m[c * size + k]);
		}
	}
}

static void subtract_row(double complex *restrict row, const double complex *other,
			 double complex factor, size_t count)
{
	for (size_t i = 0; i < count; i++)
		row[i] -= factor * other[i];
}

static void scale_row(double complex *row, double factor, size_t count)
{
	for (size_t i = 0; i < count; i++)
		row[i] *= factor;
}

void cholesky_solve_many(const double complex *m, size_t size, double complex *x, size_t count)
{
	for (size_t k = 0; k < size; k++) {
		scale_row(x + k * count, 1 / creal(m[k * size + k]), count);
		for (size_t r = k + 1; r < size; r++)
			subtract_row(x + r * count, x + k * count, m[r * size + k], count);
	}
	for (size_t k = size; k-- > 0;) {
		scale_row(x + k * count, 1 / creal(m[k * size + k]), count);
		for (size_t r = 0; r < k; r++)
			subtract_row(x + r * count, x + k * count, conj(m[k * size + r]), count);
	}
}
