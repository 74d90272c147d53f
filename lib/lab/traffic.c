// SPDX-License-Identifier: GPL-2.0
/* Frames whose every byte follows from their number and length. */
#include <net/ethernet.h>
#include <string.h>

#include "base/random.h"
#include "lab/traffic.h"

static void fill(uint8_t *frame, size_t length, uint64_t number)
{
	uint64_t word = number, step = random_split(number, length) | 1;

	for (size_t at = 0; at < length; at += sizeof(word), word += step)
		memcpy(frame + at, &word, sizeof(word));
}

static const uint8_t *take(struct host *host, size_t *length)
{
	struct traffic *t = container_of(host, struct traffic, host);
	uint64_t mix = random_split(t->offered, 0);

	if (!t->carrier || t->offered >= t->to_offer)
		return NULL;
	*length = ETH_HLEN + t->payload_bytes;
	if (!t->payload_bytes)
		*length +=
			(mix >> 8) % ((mix % 16 ? ETH_DATA_LEN : WIGLAN_MAX_FRAME - ETH_HLEN) + 1);
	fill(t->frame, *length, t->offered++);
	return t->frame;
}

static bool give(struct host *host, const uint8_t *frame, size_t length)
{
	struct traffic *t = container_of(host, struct traffic, host);
	uint64_t number;

	memcpy(&number, frame, sizeof(number));
	fill(t->frame, length, number);
	if (number < t->expected || memcmp(frame, t->frame, length) != 0) {
		t->wrong++;
		return true;
	}
	t->missing += number - t->expected;
	t->expected = number + 1;
	t->delivered++;
	t->delivered_bytes += length - ETH_HLEN;
	return true;
}

static void set_carrier(struct host *host, bool on)
{
	container_of(host, struct traffic, host)->carrier = on;
}

void traffic_init(struct traffic *t)
{
	static const struct host_ops ops = { .take = take,
					     .give = give,
					     .set_carrier = set_carrier };

	*t = (struct traffic){ .host = { &ops, -1 }, .payload_bytes = ETH_DATA_LEN };
}
