/* SPDX-License-Identifier: GPL-2.0 */
/* Between packed bytes, least significant bit first, and a byte for each bit. */
#ifndef FEC_BITS_H
#define FEC_BITS_H

#include <endian.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define EACH_BYTE 0x0101010101010101

/* Writes -1 for a zero and +1 for a one. */
static inline void bits_spread(int8_t *signs, const uint8_t *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		uint64_t own_bit = data[i] * (uint64_t)EACH_BYTE & 0x8040201008040201;
		uint64_t ones = (own_bit + 0x7fULL * EACH_BYTE) >> 7 & EACH_BYTE;
		uint64_t word = htole64(~(ones * 0xfe));

		memcpy(signs + 8 * i, &word, sizeof(word));
	}
}

/* A value that is not negative is a one. */
static inline void bits_gather(uint8_t *data, const int8_t *soft_bits, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		uint64_t word;

		memcpy(&word, soft_bits + 8 * i, sizeof(word));
		data[i] = (uint8_t)((~le64toh(word) >> 7 & EACH_BYTE) * 0x0102040810204080 >> 56);
	}
}

#endif
