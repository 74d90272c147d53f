/* SPDX-License-Identifier: GPL-2.0 */
/* Bit fields in a byte string, least significant bit first: the order of everything on the air. */
#ifndef BASE_FIELDS_H
#define BASE_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct field_writer {
	uint8_t *data; /* zeroed, and large enough */
	size_t bit;
};

struct field_reader {
	const uint8_t *data;
	size_t length;
	size_t bit;
	bool overrun; /* a field lay beyond @length, and read as zero */
};

static inline void field_put(struct field_writer *w, unsigned int width, uint32_t value)
{
	for (unsigned int i = 0; i < width; i++, w->bit++)
		w->data[w->bit / 8] |= (value >> i & 1) << w->bit % 8;
}

static inline uint32_t field_get(struct field_reader *r, unsigned int width)
{
	uint32_t value = 0;

	if (r->bit + width > 8 * r->length) {
		r->overrun = true;
		return 0;
	}
	for (unsigned int i = 0; i < width; i++, r->bit++)
		value |= (uint32_t)(r->data[r->bit / 8] >> r->bit % 8 & 1) << i;
	return value;
}

static inline uint16_t get_le16(const uint8_t *at)
{
	return (uint16_t)(at[0] | at[1] << 8);
}

static inline void put_le16(uint8_t *at, unsigned int value)
{
	at[0] = (uint8_t)value;
	at[1] = (uint8_t)(value >> 8);
}

#endif
