// SPDX-License-Identifier: GPL-2.0
/* The quarters' MACs, and their frames. mac/cell_switch.c has the Ethernet frames. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "mac/cell.h"
#include "mac/server/state.h"
#include "mac/server/turning.h"

#define LEAST_LENT 2 /* frames of a cycle, so that a node soon finds its quarter */

#define for_each_quarter(mac, c)                   \
	for (size_t i_ = 1; i_ < (c)->count; i_++) \
		for (struct mac *mac = (c)->macs[i_]; mac; mac = NULL)

void cell_init(struct cell *c, struct mac *mac)
{
	*c = (struct cell){ { mac }, 1 };
}

void cell_release(struct cell *c)
{
	for (size_t i = 1; i <= QUARTERS; i++)
		mac_destroy(c->macs[i]);
	free(c->turnings);
}

static bool create_quarters(struct cell *c)
{
	if (!c->turnings)
		c->turnings = calloc(1, sizeof(*c->turnings));
	for (size_t i = 1; i <= QUARTERS && c->turnings; i++) {
		if (c->macs[i])
			continue;
		c->macs[i] = mac_create(c->macs[0]->address, random_split(c->macs[0]->random, i));
		if (!c->macs[i])
			return false;
		mac_attach_plugin(c->macs[i], c->macs[0]->plugin);
		c->macs[i]->turnings = c->turnings;
		c->macs[i]->quarter = i - 1;
	}
	return c->turnings;
}

static void start_afresh(struct cell *c)
{
	const struct mac *wide = c->macs[0];

	memset(c->turnings, 0, sizeof(*c->turnings));
	for_each_quarter(mac, c)
	{
		mac->frame = wide->frame;
		mac_interrupt(mac);
		tdma_shape_init(&mac->shape, &mac->layout, wide->shape.period / QUARTERS);
	}
	c->timing = wide->timing;
	c->reviewed_frame = -1;
}

bool cell_configure(struct cell *c, bool quarters, const struct card_limits *limits)
{
	struct mac *wide = c->macs[0];
	bool had_quarters = c->count > 1;

	if (!quarters) {
		for_each_quarter(mac, c) mac_forget_peers(mac);
		c->count = 1;
		c->delivering = 0;
		wide->lent = 0;
		container_of(wide->server, struct server, role)->coexistence.lent_wanted = 0;
		return true;
	}
	if (!create_quarters(c))
		return false;
	c->count = 1 + QUARTERS;
	for_each_quarter(mac, c)
	{
		struct settings settings = settings_of_quarter(&wide->settings, mac->quarter);

		mac_configure(mac, &settings, limits, wide->turnaround / QUARTERS);
		mac_set_address(mac, wide->address);
		/* A node's wish for another rate cannot be met for one quarter alone. */
		mac->max_rate_hz = 0;
	}
	if (!had_quarters || c->timing != wide->timing)
		start_afresh(c);
	return true;
}

/* Of @count frames, each side may have half, and what the other does not want. */
static unsigned int count_lent(unsigned int count, unsigned int wide_wanted, unsigned int wanted)
{
	unsigned int spare = count - MIN(wide_wanted, count);

	if (wanted <= LEAST_LENT)
		return MIN(LEAST_LENT, count / 2);
	return MAX(MIN(wanted, count / 2), spare);
}

/* In this order any number of them are spread evenly, and one more or less moves no other. */
static uint16_t pick_frames(uint16_t frames, unsigned int count)
{
	static const uint8_t order[] = { 1, 9, 5, 13, 3, 11, 7, 15, 2, 10, 6, 14, 4, 12, 8, 0 };
	uint16_t picked = 0;

	for (size_t i = 0; i < ARRAY_SIZE(order) && cycle_count(picked) < count; i++)
		picked |= frames & cycle_bit(order[i]);
	return picked;
}

/* A frame changes hands only when the side that had it has nothing more mapped there. */
static void lend_frames(struct cell *c)
{
	struct mac *wide = c->macs[0];
	struct coexistence *own = &server_of(wide)->coexistence;
	uint16_t all = own->own.share.held, lent, mapped = 0;
	unsigned int wanted = LEAST_LENT;

	for_each_quarter(mac, c)
	{
		wanted = MAX(wanted, server_of(mac)->coexistence.wanted);
		mapped |= mac_mapped_frames(mac, MAX(mac->frame, wide->frame));
	}
	own->lent_wanted = wanted;
	lent = pick_frames(all, count_lent(cycle_count(all), MAX(own->wanted, 1), wanted));
	wide->lent = lent | mapped;
	wide->held = all & ~wide->lent;
	for_each_quarter(mac, c)
	{
		struct share *share = &server_of(mac)->coexistence.own.share;

		mac->held = share->held = lent & ~mac_mapped_frames(wide, wide->frame);
		share->claimed = all & ~mac->held;
	}
}

void cell_review(struct cell *c)
{
	const struct mac *wide = c->macs[0];

	if (c->count == 1)
		return;
	if (c->timing != wide->timing)
		start_afresh(c);
	if (c->reviewed_frame != wide->frame)
		lend_frames(c);
	c->reviewed_frame = wide->frame;
}

struct mac_slot cell_begin_frame(struct cell *c, const struct mac_slot *frame)
{
	const struct mac *wide = c->macs[0];
	uint64_t start = DIV_ROUND_UP(frame->start, QUARTERS);
	const struct tdma_shape *shape = &c->macs[1]->shape;
	struct mac_slot sending = *frame;
	uint32_t turning;

	cell_review(c);
	for_each_quarter(mac, c)
	{
		mac_set_pace(mac, wide->turnaround / QUARTERS, wide->duty);
		mac_enter_frame(mac, frame->frame, start);
	}
	c->span = (struct slot_span){ start, start, start, start + shape->period - shape->guard };
	c->giving = 1;
	turning = turning_find(c->turnings, frame->frame);
	sending.start = QUARTERS * start;
	sending.samples = QUARTERS * (turning ? turning - shape->guard / 2 : shape->beacons);
	return sending;
}

bool cell_next_slot(struct cell *c, size_t *mac, struct mac_slot *slot)
{
	while (c->giving < c->count && !mac_next_slot(c->macs[c->giving], c->span, true, slot))
		c->giving++;
	*mac = c->giving;
	return c->giving < c->count;
}

bool cell_has_carrier(const struct cell *c)
{
	bool carrier = false;

	for (size_t i = 0; i < c->count; i++)
		carrier |= mac_has_carrier(c->macs[i]);
	return carrier;
}

struct mac_status cell_status(const struct cell *c)
{
	struct mac_status all = mac_status(c->macs[0]);

	for_each_quarter(mac, c)
	{
		struct mac_status status = mac_status(mac);

		if (!status.nodes)
			continue;
		if (!all.nodes || status.signal.snr_db < all.signal.snr_db)
			all.signal = status.signal;
		all.state = MAC_CONNECTED;
		all.nodes += status.nodes;
		all.peer_duty = fminf(all.peer_duty, status.peer_duty);
	}
	all.share += (float)cycle_count(c->macs[0]->lent) / CYCLE_FRAMES;
	return all;
}

struct mac_stats cell_stats(const struct cell *c)
{
	struct mac_stats all = { 0 };

	for (size_t i = 0; i <= QUARTERS && c->macs[i]; i++)
		add_counters(&all, mac_stats(c->macs[i]), sizeof(all));
	return all;
}

struct mac_totals cell_totals(const struct cell *c)
{
	struct mac_totals all = { 0 };

	for (size_t i = 0; i <= QUARTERS && c->macs[i]; i++) {
		struct mac_totals totals = mac_totals(c->macs[i]);

		add_counters(&all, &totals, sizeof(all));
	}
	return all;
}
