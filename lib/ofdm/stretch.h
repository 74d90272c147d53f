/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Two sample clocks that differ stretch each symbol, which moves every bin in proportion to its
 * frequency. With 2048 bins and 40 ppm the outer ones then leak at -23 dB.
 */
#ifndef OFDM_STRETCH_H
#define OFDM_STRETCH_H

#include "dsp/matrix.h"

/* The share of the power that leaks, over all @bins, if the delay grows by @rate in a sample. */
static inline float stretch_leakage(unsigned int bins, float rate)
{
	float outermost = (float)M_PI * rate * (float)bins / 2;

	return outermost * outermost / 9;
}

/* Takes that leakage out of each row of a @symbol, to first order, with two more FFTs. */
void stretch_cancel(struct wiglan_matrix *symbol, float rate);

#endif
