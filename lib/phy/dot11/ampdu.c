// SPDX-License-Identifier: GPL-2.0
/*
 * A delimiter is the mark for the end, a reserved bit, the high 2 bits of the length and its low
 * 12, a CRC-8 and a signature. It starts on a multiple of four bytes.
 */
#include "phy/dot11/ampdu.h"
#include "base/fields.h"
#include "base/util.h"
#include "fec/crc.h"

#define SIGNATURE 0x4e

size_t ampdu_bytes(const struct wiglan_packet *packets, size_t count)
{
	size_t bytes = 0;

	for (size_t i = 0; i < count; i++)
		bytes = roundup(bytes, AMPDU_DELIMITER_BYTES) + AMPDU_DELIMITER_BYTES +
			packets[i].length + WIGLAN_FCS_BYTES;
	return bytes;
}

static void put_delimiter(uint8_t *at, size_t length, bool end)
{
	put_le16(at, length << 4 | length >> 12 << 2 | end);
	at[2] = crc8(get_le16(at), 16);
	at[3] = SIGNATURE;
}

/* A packet that is alone has the mark too, and is then acknowledged by itself. */
void ampdu_write(uint8_t *psdu, size_t bytes, bool extended, const struct wiglan_packet *packets,
		 size_t count)
{
	size_t at = 0;

	for (const struct wiglan_packet *p = packets; p < packets + count; p++) {
		size_t length = p->length + WIGLAN_FCS_BYTES;

		put_delimiter(psdu + at, length, extended && count == 1);
		at += AMPDU_DELIMITER_BYTES;
		memcpy(psdu + at, p->data, p->length);
		fcs_append(psdu + at, p->length);
		at += roundup(length, AMPDU_DELIMITER_BYTES);
	}
	for (; at + AMPDU_DELIMITER_BYTES <= bytes; at += AMPDU_DELIMITER_BYTES)
		put_delimiter(psdu + at, 0, true);
}

size_t ampdu_read(const uint8_t *psdu, size_t bytes, bool extended, struct wiglan_packet *packets,
		  size_t room)
{
	size_t count = 0;

	for (size_t at = AMPDU_DELIMITER_BYTES; at < bytes && count < room;
	     at += AMPDU_DELIMITER_BYTES) {
		const uint8_t *delimiter = psdu + at - AMPDU_DELIMITER_BYTES;
		unsigned int word = get_le16(delimiter);
		size_t length = word >> 4 | (extended ? (word >> 2 & 3) << 12 : 0);

		if (delimiter[3] != SIGNATURE || length <= WIGLAN_FCS_BYTES ||
		    delimiter[2] != crc8(word, 16) || at + length > bytes)
			continue;
		packets[count++] = (struct wiglan_packet){ psdu + at, length,
							   fcs_is_valid(psdu + at, length) };
		at += roundup(length, AMPDU_DELIMITER_BYTES);
	}
	return count;
}
