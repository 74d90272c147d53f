// SPDX-License-Identifier: GPL-2.0
/* 802.11 frames between the host and the peers' queues. */
#include <string.h>

#include "mac/dot11.h"
#include "mac/peer.h"

/* Address 1 of the header, behind the frame control and the duration. */
#define RECEIVER_OFFSET 4
/* Group frames have no credit. A node misses them while it has this many credits' worth waiting. */
#define MOST_CREDITS 2

void mac_carry_dot11(struct mac *mac)
{
	mac->dot11 = true;
}

void mac_set_dot11_beacon(struct mac *mac, unsigned int primary_mhz, const uint8_t *beacon,
			  size_t length)
{
	mac->announcement.primary_mhz = primary_mhz;
	mac->announcement.length = length;
	memcpy(mac->announcement.body, beacon, length);
}

static bool enqueue(struct mac *mac, struct peer *to, const uint8_t *frame, size_t length,
		    uint32_t cookie)
{
	if (!sender_has_room(&to->sender, length)) {
		mac->stats.queue_full++;
		return false;
	}
	sender_push(&to->sender, frame, length,
		    (struct queueing){ mac_air_time_s(mac), .opaque = true, .cookie = cookie });
	return true;
}

/* Returns whether any node will get it. */
static bool send_to_all(struct mac *mac, const uint8_t *frame, size_t length)
{
	bool sent = false;

	for_each_peer(to, mac) {
		if (!to->present)
			continue;
		if (sender_backlog_bytes(&to->sender) < MOST_CREDITS * peer_credit_bytes(mac, to))
			sent |= enqueue(mac, to, frame, length, 0);
		else
			mac->stats.queue_full++;
	}
	return sent;
}

/* A node's one peer is its server, for which frames wait until it has joined. */
static struct peer *find_receiver(struct mac *mac, const uint8_t *address)
{
	for_each_peer(p, mac)
		if (!mac_is_server(mac) || !memcmp(p->address, address, ADDRESS_BYTES))
			return p;
	mac->stats.no_node++;
	return NULL;
}

void mac_put_dot11(struct mac *mac, const uint8_t *frame, size_t length, uint32_t cookie)
{
	const uint8_t *receiver = frame + RECEIVER_OFFSET;
	struct peer *to;

	if (mac_is_server(mac) && receiver[0] & 1) {
		bool sent = send_to_all(mac, frame, length);

		receipts_add(&mac->receipts, (struct receipt){ cookie, sent, sent });
		return;
	}
	to = find_receiver(mac, receiver);
	if (!to || !enqueue(mac, to, frame, length, cookie))
		receipts_add(&mac->receipts, (struct receipt){ cookie });
}

struct receipts *mac_receipts(struct mac *mac)
{
	return &mac->receipts;
}

bool mac_is_sending_dot11(const struct mac *mac)
{
	for_each_peer(p, mac)
		if (p->present && sender_count(&p->sender))
			return true;
	return false;
}

const uint8_t *mac_peek_dot11(struct mac *mac, size_t *length, float *level_dbm)
{
	for (size_t tried = 0; tried < mac->peer_end; tried++) {
		struct peer *p = mac->peers[mac->dot11_sender];
		const uint8_t *frame = p ? reorder_peek(&p->reorder, length) : NULL;

		if (frame) {
			*level_dbm = p->signal.level_dbm;
			return frame;
		}
		mac->dot11_sender = (mac->dot11_sender + 1) % mac->peer_end;
	}
	return NULL;
}

void mac_pop_dot11(struct mac *mac)
{
	reorder_pop(&mac->peers[mac->dot11_sender]->reorder);
}
