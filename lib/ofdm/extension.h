/* SPDX-License-Identifier: GPL-2.0 */
/*
 * More training after the preamble, for a burst so weak that the long training alone leaves its
 * frequency and channel too uncertain. Each symbol is the conjugate of the long training.
 */
#ifndef OFDM_EXTENSION_H
#define OFDM_EXTENSION_H

#include "ofdm/demodulator.h"

#define EXTENSION_SYMBOLS 8

/*
 * Looks for it after the long training at @window, whose estimate is in @channel. If it is there,
 * retunes @d, replaces @channel with the least-squares mean of these symbols and returns true.
 */
bool extension_measure(struct demodulator *d, int64_t window, struct wiglan_matrix *channel);

/* After demodulator_start(): passes over the extension, and tracks from its middle on. */
void extension_skip(struct demodulator *d);

#endif
