/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An A-MPDU: several packets in one PSDU, each behind a delimiter. 802.11ac and ax have the
 * @extended delimiter, with two more bits of length and a mark for the end.
 */
#ifndef PHY_DOT11_AMPDU_H
#define PHY_DOT11_AMPDU_H

#include <wiglan/phy.h>

#define AMPDU_DELIMITER_BYTES 4

/* Without its FCS. */
static inline size_t ampdu_longest_packet(bool extended)
{
	return (extended ? 16383 : 4095) - WIGLAN_FCS_BYTES;
}

size_t ampdu_bytes(const struct wiglan_packet *packets, size_t count);

/* Adds the FCSs, and fills a zeroed PSDU of @bytes up with empty delimiters. */
void ampdu_write(uint8_t *psdu, size_t bytes, bool extended, const struct wiglan_packet *packets,
		 size_t count);

/* Returns how many packets it found, up to @room. */
size_t ampdu_read(const uint8_t *psdu, size_t bytes, bool extended, struct wiglan_packet *packets,
		  size_t room);

#endif
