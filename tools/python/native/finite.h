/* SPDX-License-Identifier: GPL-2.0 */
/* Checking an array in one pass, with no temporary. */
#ifndef PYTHON_FINITE_H
#define PYTHON_FINITE_H

#include <stddef.h>

/* The index of the first value that is infinite or not a number, or else @count. */
size_t first_not_finite(const float *values, size_t count);

#endif
