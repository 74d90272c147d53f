/* SPDX-License-Identifier: GPL-2.0 */
/* A channel's eigenmodes, one bin at a time, and their directions in few bits. */
#ifndef MIMO_EIGEN_H
#define MIMO_EIGEN_H

#include <wiglan/samples.h>

#include "base/fields.h"
#include "dsp/kernels.h"

/* [row][column] */
typedef cf32 small_matrix[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS];

/*
 * Gives the eigenvalues of the Hermitian @m, largest first, and its eigenvectors as columns. For
 * m = H'H these are H's squared singular values and right singular vectors. @m is destroyed.
 */
void eigen_decompose(small_matrix m, size_t size, float *values, small_matrix vectors);

/*
 * Orthonormal columns as the angles of Givens rotations, the way 802.11n does it: 10 bits for each
 * element below the diagonal. The phase of each column is lost, and does not matter. Writing
 * destroys @v. Reading fills in all @size columns, of which the first @columns are those written.
 */
void directions_write(struct field_writer *w, small_matrix v, size_t size, size_t columns);
void directions_read(struct field_reader *r, small_matrix v, size_t size, size_t columns);

#endif
