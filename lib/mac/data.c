// SPDX-License-Identifier: GPL-2.0
/* A data burst has a plan for the other direction if one is due, and then frames. */
#include <net/ethernet.h>

#include "base/util.h"
#include "fec/code.h"
#include "mac/data.h"
#include "phy/native/format.h"

#define CODEL_TARGET_S 5e-3
/* A link on which delay matters always asks for room for this much. */
#define STANDING_BYTES (2 * aggregate_bytes(ETH_FRAME_LEN + DATA_HEADER_BYTES))

static struct adapt_link link_at(const struct mac *mac, const struct peer *p, int64_t frame)
{
	return (struct adapt_link){ &mac->layout,  mac_rate_hz(mac), frame_duration_s(mac),
				    mac->lead,	   p->session,	     (uint16_t)frame,
				    mac->selector, &mac->settings,   mac->duty };
}

static size_t bytes_in(const struct mac *mac, const struct wiglan_mode *mode, uint32_t samples)
{
	return slot_bytes(&mac->layout, mac->antennas, mode, samples);
}

static uint32_t samples_for(const struct mac *mac, const struct wiglan_mode *mode, size_t bytes)
{
	return slot_samples(&mac->layout, mac->antennas, mode, bytes);
}

/* Long symbols are slow to start, so a short burst may do better with those of the preamble. */
static struct wiglan_mode short_symbols(const struct mac *mac, struct wiglan_mode mode)
{
	if (mode.bins > mac->layout.bins) {
		mode.bins = mac->layout.bins;
		mode.prefix_samples =
			mode.prefix_samples > mac->layout.prefix ? mode.prefix_samples : 0;
	}
	return mode;
}

/* For @bytes in all, of which the first packet of data has @next_bytes. */
static struct wiglan_mode burst_mode(const struct mac *mac, const struct peer *p, size_t bytes,
				     size_t next_bytes)
{
	struct wiglan_mode mode = p->mode, brief = short_symbols(mac, p->mode);

	if (!next_bytes || adapt_needs_care(&p->adapt)) {
		mode = rate_plan_mode(&p->rate, adapt_caution_db(&p->adapt));
		mode.papr = mac_control_papr(mac);
	} else if (brief.bins != mode.bins &&
		   samples_for(mac, &brief, bytes) < samples_for(mac, &mode, bytes)) {
		mode = brief;
	}
	/* Repetition never costs a packet. */
	while (mode.doublings && samples_for(mac, &mode, next_bytes) > mac->shape.longest)
		mode.doublings--;
	return mode;
}

unsigned int data_symbol_bits(const struct mac *mac, const struct wiglan_mode *mode)
{
	struct format format = { *mode, mac->antennas };
	struct stbc stbc = format_stbc(&format);
	size_t coded = format_symbol_bits(&format, &mac->layout) * stbc.points / stbc.times;

	coded = coded * layout_symbol_samples(&mac->layout) /
		format_symbol_samples(&format, &mac->layout);
	return MAX((unsigned int)(code_rate(mode->code) * (float)coded) >> mode->doublings, 1);
}

static bool may_send(const struct peer *p)
{
	return p && p->present && !p->fresh;
}

struct demand data_demand(const struct mac *mac, const struct peer *p)
{
	struct adapt_link link = link_at(mac, p, mac->frame);
	size_t plan = adapt_wanted_bytes(&p->adapt, &link), next = sender_next_bytes(&p->sender);
	struct demand d = { .symbol_bits = data_symbol_bits(mac, &p->mode),
			    .alone = peer_is_careful(mac, p) };
	struct wiglan_mode mode;

	plan = plan ? aggregate_bytes(plan) : 0;
	d.least_bytes = MAX(next ? next : plan, d.alone ? STANDING_BYTES : 0);
	d.bytes = MAX(sender_backlog_bytes(&p->sender) + plan, d.least_bytes);
	if (!d.bytes || !may_send(p))
		return (struct demand){ .symbol_bits = d.symbol_bits };
	mode = burst_mode(mac, p, d.bytes, next);
	d.samples = MIN(samples_for(mac, &mode, d.bytes), mac->shape.period);
	mode = burst_mode(mac, p, d.least_bytes, next);
	d.least_samples = MIN(samples_for(mac, &mode, d.least_bytes), mac->shape.longest);
	return d;
}

static size_t fill(struct mac *mac, struct peer *p, struct burst_budget budget,
		   struct wiglan_packet *packets)
{
	struct adapt_link link = link_at(mac, p, mac->frame);
	size_t count = 0;

	if (mac->stages.adaptation.recommend) {
		link.revise = stages_recommend;
		link.context = peer_show(mac, p);
	}
	if (adapt_make_plan(&p->adapt, &link, aggregate_room(budget.bytes), packets)) {
		budget.bytes -= aggregate_bytes(packets[count++].length);
		mac->stats.plans_sent++;
	}
	budget.packets -= count;
	budget.session = p->session;
	budget.frame = (uint16_t)mac->frame;
	budget.dot11 = mac->dot11;
	budget.now_s = mac_air_time_s(mac);
	budget.target_s =
		fmax(CODEL_TARGET_S, QUEUE_FRAMES * mac_stride(mac) * frame_duration_s(mac));
	return count + sender_fill(&p->sender, &budget, packets + count);
}

/* What a slot could carry of the backlog, with whichever symbols suit its length. */
static size_t bytes_to_send(const struct mac *mac, const struct peer *p, uint32_t samples)
{
	struct wiglan_mode brief = short_symbols(mac, p->mode);
	size_t room = MAX(bytes_in(mac, &p->mode, samples), bytes_in(mac, &brief, samples));

	return MIN(sender_backlog_bytes(&p->sender), room);
}

bool data_fill_slot(struct mac *mac, struct peer *p, struct mac_slot *slot)
{
	if (!may_send(p))
		return false;
	peer_choose_mode(mac, p);
	slot->mode = burst_mode(mac, p, bytes_to_send(mac, p, slot->samples),
				sender_next_bytes(&p->sender));
	slot->loads->packets = mac->packets;
	slot->loads->count =
		fill(mac, p,
		     (struct burst_budget){ bytes_in(mac, &slot->mode, slot->samples),
					    bytes_in(mac, &slot->mode, mac->shape.longest),
					    WIGLAN_MAX_BURST_PACKETS,
					    .fragment_room = mac->fragment_room[0] },
		     mac->packets);
	p->last_was_mu = false;
	return slot->loads->count;
}

static bool fill_member(struct mac *mac, struct peer *p, struct mac_slot *slot, size_t member)
{
	static const uint8_t type = MESSAGE_NOTHING;
	static const struct wiglan_packet nothing = { &type, 1 };
	const size_t most = WIGLAN_MAX_BURST_PACKETS / MU_MEMBERS;
	struct wiglan_packet *packets = mac->packets + member * most;
	struct mu_format longest = slot->grant.mu;
	struct burst_budget budget = { mu_bytes(&mac->layout, &longest, member), 0, most,
				       .fragment_room = mac->fragment_room[member] };
	size_t count = 0;

	longest.symbols =
		MAX(mu_symbols_in(&mac->layout, &longest, mac->shape.longest), longest.symbols);
	budget.longest_bytes = mu_bytes(&mac->layout, &longest, member);
	if (may_send(p)) {
		count = fill(mac, p, budget, packets);
		p->last_was_mu = true;
	}
	/* A member's silence would look like a total loss. */
	slot->loads[member] =
		count ? (struct mu_load){ packets, count } :
			(struct mu_load){ &nothing, budget.bytes >= aggregate_bytes(1) };
	return count;
}

bool data_fill_mu(struct mac *mac, struct peer *p, struct mac_slot *slot, size_t first)
{
	bool any = false;

	for (size_t member = first; member < first + mu_node_members(&slot->grant.mu, first);
	     member++)
		any |= fill_member(mac, p, slot, member);
	return any;
}

static bool is_welcome(const struct mac *mac, const struct peer *p, uint16_t session, bool dot11,
		       size_t frame_bytes)
{
	return session == p->session && !p->fresh && dot11 == mac->dot11 &&
	       frame_bytes >= ETH_HLEN && frame_bytes <= WIGLAN_MAX_FRAME;
}

static bool take_frame(const struct mac *mac, struct peer *p, const struct wiglan_packet *packet)
{
	size_t length = packet->length - WIGLAN_FCS_BYTES;
	uint16_t session, sequence;
	struct fragment part;

	if (data_header_read(packet->data, length, &session, &sequence) &&
	    is_welcome(mac, p, session, packet->data[0] == MESSAGE_DOT11,
		       length - DATA_HEADER_BYTES))
		reorder_put(&p->reorder, sequence, packet->data + DATA_HEADER_BYTES,
			    length - DATA_HEADER_BYTES);
	else if (fragment_read(packet->data, length, &part) &&
		 is_welcome(mac, p, part.session, part.dot11, part.frame_bytes))
		reorder_put_fragment(&p->reorder, &part);
	else
		return false;
	return true;
}

static bool take_plan(struct mac *mac, struct peer *p, const struct mac_slot *slot,
		      const struct wiglan_packet *packet)
{
	bool taken = rate_take_plan(&p->rate, packet, p->session, (uint16_t)slot->frame);

	mac->stats.plans_heard += taken;
	peer_choose_mode(mac, p);
	return taken;
}

bool data_take_burst(struct mac *mac, struct peer *p, const struct mac_slot *slot,
		     const struct wiglan_burst *burst)
{
	struct adapt_link link = link_at(mac, p, slot->frame);
	size_t frames = 0, plans = 0, foreign = 0;

	for (const struct wiglan_packet *packet = burst->packets;
	     packet < burst->packets + burst->count; packet++) {
		if (!packet->fcs_ok || packet->data[0] == MESSAGE_NOTHING)
			continue;
		if (packet->data[0] == MESSAGE_PLAN && take_plan(mac, p, slot, packet))
			plans++;
		else if (take_frame(mac, p, packet))
			frames++;
		else
			foreign++;
	}
	mac->stats.foreign += foreign;
	if (frames)
		p->active_frame = mac->frame;

	/* A burst in which everything failed says most about the channel. */
	if (frames || !(plans + foreign)) {
		adapt_take_burst(&p->adapt, &link, burst, slot->start);
		mac->stats.data_bursts++;
	}
	return frames + plans;
}

/* The payload ends in zeros, so it is judged up to the last packet that was found. */
float data_mu_loss(const struct wiglan_burst *burst)
{
	const struct wiglan_packet *first = burst->packets, *last;
	size_t good = 0;

	if (!burst->count)
		return 1;
	last = first + burst->count - 1;
	for (const struct wiglan_packet *packet = first; packet <= last; packet++)
		good += packet->fcs_ok ? aggregate_bytes(packet->length - WIGLAN_FCS_BYTES) : 0;
	return 1 - (float)good / (float)(last->data - first->data +
					 aggregate_bytes(last->length - WIGLAN_FCS_BYTES));
}
