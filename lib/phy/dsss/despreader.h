/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From an equaliser's chips to bytes. Each symbol is the likeliest of all codewords and turns,
 * given the symbols before it and what its own chips do to each other. A loop follows the carrier.
 */
#ifndef PHY_DSSS_DESPREADER_H
#define PHY_DSSS_DESPREADER_H

#include "phy/dsss/equaliser.h"

struct despreader {
	struct equaliser *equaliser;
	double phase;			  /* in turns, beyond the preamble's carrier */
	float rate;			  /* turns a chip */
	unsigned int scrambler, quarters; /* after the last symbol */

	cf32 codewords[CCK_CHIPS][CCK_CODEWORDS]; /* their conjugates, chip by chip */
	float costs[CCK_CODEWORDS]; /* half the energy of each, through the feedback's filter */
	cf32 cancelling[FEEDBACK_CHIPS], matched[BARKER_CHIPS]; /* two forms of that filter */
	unsigned int bits;
};

void despreader_init(struct despreader *d, struct equaliser *equaliser);
void despreader_start(struct despreader *d, const struct dsss_sync *sync);

static inline size_t despreader_block_bytes(unsigned int bits)
{
	return BLOCK_CHIPS / dsss_chips(bits, 1);
}

/* Reads the next block, of symbols of @bits. Only a field's last may have fewer @bytes than fit. */
void despreader_read(struct despreader *d, unsigned int bits, uint8_t *data, size_t bytes);

#endif
