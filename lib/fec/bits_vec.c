// SPDX-License-Identifier: GPL-2.0
/* Spreading and puncturing in vector code. What does not fill a vector goes to the C twin. */
#include <string.h>

#include "dsp/simd/bytes.h"
#include "fec/kernels.h"

static void spread(int8_t *signs, const uint8_t *data, size_t bytes)
{
	size_t i;

	for (i = 0; i + WIDTH / 8 <= bytes; i += WIDTH / 8) {
		uint64_t bits = 0;

		memcpy(&bits, data + i, WIDTH / 8);
		store_bytes(signs + 8 * i, choose(choice_of(bits), each_byte(1), each_byte(-1)));
	}
	if (i < bytes)
		fec_c.spread(signs + 8 * i, data + i, bytes - i);
}

/*
 * Both take as many whole periods at a time as fit in 16 bytes. At least half of the bits are
 * kept, so with 32 to go there is room for 16 on either side.
 */
static void puncture(int8_t *out, const int8_t *in, const struct puncturing *pattern, size_t count)
{
	size_t periods = 16 / pattern->period, all = periods * pattern->period, kept = 0, n;
	int8_t sources[16] = { 0 };

	for (size_t i = 0; i < all; i++)
		if (pattern->keep[i % pattern->period])
			sources[kept++] = (int8_t)i;
	for (n = 0; n + 32 <= count; n += all, out += kept)
		shuffle_16(out, in + n, sources);
	fec_c.puncture(out, in + n, pattern, count - n);
}

static void depuncture(int8_t *out, const int8_t *in, const struct puncturing *pattern,
		       size_t count)
{
	size_t periods = 16 / pattern->period, all = periods * pattern->period, kept = 0, n;
	int8_t sources[16] = { 0 };

	for (size_t i = 0; i < all; i++)
		sources[i] = (int8_t)(pattern->keep[i % pattern->period] ? kept++ : 0x80);
	for (n = 0; n + 32 <= count; n += all, in += kept)
		shuffle_16(out + n, in, sources);
	fec_c.depuncture(out + n, in, pattern, count - n);
}

void LEVEL(bits_init)(struct fec_kernels *table)
{
	table->spread = spread;
	table->puncture = puncture;
	table->depuncture = depuncture;
}
