/* SPDX-License-Identifier: GPL-2.0 */
/* The scrambler of 802.11, on bytes. */
#ifndef FEC_SCRAMBLER_H
#define FEC_SCRAMBLER_H

#include <stddef.h>
#include <stdint.h>

#define SCRAMBLER_PERIOD 127

/* Scrambles or descrambles in place, least significant bit first. */
void scramble(uint8_t *data, size_t length, unsigned int state);

/* The initial state that turns seven zero bits into the low seven of @first_byte. */
unsigned int scrambler_recover(uint8_t first_byte);

#endif
