// SPDX-License-Identifier: GPL-2.0
/* The MAC's life, settings, frames and status. mac/slots.c takes it through the frames. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "config/peaks.h"
#include "fec/crc.h"
#include "mac/data.h"
#include "mac/mac.h"
#include "mac/node/node.h"
#include "mac/proposal.h"
#include "mac/role.h"
#include "mac/server/admission.h"
#include "mac/server/server.h"
#include "phy/plugin.h"
#include "phy/waveforms.h"

struct mac *mac_create(const uint8_t *address, uint64_t seed)
{
	struct mac *mac = calloc(1, sizeof(*mac));

	if (!mac)
		return NULL;
	memcpy(mac->address, address, ADDRESS_BYTES);
	mac->random = seed;
	mac->duty = 1;
	mac->held = ALL_FRAMES;
	mac->restart_frame = -1;
	mac->settings.role = KEY_AUTO;
	store_init(&mac->sending, &mac->pool);
	store_init(&mac->receiving, &mac->pool);
	mac->selector = pool_alloc(&mac->pool, 1, sizeof(*mac->selector));
	if (mac->selector)
		mode_selector_init(mac->selector, &mac->pool);
	mac->server = server_create(&mac->pool);
	mac->node = node_create(&mac->pool);
	mac->role = mac->node;
	if (!mac->pool.failed)
		return mac;
	mac_destroy(mac);
	return NULL;
}

void mac_destroy(struct mac *mac)
{
	if (!mac)
		return;
	for_each_peer(p, mac)
		peer_destroy(mac, p);
	plugin_detach_mac(mac->plugin, mac->plugin_state);
	pool_release(&mac->pool);
	free(mac);
}

void mac_attach_plugin(struct mac *mac, const struct plugin *plugin)
{
	mac->plugin = plugin;
	mac->plugin_state = plugin_attach_mac(plugin, &mac->stages);
}

const char *mac_first_refusal(const struct mac *mac)
{
	return mac->first_refusal.text;
}

static bool same_timing(const struct settings *a, const struct settings *b)
{
	return a->role == b->role && a->waveform == b->waveform && a->freq_mhz == b->freq_mhz &&
	       settings_same_symbols(a, b) && !strcmp(a->network, b->network) &&
	       (a->role == ROLE_NODE || settings_frame_samples(a) == settings_frame_samples(b));
}

/* A server needs no memory to start, so that is what a station becomes if this fails. */
static bool take_role(struct mac *mac)
{
	for_each_peer(p, mac)
		peer_destroy(mac, p);
	mac->token = (uint16_t)random_next(&mac->random);
	mac->role = mac_is_server(mac) ? mac->server : mac->node;
	if (mac->role->ops->enter(mac))
		return true;
	mac->settings.role = ROLE_SERVER;
	mac->role = mac->server;
	mac->role->ops->enter(mac);
	mac_start_over(mac);
	return false;
}

bool mac_configure(struct mac *mac, const struct settings *settings,
		   const struct card_limits *limits, uint64_t turnaround_samples)
{
	struct wiglan_phy_config phy = mac_phy_config(settings, limits);
	struct settings old = mac->settings;

	mac->settings = *settings;
	mac->network =
		crc32_gzip_refl(0, (const uint8_t *)settings->network, strlen(settings->network));
	if (!mac->dot11) {
		mac->announcement.length = strlen(settings->network);
		memcpy(mac->announcement.body, settings->network, mac->announcement.length);
	}
	mac->antennas = phy.antennas;
	mac->turnaround = turnaround_samples;
	mac->min_rate_hz = limits->min_rate_hz;
	mac->max_rate_hz = limits->max_rate_hz;
	mac->full_scale_dbm = (float)limits->full_scale_cdbm / 100;
	mac->max_gain_db = floorf((float)limits->max_gain_cdb / 100);
	if (!same_timing(settings, &old)) {
		waveform_select(&phy, &mac->layout, NULL);
		tdma_shape_init(&mac->shape, &mac->layout, settings_frame_samples(settings));
		mac->proposal = (struct proposal){ 0 };
		mac->own_proposal = false;
	}

	if (settings->role != old.role && !take_role(mac))
		return false;
	if (!same_timing(settings, &old))
		mac_start_over(mac);
	if (mac->role->ops->configure)
		mac->role->ops->configure(mac);
	for_each_peer(p, mac)
		peer_configure(mac, p);
	return true;
}

void mac_set_address(struct mac *mac, const uint8_t *address)
{
	if (!memcmp(mac->address, address, ADDRESS_BYTES))
		return;
	memcpy(mac->address, address, ADDRESS_BYTES);
	mac_start_over(mac);
}

void mac_interrupt(struct mac *mac)
{
	mac->carrier_hold = 0;
	mac_start_over(mac);
}

void mac_forget_peers(struct mac *mac)
{
	mac_interrupt(mac);
	take_role(mac);
}

bool mac_expel(struct mac *mac, const uint8_t *address)
{
	return mac_is_server(mac) && admission_expel(mac, address);
}

struct wiglan_phy_config mac_phy_config(const struct settings *settings,
					const struct card_limits *limits)
{
	unsigned int chains =
		settings->chains == KEY_AUTO ? limits->chains : (unsigned int)settings->chains;

	if (settings->waveform == LINK_JSPS)
		return (struct wiglan_phy_config){
			.waveform = WIGLAN_WAVEFORM_JSPS,
			.antennas = 1,
			.rate_hz = settings->rate_msps * 1e6,
			.uniform_pilots = settings->pilots == PILOTS_UNIFORM,
			.limiter_db = selection_limiter_db(settings->selection),
			.window_samples = settings->window_samples,
			.first_sequence = settings->selection == SELECT_NONE,
		};
	return (struct wiglan_phy_config){
		.waveform = WIGLAN_WAVEFORM_WIGLAN,
		.antennas = settings->outphasing ? 1 : chains,
		.rate_hz = settings->rate_msps * 1e6,
		.bins = settings_bins(settings),
		.prefix_samples = settings_prefix_samples(settings),
		.detection = settings->detector,
		.assume_white = !settings->whitening,
		.threads = MAX(settings->threads, 1),
		.window_samples = settings->window_samples,
	};
}

void mac_request_own_slot(struct mac *mac, uint32_t samples)
{
	mac->own_samples = roundup(samples, GRANT_UNIT);
}

void mac_set_pace(struct mac *mac, uint64_t turnaround_samples, float duty)
{
	mac->turnaround = turnaround_samples;
	mac->duty = duty;
}

bool mac_has_room(struct mac *mac)
{
	if (mac->pending_length &&
	    mac->role->ops->send(mac, mac->pending, mac->pending_length, true))
		mac->pending_length = 0;
	return !mac->pending_length;
}

bool mac_has_room_for(const struct mac *mac, const uint8_t *address, size_t length)
{
	return mac->role->ops->has_room_for(mac, address, length);
}

void mac_put_frame(struct mac *mac, const uint8_t *frame, size_t length)
{
	if (mac->role->ops->send(mac, frame, length, false))
		return;
	memcpy(mac->pending, frame, length);
	mac->pending_length = length;
}

const uint8_t *mac_peek_frame(struct mac *mac, size_t *length)
{
	const uint8_t *orphan = reorder_peek(&mac->orphans, length);

	return orphan ? orphan : mac->role->ops->peek(mac, length);
}

void mac_pop_frame(struct mac *mac)
{
	size_t length;

	if (reorder_peek(&mac->orphans, &length))
		reorder_pop(&mac->orphans);
	else
		mac->role->ops->pop(mac);
}

void mac_propose(struct mac *mac, const struct settings *settings)
{
	struct proposal proposal = proposal_of(settings);

	if (settings->freq_mhz == mac->settings.freq_mhz)
		proposal.freq_khz = 0;
	mac->trial = (struct change_trial){ 0 };
	proposal_announce(mac, proposal);
}

bool mac_take_proposal(struct mac *mac, struct proposal *proposal)
{
	if (!proposal_take(mac, mac->role->ops->count_peers(mac), proposal))
		return false;
	/* If only the server's frame changes, a node's own settings give it no reason to. */
	if (mac->state == MAC_CONNECTED && !mac_is_server(mac))
		mac_start_over(mac);
	return true;
}

const struct settings *mac_settings(const struct mac *mac)
{
	return &mac->settings;
}

const struct ofdm_layout *mac_layout(const struct mac *mac)
{
	return &mac->layout;
}

uint32_t mac_network(const struct mac *mac)
{
	return mac->network;
}

double mac_frame_s(const struct mac *mac)
{
	return frame_duration_s(mac);
}

double mac_bit_rate(const struct mac *mac, double symbol_bits)
{
	return symbol_bits * mac_rate_hz(mac) / (double)layout_symbol_samples(&mac->layout);
}

float mac_max_gain_db(const struct mac *mac)
{
	return mac->max_gain_db;
}

enum mac_state mac_state(const struct mac *mac)
{
	return mac->state;
}

bool mac_has_carrier(const struct mac *mac)
{
	return mac->state == MAC_CONNECTED || mac->busy_until < mac->carrier_hold;
}

struct mac_status mac_status(const struct mac *mac)
{
	struct mac_status status = { .state = mac->state,
				     .dozing = mac->dozing,
				     .changing = mac->proposal.rate_hz || mac->restart_frame >= 0,
				     .duty = mac->duty,
				     .txpower_dbm =
					     (float)mac->settings.txpower_dbm - mac->power_cut_db,
				     .share = (float)cycle_count(mac->held) / CYCLE_FRAMES,
				     .interference_dbm = NAN };

	mac->role->ops->status(mac, &status);
	return status;
}

const struct mac_stats *mac_stats(const struct mac *mac)
{
	return &mac->stats;
}

bool mac_next_peer(const struct mac *mac, unsigned int *cursor, struct peer_status *status)
{
	const struct peer *p = NULL;

	while (!p && *cursor < mac->peer_end)
		p = mac->peers[(*cursor)++];
	if (!p)
		return false;
	*status = (struct peer_status){
		.present = p->present,
		.antennas = p->rate.peer_antennas,
		.signal = p->signal,
		.totals = { p->sender.stats, p->reorder.stats },
		.symbol_bits = data_symbol_bits(mac, &p->mode),
		.connected_s = (double)(mac->frame - p->joined_frame) * frame_duration_s(mac),
		.inactive_s = (double)(mac->frame - p->active_frame) * frame_duration_s(mac),
		.credit_bytes = peer_credit_bytes(mac, p),
	};
	memcpy(status->address, p->address, ADDRESS_BYTES);
	mac->role->ops->peer_status(mac, p, status);
	return true;
}

bool mac_take_event(struct mac *mac, struct mac_event *event)
{
	if (mac->first_event == mac->next_event)
		return false;
	*event = mac->events[mac->first_event++ % MAC_EVENTS];
	return true;
}

struct mac_totals mac_totals(const struct mac *mac)
{
	struct mac_totals totals = mac->departed;

	add_counters(&totals.received, &mac->orphans.stats, sizeof(totals.received));
	for_each_peer(p, mac)
		peer_add_totals(p, &totals);
	return totals;
}
