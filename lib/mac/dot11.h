/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The MAC as a carrier of 802.11 frames, in place of the Ethernet frames of mac/mac.h. An access
 * point is a server, and a station is a node.
 *
 * The frames are encrypted for one link, so nothing is switched, relayed or sent directly. Each
 * link keeps one order, since a receiver takes a frame that was overtaken for a replay. Nor is
 * there any AQM: the host holds back all but each peer's credit.
 */
#ifndef MAC_DOT11_H
#define MAC_DOT11_H

#include "mac/arq/receipts.h"
#include "mac/messages.h"

struct mac;

/* Must come before mac_configure(). */
void mac_carry_dot11(struct mac *mac);

/* A server then repeats @beacon, of MAX_ANNOUNCED_BYTES at the most, for those who scan. */
void mac_set_dot11_beacon(struct mac *mac, unsigned int primary_mhz, const uint8_t *beacon,
			  size_t length);

/*
 * Takes a frame with at least a whole header. Its @cookie comes back in a receipt: when it has been
 * acknowledged or given up, or at once for a group frame, which goes to each node in turn.
 */
void mac_put_dot11(struct mac *mac, const uint8_t *frame, size_t length, uint32_t cookie);
struct receipts *mac_receipts(struct mac *mac);

/* Whether any peer that is there has yet to acknowledge a frame. */
bool mac_is_sending_dot11(const struct mac *mac);

/* Gives the next frame for the host and the level of its sender, or NULL. It stays until popped. */
const uint8_t *mac_peek_dot11(struct mac *mac, size_t *length, float *level_dbm);
void mac_pop_dot11(struct mac *mac);

#endif
