// SPDX-License-Identifier: GPL-2.0
/* A data burst has a plan for the other direction if one is due, and then frames. */
#include <net/ethernet.h>

#include "base/util.h"
#include "mac/data.h"

#define QUEUE_FRAMES	2
#define MIN_QUEUE_BYTES 16384

static struct adapt_link link_at(const struct mac *mac, uint16_t frame)
{
	double rate_hz = mac->settings.rate_msps * 1e6;

	return (struct adapt_link){ &mac->layout, rate_hz,	mac->shape.period / rate_hz,
				    mac->lead,	  mac->session, frame };
}

/* The most payload that a slot of @samples holds. */
static size_t slot_bytes(const struct mac *mac, const struct wiglan_mode *mode, uint32_t samples)
{
	size_t bytes = 0;

	for (size_t step = WIGLAN_MAX_BURST_BYTES / 2; step; step /= 2)
		if (wiglan_airtime(&mac->layout, mac->antennas, mode, bytes + step) <= samples)
			bytes += step;
	return bytes;
}

void data_choose_mode(struct mac *mac)
{
	mac->mode = rate_data_mode(&mac->rate, mac->frame);
	mac->queue_limit_bytes =
		QUEUE_FRAMES * slot_bytes(mac, &mac->mode, frame_room(&mac->shape));
	mac->queue_limit_bytes = MAX(mac->queue_limit_bytes, MIN_QUEUE_BYTES);
}

static struct wiglan_mode burst_mode(const struct mac *mac)
{
	return mac->sender.backlog_bytes ? mac->mode : rate_safe_mode(&mac->rate);
}

static bool may_send(const struct mac *mac)
{
	return mac->state == MAC_CONNECTED && !mac->fresh;
}

uint32_t data_wanted_samples(const struct mac *mac)
{
	struct adapt_link link = link_at(mac, mac->frame);
	size_t plan_bytes = adapt_wanted_bytes(&mac->adapt, &link);
	size_t bytes = mac->sender.backlog_bytes + (plan_bytes ? aggregate_bytes(plan_bytes) : 0),
	       samples;
	struct wiglan_mode mode;

	if (!bytes || !may_send(mac))
		return 0;
	mode = burst_mode(mac);
	samples = wiglan_airtime(&mac->layout, mac->antennas, &mode,
				 MIN(bytes, WIGLAN_MAX_BURST_BYTES));
	return MIN(samples, frame_room(&mac->shape));
}

void data_fill_slot(struct mac *mac, struct mac_slot *slot)
{
	struct burst_budget budget = { .session = mac->session, .frame = mac->frame };
	struct adapt_link link = link_at(mac, mac->frame);

	if (!may_send(mac))
		return;
	data_choose_mode(mac);
	slot->mode = burst_mode(mac);
	budget.bytes = slot_bytes(mac, &slot->mode, slot->samples);
	budget.longest_bytes = slot_bytes(mac, &slot->mode, frame_longest_slot(&mac->shape));

	if (budget.bytes > aggregate_bytes(4) &&
	    adapt_make_plan(&mac->adapt, &link, budget.bytes - aggregate_bytes(4), mac->packets)) {
		budget.bytes -= aggregate_bytes(mac->packets[slot->count++].length);
		mac->stats.plans_sent++;
	}
	slot->count += sender_fill(&mac->sender, &budget, mac->packets + slot->count);
}

static bool take_frame(struct mac *mac, const struct wiglan_packet *packet)
{
	size_t length = packet->length - WIGLAN_FCS_BYTES;
	uint16_t session, sequence;

	if (!data_header_read(packet->data, length, &session, &sequence) ||
	    session != mac->session || mac->fresh || length < DATA_HEADER_BYTES + ETH_HLEN ||
	    length > STORE_JUMBO_BYTES)
		return false;
	reorder_put(&mac->reorder, sequence, packet->data + DATA_HEADER_BYTES,
		    length - DATA_HEADER_BYTES);
	return true;
}

static bool take_plan(struct mac *mac, const struct mac_slot *slot,
		      const struct wiglan_packet *packet)
{
	bool taken = rate_take_plan(&mac->rate, packet, &mac->layout, mac->session, slot->frame);

	mac->stats.plans_heard += taken;
	data_choose_mode(mac);
	return taken;
}

bool data_take_burst(struct mac *mac, const struct mac_slot *slot, const struct wiglan_burst *burst)
{
	struct adapt_link link = link_at(mac, slot->frame);
	size_t frames = 0, plans = 0, foreign = 0;

	for (const struct wiglan_packet *packet = burst->packets;
	     packet < burst->packets + burst->count; packet++) {
		if (!packet->fcs_ok)
			continue;
		if (packet->data[0] == MESSAGE_PLAN && take_plan(mac, slot, packet))
			plans++;
		else if (take_frame(mac, packet))
			frames++;
		else
			foreign++;
	}
	mac->stats.foreign += foreign;

	/* A burst in which everything failed says most about the channel. */
	if (frames || !(plans + foreign)) {
		adapt_take_burst(&mac->adapt, &link, burst, slot->start);
		mac->stats.data_bursts++;
	}
	return frames + plans;
}
