// SPDX-License-Identifier: GPL-2.0
/* Stepping through the TDMA frames, slot by slot. What a slot is for is left to the station's role.
 */
#include "base/random.h"
#include "mac/mac.h"
#include "mac/power.h"
#include "mac/role.h"

/* A searching node listens for one frame and then rests for up to this many. */
#define SEARCH_REST_FRAMES 8

/* A beacon may have moved the clock back a little since the last window was queued. */
static bool fit_window(const struct mac *mac, struct mac_slot *slot)
{
	uint64_t end = slot->start + slot->samples;

	slot->start = MAX(slot->start, mac->listened_until);
	slot->samples = end - MIN(slot->start, end);
	return slot->samples;
}

static bool prepare(struct mac *mac, struct mac_slot *slot)
{
	if (!slot->send && !fit_window(mac, slot))
		return false;
	power_review(mac);
	if (!mac->role->ops->prepare(mac, slot))
		return false;
	/* A request is aimed at a level, and so is not relative to the usual power. */
	if (slot->grant.kind != SLOT_REQUEST && slot->grant.kind != SLOT_KNOCK)
		slot->attenuation_db =
			fminf(slot->attenuation_db + mac->power_cut_db, mac->max_gain_db);
	if (slot->grant.kind == SLOT_OWN) {
		mac->own_samples = 0;
		slot->start = MAX(slot->start, mac->listened_until);
	}
	if (!slot->send && !isnan(mac->settings.gain_db))
		slot->gain_db = (float)mac->settings.gain_db;
	if (!slot->send || slot->grant.kind == SLOT_OWN)
		mac->listened_until = slot->start + slot->samples;
	mac->busy_until = slot->start + slot->samples;
	return true;
}

static struct mac_slot upcoming_slot(struct mac *mac)
{
	struct map *map = mac_map(mac, mac->frame);
	struct mac_slot slot = { .frame = mac->frame, .timing = mac->timing, .level_dbfs = NAN };
	double start;

	slot.grant = map->grants[mac->next_grant];
	slot.grant.mu.frame = (uint16_t)mac->frame;
	slot.send = mac->role->ops->sends(mac, &slot.grant);
	slot.samples = slot.grant.samples;

	start = mac->frame_start + slot.grant.start * (1 + mac->stretch);
	if (!slot.send) {
		start -= mac->shape.guard / 2.0;
		slot.samples += mac->shape.guard;
	} else {
		start -= mac->advance;
	}
	slot.start = (uint64_t)llrint(start);
	return slot;
}

static void skip_frames(struct mac *mac, uint64_t count)
{
	for (size_t i = 0; i < MIN(count, ARRAY_SIZE(mac->maps)); i++)
		mac_map(mac, mac->frame + (int64_t)i)->count = 0;
	mac->frame += (int64_t)count;
	mac->frame_start += (double)(count * mac->shape.period) * (1 + mac->stretch);
	mac->next_grant = 0;
}

static bool is_silent(struct mac *mac)
{
	struct map *map = mac_map(mac, mac->frame);

	if (!map->count)
		mac->role->ops->plain_map(mac, map);
	return !map->count;
}

/* One window at a time, since what it finds decides the next. */
static bool next_search(struct mac *mac, uint64_t earliest, struct mac_slot *slot)
{
	uint64_t rest_frames = mac->eager_searches ? 0 : SEARCH_REST_FRAMES;
	uint64_t rest = random_next(&mac->random) % MAX(rest_frames * mac->shape.period, 1);

	mac->eager_searches -= mac->eager_searches > 0;
	*slot = (struct mac_slot){ .start = MAX(earliest, mac->busy_until),
				   .frame = mac->frame,
				   .timing = mac->timing };
	if (mac->own_samples) {
		slot->grant.kind = SLOT_OWN;
		slot->send = true;
		slot->samples = mac->own_samples;
	} else {
		slot->grant.kind = SLOT_SEARCH;
		slot->start += rest;
		slot->samples = mac->shape.period + mac->shape.period / 8;
	}
	return prepare(mac, slot);
}

/* After a stall, frames that are long past are not worth walking through. */
static void catch_up(struct mac *mac, uint64_t earliest)
{
	double behind = ((double)earliest - mac->frame_start) / mac->shape.period;

	if (behind <= 2)
		return;
	if (mac->state == MAC_CONNECTED && !mac->dozing)
		mac->stats.slots_passed += (uint64_t)behind - 1;
	skip_frames(mac, (uint64_t)behind - 1);
}

bool mac_next_slot(struct mac *mac, struct slot_span span, bool listening, struct mac_slot *slot)
{
	bool ready = false;

	mac_restart_if_due(mac);
	slot->start = UINT64_MAX;
	if (mac->state == MAC_SEARCHING)
		return !listening && next_search(mac, span.safe_from, slot);
	if (!(mac->frame_start > 0))
		mac->frame_start = (double)MAX(span.safe_from, mac->busy_until);
	catch_up(mac, span.listen_from);

	while (!ready) {
		/* What is still to be heard may end the dozing, so no frame is skipped early. */
		while (is_silent(mac)) {
			slot->start = (uint64_t)mac->frame_start;
			if (mac->frame_start >= (double)span.before)
				return false;
			skip_frames(mac, 1);
		}
		*slot = upcoming_slot(mac);
		if (slot->start >= span.before)
			return false;
		if (slot->start >= (slot->send ? span.send_from : span.listen_from))
			ready = prepare(mac, slot);
		else
			mac->stats.slots_passed += mac->state == MAC_CONNECTED;
		if (++mac->next_grant >= mac_map(mac, mac->frame)->count)
			skip_frames(mac, 1);
	}
	return true;
}

void mac_enter_frame(struct mac *mac, int64_t frame, uint64_t start)
{
	if (frame > mac->frame)
		skip_frames(mac, frame - mac->frame);
	mac->frame = frame;
	mac->frame_start = (double)start;
}

bool mac_slot_is_current(const struct mac *mac, const struct mac_slot *slot)
{
	return slot->timing == mac->timing;
}

size_t mac_slot_tables(const struct mac *mac, const struct mac_slot *slot,
		       const struct wiglan_table *tables[KEPT_PLANS])
{
	const struct peer *p =
		slot_is_mu(slot->grant.kind) ? NULL : mac->role->ops->other_end(mac, slot);

	return p ? adapt_list_tables(&p->adapt, tables) : 0;
}

unsigned int mac_slot_node(const struct mac *mac, const struct mac_slot *slot)
{
	const struct peer *p = mac->role->ops->other_end(mac, slot);

	return p && p->member ? p->id : 0;
}

unsigned int mac_take_burst(struct mac *mac, const struct mac_slot *slot, size_t member,
			    const struct wiglan_burst *burst)
{
	uint64_t data_bursts = mac->stats.data_bursts;
	bool taken;

	if (!mac_slot_is_current(mac, slot))
		return BURST_AWAITED;
	taken = mac->role->ops->take_burst(mac, slot, member, burst);
	mac->taken |= taken;
	if (!slot_has_data(slot->grant.kind))
		mac->stats.foreign += !taken && burst->count && burst->packets->fcs_ok;
	return (taken ? BURST_AWAITED : 0) |
	       (mac->stats.data_bursts != data_bursts ? BURST_HAD_DATA : 0);
}

void mac_end_slot(struct mac *mac, const struct mac_slot *slot)
{
	if (mac_slot_is_current(mac, slot))
		mac->role->ops->end_slot(mac, slot, mac->taken);
	mac->taken = false;
}
