/* SPDX-License-Identifier: GPL-2.0 */
/* Peak reduction, for wiglan.peaks. Complex values are pairs of floats. */
#ifndef PYTHON_PEAKS_H
#define PYTHON_PEAKS_H

#include <stddef.h>
#include <stdint.h>

#include <wiglan/error.h>

const char *const *py_papr_names(void);
const char *const *py_amplifier_class_names(void);

/*
 * The @keywords are options of wiglan-lab papr, and its "bins" are those of each symbol. It changes
 * the @points in place, but not those whose @sizes are 0.
 */
int py_reduce_peaks(const char *const *keywords, size_t symbols, const uint8_t *sizes,
		    float *points, uint64_t seed, struct wiglan_error *err);

/* The energy that is sent over the energy that is drawn. */
double py_efficiency(int amplifier_class, const float *samples, size_t count, float saturation);

void py_outphase(float *first, float *second, const float *in, size_t count, float amplitude);

#endif
