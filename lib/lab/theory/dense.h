/* SPDX-License-Identifier: GPL-2.0 */
/* One matrix of up to 16 by 16, in double precision, for the textbook's channels. */
#ifndef LAB_THEORY_DENSE_H
#define LAB_THEORY_DENSE_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#define DENSE_MAX 16

typedef double complex cf64;

struct dense {
	size_t rows, columns;
	cf64 at[DENSE_MAX][DENSE_MAX];
};

static inline double power_of(cf64 x)
{
	return creal(x) * creal(x) + cimag(x) * cimag(x);
}

/* The sum over all entries. */
double dense_power(const struct dense *m);

/* M M', of which only the lower triangle is filled in. */
void dense_outer(struct dense *product, const struct dense *m);

/* The squares of the singular values, largest first. Returns their number. */
size_t dense_modes(const struct dense *m, double *gains);

/*
 * These take the lower triangle of a positive definite matrix, and work in place. The first gives
 * L, for which the matrix is L L'; the second the whole inverse.
 */
void dense_factor(struct dense *m);
void dense_invert(struct dense *m);

/*
 * For a Hermitian matrix of any @size, which is destroyed: its eigenvalues, smallest first. With
 * @vectors, each row becomes the conjugate of an eigenvector.
 */
int dense_eigenvalues(cf64 *lower, size_t size, double *values, bool vectors);

#endif
