/* SPDX-License-Identifier: GPL-2.0 */
/* Fixed mappings onto the antennas, for a transmitter that does not know the channel. */
#ifndef MIMO_SPREAD_H
#define MIMO_SPREAD_H

#include "dsp/matrix.h"

/*
 * Spreads @streams over @antennas, each of which then sends unit power: the first columns of a
 * DFT matrix, with antenna a delayed cyclically by a / 64 of a symbol. The delays keep the
 * antennas from cancelling each other on every bin at once.
 */
void mimo_spread(struct wiglan_matrix *mapping, unsigned int antennas, unsigned int streams);

/*
 * The MIMO training: column t is what the antennas send in its symbol t. It is the conjugate of
 * @sequence, so as not to be taken for the long training, on the bins that @mask selects. A DFT
 * matrix covers it, which lets a receiver tell the antennas apart.
 */
void mimo_training(struct wiglan_matrix *training, unsigned int antennas, const cf32 *sequence,
		   const uint8_t *mask);

#endif
