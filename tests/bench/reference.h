/* SPDX-License-Identifier: GPL-2.0 */
/* Textbook decoding in double precision. A likelihood ratio is positive for a one. */
#ifndef BENCH_REFERENCE_H
#define BENCH_REFERENCE_H

#include <stdbool.h>

#include "fec/code.h"

/*
 * The exact ratio of each bit of one axis, from a value on the odd integers with noise of
 * @variance.
 */
void reference_demap(double *ratios, unsigned int bits, double value, double variance);

/*
 * Whether a block's @ratios give back its data, which was sent as @coded. Layered sum-product, or
 * Viterbi at rate 3/4.
 */
bool reference_decodes(enum wiglan_code code, const double *ratios, const int8_t *coded);

#endif
