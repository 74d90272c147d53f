// SPDX-License-Identifier: GPL-2.0
/*
 * A server and two nodes exchange packets, with no PHY between them. The input says which packets
 * to alter on their way, so every message reaches a MAC that is in the state to act on it.
 */
#include <string.h>

#include "dsp/matrix.h"
#include "fuzz/fuzz.h"
#include "mac/core.h"
#include "mac/dot11.h"
#include "mac/mac.h"

#define STATIONS    3
#define FRAMES	    48
#define STEPS	    8 /* in a frame */
#define TURNAROUND  2000
#define MOST_SLOTS  64
#define MOST_LOADED 8 /* packets of a burst; the rest are lost */

struct sent {
	struct mac_slot slot;
	size_t station, member, count;
	struct wiglan_packet packets[MOST_LOADED];
};

struct network {
	struct mac *macs[STATIONS];
	struct mac_slot windows[STATIONS][MOST_SLOTS];
	size_t oldest[STATIONS], next[STATIONS];
	struct sent sent[MOST_SLOTS];
	size_t bursts;

	struct input in;
	unsigned int untouched; /* packets before the next that is altered */
};

static void forget(struct sent *sent)
{
	while (sent->count)
		free((void *)sent->packets[--sent->count].data);
}

static struct wiglan_packet carry(struct network *n, const struct wiglan_packet *packet)
{
	bool altered = n->in.size && !n->untouched--;
	unsigned int changes = altered ? take_byte(&n->in) : 0;
	size_t length = changes & 128 ? take_byte(&n->in) : packet->length;
	uint8_t *data = calloc(length + WIGLAN_FCS_BYTES, 1);

	memcpy(data, packet->data, MIN(length, packet->length));
	for (size_t i = 0; length && i < changes % 8; i++) {
		size_t at = take_byte(&n->in) % length;

		data[at] ^= take_byte(&n->in);
	}
	if (altered)
		n->untouched = take_choice(&n->in, 32);
	return (struct wiglan_packet){ data, length + WIGLAN_FCS_BYTES, true };
}

static void send_slot(struct network *n, size_t station, const struct mac_slot *slot)
{
	for (size_t member = 0; member < MU_MEMBERS; member++) {
		const struct mu_load *load = &slot->loads[member];
		struct sent *sent = &n->sent[n->bursts % MOST_SLOTS];

		if (!load->count)
			continue;
		forget(sent);
		*sent = (struct sent){ *slot, station, member, MIN(load->count, MOST_LOADED) };
		for (size_t i = 0; i < sent->count; i++)
			sent->packets[i] = carry(n, &load->packets[i]);
		n->bursts++;
	}
}

/* Each node is heard by an antenna of its own, 25 dB above the noise. */
static void hear(struct network *n, size_t station, const struct mac_slot *window,
		 const struct sent *sent)
{
	static float values[2][2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS];
	struct mac *mac = n->macs[station];
	struct wiglan_matrix channel = { .bins = mac->layout.bins, .values = values[0] };
	struct wiglan_matrix noise = { .bins = mac->layout.bins, .values = values[1] };
	bool trained = sent->slot.mode.sounding || slot_is_mu(sent->slot.grant.kind);
	size_t start = sent->slot.start - window->start, node = MAX(station, sent->station);
	struct wiglan_burst burst = { start,
				      sent->slot.samples,
				      WIGLAN_WAVEFORM_WIGLAN,
				      sent->slot.mode,
				      .snr_db = 25,
				      .level_dbfs = -20,
				      .packets = sent->packets,
				      .count = sent->count,
				      .channel = trained ? &channel : NULL,
				      .noise = trained ? &noise : NULL,
				      .sounding_sample = start,
				      .training_rounds = trained };

	matrix_clear(&channel, mac->antennas, n->macs[sent->station]->antennas);
	matrix_clear(&noise, mac->antennas, mac->antennas);
	matrix_fill(&channel, node % channel.rows, node % channel.columns, 18);
	for (size_t a = 0; a < mac->antennas; a++)
		matrix_fill(&noise, a, a, 1);
	if (burst.mode.table)
		burst.mode.table = NULL, burst.mode.bits = 1;
	mac_take_burst(mac, window, sent->member, &burst);
}

static bool is_within(const struct sent *sent, const struct mac_slot *window)
{
	if (slot_is_mu(window->grant.kind) != slot_is_mu(sent->slot.grant.kind))
		return false;
	if (window->grant.kind == SLOT_MU_DOWN && sent->member != window->member)
		return false;
	if (window->grant.kind == SLOT_MU_UP && sent->member >= window->grant.mu.count)
		return false;
	return sent->count && sent->slot.start - window->start < window->samples;
}

/* The server sends to each node in turn and to all. */
static void use_wifi_host(struct mac *mac, size_t station)
{
	uint8_t frame[200] = { 8, 0, 0, 0, 2, 0, 0, 0, 0, station ? 0 : mac->frame % STATIONS };
	float level_dbm;
	size_t length;

	frame[4] |= !station && !frame[9];
	while (mac_peek_dot11(mac, &length, &level_dbm))
		mac_pop_dot11(mac);
	while (receipts_count(mac_receipts(mac)))
		insist(receipts_take(mac_receipts(mac)).cookie == station + 1);
	if (mac_has_carrier(mac))
		mac_put_dot11(mac, frame, sizeof(frame), station + 1);
}

static void use_host(struct mac *mac, size_t station)
{
	uint8_t frame[200] = { 2, 0, 0, 0, 0, (station + 1) % STATIONS, 2, 0, 0, 0, 0, station };
	struct proposal proposal;
	struct mac_event event;
	size_t length;

	while (mac_peek_frame(mac, &length))
		mac_pop_frame(mac);
	if (mac_has_carrier(mac) && mac_has_room(mac))
		mac_put_frame(mac, frame, sizeof(frame));
	mac_take_proposal(mac, &proposal);
	mac_take_event(mac, &event);
}

static void step(struct network *n, size_t s, uint64_t now, uint64_t samples)
{
	struct mac *mac = n->macs[s];
	struct mac_slot slot;

	for (; n->oldest[s] < n->next[s]; n->oldest[s]++) {
		const struct mac_slot *window = &n->windows[s][n->oldest[s] % MOST_SLOTS];

		if (window->start + window->samples > now)
			break;
		for (size_t i = n->bursts - MIN(n->bursts, MOST_SLOTS); i < n->bursts; i++)
			if (n->sent[i % MOST_SLOTS].station != s &&
			    is_within(&n->sent[i % MOST_SLOTS], window))
				hear(n, s, window, &n->sent[i % MOST_SLOTS]);
		mac_end_slot(mac, window);
	}
	(mac->dot11 ? use_wifi_host : use_host)(mac, s);

	while (n->next[s] - n->oldest[s] < MOST_SLOTS) {
		struct slot_span span = { now, now, now, now + samples };

		if (!mac_next_slot(mac, span, n->oldest[s] != n->next[s], &slot))
			break;
		if (slot.send)
			send_slot(n, s, &slot);
		else
			n->windows[s][n->next[s]++ % MOST_SLOTS] = slot;
	}
}

static struct mac *create_station(size_t number, int antennas, bool dot11)
{
	static const struct card_limits limits = { WIGLAN_MAX_ANTENNAS, .max_gain_cdb = 7600 };
	struct mac *mac = mac_create((uint8_t[ADDRESS_BYTES]){ 2, 0, 0, 0, 0, number }, number + 1);
	struct settings settings;

	settings_init(&settings);
	settings.role = number ? ROLE_NODE : ROLE_SERVER;
	settings.chains = antennas;
	settings.bins = 64;
	insist(mac);
	if (dot11) {
		mac_carry_dot11(mac);
		mac_set_dot11_beacon(mac, 5180, (uint8_t[64]){ 0x80 }, 64);
	}
	insist(mac_configure(mac, &settings, &limits, TURNAROUND));
	return mac;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct network n;
	unsigned int choice;
	uint64_t samples;

	n = (struct network){ .in = { data, size } };
	choice = take_byte(&n.in);
	n.untouched = take_byte(&n.in);
	for (size_t s = 0; s < STATIONS; s++)
		n.macs[s] = create_station(s, s ? 1 + (choice >> s & 1) : 2, choice & 8);

	samples = n.macs[0]->shape.period / STEPS;
	for (uint64_t i = 1; i <= FRAMES * STEPS; i++)
		for (size_t s = 0; s < STATIONS; s++)
			step(&n, s, i * samples, samples);

	for (size_t s = 0; s < STATIONS; s++) {
		/* Without this, the harness might be carrying nothing at all. */
		insist(size > 2 || mac_totals(n.macs[s]).received.frames);
		mac_destroy(n.macs[s]);
	}
	for (size_t i = 0; i < MOST_SLOTS; i++)
		forget(&n.sent[i]);
	return 0;
}
