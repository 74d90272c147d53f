// SPDX-License-Identifier: GPL-2.0
/* Cholesky's method. It runs in every burst on a dozen unknowns, too few to repay LAPACK. */
#include <math.h>

#include "dsp/cholesky.h"

void cholesky_factor(double complex *m, size_t size)
{
	for (size_t r = 0; r < size; r++) {
		for (size_t c = 0; c <= r; c++) {
			double complex sum = m[r * size + c];

			for (size_t k = 0; k < c; k++)
				sum -= m[r * size + k] * conj(m[c * size + k]);
			if (c < r)
				m[r * size + c] = sum / creal(m[c * size + c]);
			else
				m[r * size + c] = sqrt(fmax(creal(sum), 1e-30));
		}
	}
}

void cholesky_solve(const double complex *m, size_t size, double complex *x)
{
	for (size_t r = 0; r < size; r++) {
		for (size_t k = 0; k < r; k++)
			x[r] -= m[r * size + k] * x[k];
		x[r] /= creal(m[r * size + r]);
	}
	for (size_t r = size; r-- > 0;) {
		for (size_t k = r + 1; k < size; k++)
			x[r] -= conj(m[k * size + r]) * x[k];
		x[r] /= creal(m[r * size + r]);
	}
}
