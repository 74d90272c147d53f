/* SPDX-License-Identifier: GPL-2.0 */
/* The checksums on the air, by ISA-L where it has them. */
#ifndef FEC_CRC_H
#define FEC_CRC_H

#include <endian.h>
#include <stdbool.h>
#include <string.h>

#include <isa-l/crc.h>

#include <wiglan/stages.h>

/* Writes the CRC-32 of IEEE 802.3 after @length bytes of @data. */
static inline void fcs_append(uint8_t *data, size_t length)
{
	uint32_t fcs = htole32(crc32_gzip_refl(0, data, length));

	memcpy(data + length, &fcs, sizeof(fcs));
}

/* Data followed by its own CRC-32 always leaves the same remainder. */
#define FCS_REMAINDER 0x2144df1c

static inline bool fcs_is_valid(const uint8_t *data, size_t length)
{
	return length > sizeof(uint32_t) && crc32_gzip_refl(0, data, length) == FCS_REMAINDER;
}

/* Polynomial 0x8bb7, from all ones so that zeros do not pass. For headers and delimiters. */
static inline uint16_t crc16(const uint8_t *data, size_t length)
{
	return crc16_t10dif(0xffff, data, length);
}

/*
 * 802.11n's, x^8 + x^2 + x + 1, on the low @bits of @value from the lowest up. It is sent the same
 * way.
 */
static inline unsigned int crc8(uint64_t value, unsigned int bits)
{
	unsigned int state = 0xff;

	for (; bits--; value >>= 1)
		state = state >> 1 ^ ((state ^ value) & 1 ? 0xe0 : 0);
	return state ^ 0xff;
}

#endif
