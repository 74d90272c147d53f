// SPDX-License-Identifier: GPL-2.0
/*
 * A frame has its number in place of a type. If there is room its payload starts with the time,
 * and every other byte follows from those and from its addresses and length.
 */
#include <net/ethernet.h>
#include <stdlib.h>
#include <string.h>

#include "base/fields.h"
#include "base/random.h"
#include "lab/experiments/traffic.h"

#define NUMBER_AT (2 * ADDRESS_BYTES)
#define FILL_AT	  (ETH_HLEN + sizeof(double))

static const uint8_t broadcast[ADDRESS_BYTES] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff };

static void fill(uint8_t *frame, size_t length)
{
	size_t head = length < FILL_AT ? ETH_HLEN : FILL_AT;
	uint64_t word = length, step;

	for (size_t at = 0; at < head; at++)
		word = word * 257 + frame[at];
	step = random_next(&word) | 1;
	for (size_t at = head; at < length; at += sizeof(word), word += step)
		memcpy(frame + at, &word, MIN(sizeof(word), length - at));
}

static size_t next_length(const struct traffic *t)
{
	uint64_t mix = random_split(t->offered, 0);
	size_t most = mix % 16 ? ETH_DATA_LEN : WIGLAN_MAX_FRAME - ETH_HLEN;

	return ETH_HLEN + (t->payload_bytes ? t->payload_bytes : (mix >> 8) % (most + 1));
}

/* A paced source does not wait for room: what it sends late or loses shows in the result. */
static struct target *next_target(struct traffic *t, size_t length)
{
	size_t count = MAX(t->target_count, 1);

	for (size_t tried = 0; tried < count; tried++) {
		struct target *target = &t->targets[t->next_target++ % count];

		if (!t->cell || t->interval_s > 0 ||
		    cell_has_room_for(t->cell, target->address, length))
			return target;
	}
	return NULL;
}

static const uint8_t *take(struct host *host, size_t *length)
{
	struct traffic *t = container_of(host, struct traffic, host);
	double now_s = t->now_s ? *t->now_s : 0;
	struct target *target;

	if (!t->carrier || t->offered >= t->to_offer || t->due_s > now_s)
		return NULL;
	*length = next_length(t);
	target = next_target(t, *length);
	if (!target)
		return NULL;
	if (!(t->interval_s > 0 && t->due_s > 0))
		t->due_s = now_s;

	memcpy(t->frame, target->address, ADDRESS_BYTES);
	memcpy(t->frame + ADDRESS_BYTES, t->address, ADDRESS_BYTES);
	put_le16(t->frame + NUMBER_AT, (uint16_t)target->offered++);
	memcpy(t->frame + ETH_HLEN, &t->due_s, sizeof(t->due_s));
	fill(t->frame, *length);
	t->due_s += t->interval_s;
	t->offered++;
	return t->frame;
}

/* If there are too many, one serves for the rest, whose frames will then count as wrong. */
static struct arrivals *find_source(struct traffic *t, const uint8_t *addresses)
{
	struct arrivals *a;

	for (size_t i = 0; i < t->source_count; i++)
		if (!memcmp(t->sources[i]->addresses, addresses, sizeof(a->addresses)))
			return t->sources[i];
	a = t->source_count < TRAFFIC_MAX_STREAMS ? calloc(1, sizeof(*a)) : NULL;
	if (!a)
		return &t->others;
	memcpy(a->addresses, addresses, sizeof(a->addresses));
	t->sources[t->source_count++] = a;
	return a;
}

static void count(struct traffic *t, struct arrivals *a, const uint8_t *frame, size_t length)
{
	int gap = ahead(get_le16(frame + NUMBER_AT), a->expected);
	double offered_s;

	if (gap < 0) {
		t->wrong++;
		return;
	}
	t->missing += gap;
	t->delivered++;
	t->delivered_bytes += length - ETH_HLEN;
	a->expected += gap + 1;
	a->bytes += length - ETH_HLEN;
	if (!t->now_s || length < FILL_AT)
		return;
	memcpy(&offered_s, frame + ETH_HLEN, sizeof(offered_s));
	delays_count(&a->delays, *t->now_s - offered_s);
}

static bool give(struct host *host, const uint8_t *frame, size_t length)
{
	struct traffic *t = container_of(host, struct traffic, host);

	memcpy(t->frame, frame, MIN(length, FILL_AT));
	fill(t->frame, length);
	if (memcmp(frame, t->frame, length) != 0)
		t->wrong++;
	else if (!(frame[0] & 1) && memcmp(frame, t->address, ADDRESS_BYTES) != 0)
		t->stray++;
	else
		count(t, find_source(t, frame), frame, length);
	return true;
}

static void set_carrier(struct host *host, bool on)
{
	container_of(host, struct traffic, host)->carrier = on;
}

void traffic_init(struct traffic *t, const uint8_t *address)
{
	static const struct host_ops ops = { .take = take,
					     .give = give,
					     .set_carrier = set_carrier };

	t->host = (struct host){ &ops, -1 };
	t->payload_bytes = ETH_DATA_LEN;
	memcpy(t->address, address, ADDRESS_BYTES);
	memcpy(t->targets->address, broadcast, ADDRESS_BYTES);
}

void traffic_release(struct traffic *t)
{
	for (size_t i = 0; i < t->source_count; i++)
		free(t->sources[i]);
	memset(t, 0, sizeof(*t));
}

void traffic_add_target(struct traffic *t, const uint8_t *address)
{
	struct target *target = &t->targets[MIN(t->target_count, TRAFFIC_MAX_STREAMS - 1)];

	for (size_t i = 0; i < t->target_count; i++)
		if (!memcmp(t->targets[i].address, address, ADDRESS_BYTES))
			return;
	*target = (struct target){ 0 };
	memcpy(target->address, address, ADDRESS_BYTES);
	t->target_count = target + 1 - t->targets;
}

struct arrivals *traffic_between(const struct traffic *from, struct traffic *to)
{
	uint8_t addresses[2 * ADDRESS_BYTES];

	memcpy(addresses, to->address, ADDRESS_BYTES);
	memcpy(addresses + ADDRESS_BYTES, from->address, ADDRESS_BYTES);
	return find_source(to, addresses);
}
