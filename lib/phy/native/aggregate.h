/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Many packets in one payload. Each has a delimiter (its length and a CRC-16), then its data and
 * FCS, padded to four bytes. After a damaged delimiter a receiver looks for the next good one.
 */
#ifndef PHY_NATIVE_AGGREGATE_H
#define PHY_NATIVE_AGGREGATE_H

#include <wiglan/phy.h>

/* What a packet of @length, FCS not counted, adds to the payload. */
static inline size_t aggregate_bytes(size_t length)
{
	return 4 + (length + WIGLAN_FCS_BYTES + 3) / 4 * 4;
}

void aggregate_write(uint8_t *payload, const struct wiglan_packet *packets, size_t count);

/* Finds up to @most whole packets, and returns their number. */
size_t aggregate_read(const uint8_t *payload, size_t bytes, struct wiglan_packet *packets,
		      size_t most);

/* The longest packet that fits in @bytes of payload. */
static inline size_t aggregate_room(size_t bytes)
{
	return bytes > aggregate_bytes(0) ? (bytes - aggregate_bytes(0)) / 4 * 4 : 0;
}

#endif
