/* SPDX-License-Identifier: GPL-2.0 */
/* Checking an array in one pass, with no temporary. */
#ifndef PYTHON_FINITE_H
#define PYTHON_FINITE_H

#include <stddef.h>

/* The index of the first value that is not a number or is beyond @limit in size, or else @count. */
size_t first_beyond(const float *values, size_t count, float limit);

/* A receiver would take a larger sample as zero. */
float sample_limit(void);

#endif
