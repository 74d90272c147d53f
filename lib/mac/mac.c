// SPDX-License-Identifier: GPL-2.0
/* Walking through the frames, slot by slot. */

#include <stdlib.h>

#include "base/random.h"
#include "mac/data.h"
#include "mac/peer.h"
#include "phy/waveform.h"

/* A searching node listens for one frame and then rests for up to this many. */
#define SEARCH_REST_FRAMES 8

struct mac *mac_create(uint64_t seed)
{
	struct mac *mac = calloc(1, sizeof(*mac));

	if (!mac)
		return NULL;
	mac->random = seed;
	store_init(&mac->sender.store, &mac->pool);
	store_init(&mac->reorder.store, &mac->pool);
	plan_init(&mac->rate.plan, &mac->pool);
	adapt_init(&mac->adapt, &mac->pool);
	if (!mac->pool.failed)
		return mac;
	mac_destroy(mac);
	return NULL;
}

void mac_destroy(struct mac *mac)
{
	if (mac)
		pool_release(&mac->pool);
	free(mac);
}

static bool same_timing(const struct settings *a, const struct settings *b)
{
	return a->role == b->role && a->freq_mhz == b->freq_mhz && a->rate_msps == b->rate_msps &&
	       a->bins == b->bins && a->prefix_samples == b->prefix_samples &&
	       (a->role == ROLE_NODE || a->frame_us == b->frame_us);
}

void mac_configure(struct mac *mac, const struct settings *settings,
		   const struct card_limits *limits, uint64_t turnaround_samples)
{
	struct wiglan_phy_config phy = mac_phy_config(settings, limits);
	struct settings old = mac->settings;

	mac->settings = *settings;
	mac->antennas = phy.antennas;
	mac->turnaround = turnaround_samples;
	mac->full_scale_dbm = (float)limits->full_scale_cdbm / 100;
	mac->gain.max_db = floorf((float)limits->max_gain_cdb / 100);
	mac->sender.retries = settings->retries;
	mac->rate.policy = policy_of(settings);
	mac->rate.antennas = phy.antennas;

	if (!mac->node || settings->role != old.role) {
		mac->node = (uint16_t)(random_next(&mac->random) % UINT16_MAX + 1);
		mac->session = 0;
	}
	if (!same_timing(settings, &old)) {
		waveform_select(&phy, &mac->layout, NULL);
		frame_shape_init(&mac->shape, &mac->layout, settings_frame_samples(settings));
		peer_start_over(mac);
		mac->rate.following = false;
		mac->proposal = (struct proposal){ 0 };
	}
	data_choose_mode(mac);
}

struct wiglan_phy_config mac_phy_config(const struct settings *settings,
					const struct card_limits *limits)
{
	return (struct wiglan_phy_config){
		.waveform = WIGLAN_WAVEFORM_WIGLAN,
		.antennas = settings->chains == KEY_AUTO ? limits->chains :
							   (unsigned int)settings->chains,
		.rate_hz = settings->rate_msps * 1e6,
		.bins = settings->bins,
		.prefix_samples = settings->prefix_samples,
		.detection = settings->detector,
		.assume_white = !settings->whitening,
	};
}

bool mac_has_room(const struct mac *mac)
{
	return sender_has_room(&mac->sender) && mac->sender.backlog_bytes < mac->queue_limit_bytes;
}

static bool prepare_window(struct mac *mac, struct mac_slot *slot)
{
	/* A beacon may have moved the clock back a little since the last window was queued. */
	uint64_t end = slot->start + slot->samples;

	slot->start = MAX(slot->start, mac->listened_until);
	if (slot->start >= end)
		return false;
	slot->samples = end - slot->start;
	mac->listened_until = end;
	if (!isnan(mac->settings.gain_db))
		slot->gain_db = (float)mac->settings.gain_db;
	else if (slot->kind == SLOT_DOWN || slot->kind == SLOT_UP)
		slot->gain_db = mac->gain.tracked_db;
	else
		slot->gain_db = gain_next(&mac->gain);
	return true;
}

static bool prepare_burst(struct mac *mac, struct mac_slot *slot)
{
	struct control control;

	slot->packets = mac->packets;
	if (slot->kind == SLOT_BEACON || slot->kind == SLOT_REPORT) {
		slot->mode = control_mode;
		slot->count = peer_write_control(mac, &control);
		mac->packets[0].data = mac->control_data;
		mac->packets[0].length = control_write(mac->control_data, &control);
		mac->stats.control_sent += slot->count;
	} else {
		data_fill_slot(mac, slot);
	}
	return slot->count;
}

static struct mac_slot upcoming_slot(const struct mac *mac)
{
	const struct frame_plan *plan = &mac->plans[mac->frame % ARRAY_SIZE(mac->plans)];
	bool from_server = mac->next_kind == SLOT_BEACON || mac->next_kind == SLOT_DOWN;
	struct mac_slot slot = {
		.kind = mac->next_kind,
		.send = from_server == mac_is_server(mac),
		.frame = mac->frame,
		.timing = mac->timing,
	};
	uint32_t offset;

	slot.samples = frame_slot(&mac->shape, &plan->map, slot.kind, &offset);
	slot.start = mac->frame_start + offset;
	if (!slot.send && slot.samples) {
		slot.start -= mac->shape.guard / 2;
		slot.samples += mac->shape.guard;
	}
	return slot;
}

static void skip_frames(struct mac *mac, uint64_t count)
{
	for (size_t i = 0; i < MIN(count, ARRAY_SIZE(mac->plans)); i++)
		mac->plans[(mac->frame + i) % ARRAY_SIZE(mac->plans)] = (struct frame_plan){ 0 };
	mac->frame += count;
	mac->frame_start += count * mac->shape.period;
	mac->next_kind = SLOT_BEACON;
}

/* One window at a time, since what it finds decides the next. */
static bool next_search(struct mac *mac, uint64_t earliest, uint64_t before, struct mac_slot *slot)
{
	uint64_t frames = (uint64_t)SEARCH_REST_FRAMES * mac->shape.period;

	if (before != UINT64_MAX)
		return false;
	*slot = (struct mac_slot){
		.kind = SLOT_SEARCH,
		.start = MAX(earliest, mac->listened_until) + random_next(&mac->random) % frames,
		.samples = mac->shape.period + mac->shape.control,
		.timing = mac->timing,
	};
	return prepare_window(mac, slot);
}

bool mac_next_slot(struct mac *mac, uint64_t earliest, uint64_t before, struct mac_slot *slot)
{
	if (mac->state == MAC_SEARCHING)
		return next_search(mac, earliest, before, slot);
	if (!mac->frame_start)
		mac->frame_start = MAX(earliest, mac->busy_until);
	if (earliest > mac->frame_start + 2 * (uint64_t)mac->shape.period)
		skip_frames(mac, (earliest - mac->frame_start) / mac->shape.period - 1);

	for (bool ready = false; !ready;) {
		*slot = upcoming_slot(mac);
		if (slot->start >= before)
			return false;
		if (slot->samples && slot->start < earliest)
			mac->stats.slots_passed += mac->state == MAC_CONNECTED;
		else if (slot->samples)
			ready = slot->send ? prepare_burst(mac, slot) : prepare_window(mac, slot);
		if (mac->next_kind++ == SLOT_UP)
			skip_frames(mac, 1);
	}
	mac->busy_until = slot->start + slot->samples;
	return true;
}

bool mac_take_burst(struct mac *mac, const struct mac_slot *slot, const struct wiglan_burst *burst)
{
	const struct wiglan_packet *packet = burst->packets;
	struct control control;

	if (slot->timing != mac->timing)
		return true;
	if (slot->kind == SLOT_DOWN || slot->kind == SLOT_UP)
		return data_take_burst(mac, slot, burst);
	if (!burst->count || !packet->fcs_ok)
		return false;

	mac->control_heard =
		control_read(packet->data, packet->length - WIGLAN_FCS_BYTES, &control) &&
		peer_take_control(mac, slot, burst, &control);
	mac->stats.foreign += !mac->control_heard;
	return mac->control_heard;
}

void mac_end_slot(struct mac *mac, const struct mac_slot *slot)
{
	bool heard = mac->control_heard;

	mac->control_heard = false;
	if (slot->timing != mac->timing)
		return;
	if (slot->kind == SLOT_DOWN || slot->kind == SLOT_UP) {
		mac->heard_frame = slot->frame;
		return;
	}
	if (slot->kind != SLOT_SEARCH)
		mac->heard_frame = slot->frame - 1;
	if (!heard)
		peer_miss_control(mac);
}
