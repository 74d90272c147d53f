/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of 802.11a that tests hold against the standard's worked example. */
#ifndef PHY_DOT11A_H
#define PHY_DOT11A_H

#include "phy/waveform.h"

/* Writes the DATA field before scrambling, and returns its length in bits, padding included. */
size_t dot11a_data_field(uint8_t *field, const struct wiglan_mode *mode,
			 const struct wiglan_packet *packet);

/* Scrambles the DATA field of a packet of @length, and zeroes its tail again. */
void dot11a_scramble(uint8_t *field, size_t bits, size_t length, unsigned int state);

#endif
