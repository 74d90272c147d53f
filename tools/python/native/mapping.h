/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The constellations, for wiglan.mapping. Point n of the @count has @sizes[n % @period] bits, which
 * lie in the order of 802.11, one to an element. A point is a pair of floats.
 */
#ifndef PYTHON_MAPPING_H
#define PYTHON_MAPPING_H

#include <stddef.h>
#include <stdint.h>

void py_map(const uint8_t *sizes, size_t period, size_t count, const uint8_t *bits, float *points);
void py_slice(const uint8_t *sizes, size_t period, size_t count, const float *points,
	      uint8_t *bits);
void py_demap(const uint8_t *sizes, size_t period, size_t count, const float *points,
	      const float *sinr, float *llrs);

/* In place: takes each axis modulo the width of the constellation. */
void py_wrap(const uint8_t *sizes, size_t period, size_t count, float *points);

#endif
