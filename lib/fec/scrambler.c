// SPDX-License-Identifier: GPL-2.0
/* The scrambler. Its output repeats after 127 bits, and so after 127 bytes too. */
#include <string.h>

#include "base/util.h"
#include "dsp/prbs.h"
#include "fec/scrambler.h"

void scramble(uint8_t *data, size_t length, unsigned int state)
{
	uint8_t sequence[16 * SCRAMBLER_PERIOD] = { 0 }; /* whole periods, and whole vectors */

	for (size_t bit = 0; bit < 7 * 8; bit++)
		sequence[bit / 8] |= prbs_bit(&state) << bit % 8;
	/* Every eighth bit obeys the same recurrence, so whole bytes do. */
	for (size_t i = 7; i < SCRAMBLER_PERIOD; i++)
		sequence[i] = sequence[i - 7] ^ sequence[i - 4];
	for (size_t i = SCRAMBLER_PERIOD; i < MIN(length, sizeof(sequence)); i += SCRAMBLER_PERIOD)
		memcpy(sequence + i, sequence, SCRAMBLER_PERIOD);

	for (size_t start = 0; start < length; start += sizeof(sequence))
		for (size_t i = 0; i < MIN(length - start, sizeof(sequence)); i++)
			data[start + i] ^= sequence[i];
}

unsigned int scrambler_recover(uint8_t first_byte)
{
	unsigned int state = 0;

	/* Seven outputs are the state that follows them. Run it back from there. */
	for (int bit = 0; bit < 7; bit++)
		state = state << 1 | (first_byte >> bit & 1);
	for (int bit = 0; bit < 7; bit++)
		state = state >> 1 | ((state ^ state >> 4) & 1) << 6;
	return state;
}
