/* SPDX-License-Identifier: GPL-2.0 */
/* The sequence of x^7 + x^4 + 1, which scrambles data and sets the pilots' polarity. */
#ifndef DSP_PRBS_H
#define DSP_PRBS_H

#define PRBS_ONES 0x7f

/* @state holds x1 in bit 0 and x7 in bit 6. */
static inline unsigned int prbs_bit(unsigned int *state)
{
	unsigned int bit = (*state >> 6 ^ *state >> 3) & 1;

	*state = (*state << 1 | bit) & PRBS_ONES;
	return bit;
}

static inline int prbs_sign(unsigned int *state)
{
	return prbs_bit(state) ? -1 : 1;
}

#endif
