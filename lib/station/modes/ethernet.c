// SPDX-License-Identifier: GPL-2.0
/* Settings and their proposals, Ethernet frames, scans, and what an administrator may command. */
#include <net/ethernet.h>
#include <poll.h>
#include <stdlib.h>

#include "base/error.h"
#include "station/channel_choice.h"
#include "station/modes/ethernet.h"
#include "station/pipeline.h"
#include "station/sightings.h"

/* A node that is to find its server first searches where it is, long enough to try each gain. */
#define SEARCH_FRAMES	     128
#define LISTED_SEARCH_FRAMES 32 /* if it has had no link, and has only its channels to scan */
#define REPORT_WALL_S	     0.1

/*
 * Shares of the sample rate. A jsps node tunes out an offset of half a bin while it is joining, and
 * later one that comes near to pushing bins out of the converters' filters. The limit on the sum
 * stops it if its radio does not follow.
 */
#define JOINING_OFFSET	 (0.5 / 256)
#define CONNECTED_OFFSET 0.05
#define MOST_PULLING	 0.3

struct ethernet {
	struct link link; /* first, since that frees it */
	struct sightings sightings;
	struct channel_choice choice;
	bool finding;	       /* the scan is the node's own, for its server */
	double search_began_s; /* in air time */

	double pulled_hz; /* by which the node has moved freq onto its server's carrier */

	double reported_wall_s;
};

static struct ethernet *ethernet_of(struct station *st)
{
	return container_of(link_of(st), struct ethernet, link);
}

static bool same_frames(const struct settings *a, const struct settings *b)
{
	return settings_same_symbols(a, b) &&
	       (a->role == ROLE_NODE || (a->frame_us == b->frame_us && a->quarters == b->quarters));
}

static int configure(struct station *st, const struct settings *settings, struct wiglan_error *err)
{
	struct link *link = link_of(st);
	const struct settings *old = mac_settings(link->mac);
	struct settings meanwhile = *settings;

	if (mac_state(link->mac) == MAC_CONNECTED && settings->role == old->role &&
	    settings->waveform == old->waveform && settings->freq_mhz == old->freq_mhz &&
	    !(same_frames(settings, old) && same_frames(settings, &st->settings))) {
		mac_propose(link->mac, settings);
		meanwhile.rate_msps = old->rate_msps;
		meanwhile.bins = old->bins;
		meanwhile.prefix_samples = old->prefix_samples;
		meanwhile.frame_us = old->frame_us;
		meanwhile.quarters = old->quarters;
		meanwhile.margin_us = old->margin_us;
	}
	if (settings->freq_mhz != old->freq_mhz)
		ethernet_of(st)->pulled_hz = 0;
	st->settings = *settings;
	choice_configure(&ethernet_of(st)->choice, settings);
	return link_apply(link, &meanwhile, st->radio->address, err);
}

/* A frame and a margin that do not suit the new rate go back to their defaults. */
static void follow_proposal(struct link *link, const struct proposal *proposal)
{
	struct station *st = &link->station;
	struct settings new = st->settings;

	if (proposal->bins < 64 || proposal->prefix_samples < 8)
		return;
	if (proposal->freq_khz)
		new.freq_mhz = proposal->freq_khz / 1e3;
	if (proposal->freq_khz && new.role == ROLE_NODE &&
	    !choice_allows(&ethernet_of(st)->choice, new.freq_mhz))
		return;
	settings_set_symbols(&new, proposal->rate_hz / 1e6, proposal->bins,
			     proposal->prefix_samples);
	if (card_check(&st->radio->limits, &new, NULL))
		return;
	if (settings_check(&new, NULL)) {
		new.frame_us = KEY_AUTO;
		new.margin_us = KEY_AUTO;
	}
	station_finish_jobs(st);
	if (settings_check(&new, NULL) || link_apply(link, &new, st->radio->address, NULL))
		return;
	st->adopted |= !settings_same_symbols(&new, &st->settings) ||
		       new.freq_mhz != st->settings.freq_mhz;
	st->settings = new;
}

/* With no primary channels given, the station's own is scanned too, wherever that is. */
static int start_scan(struct ethernet *e, const uint16_t *primaries_mhz, size_t count,
		      struct wiglan_error *err)
{
	const struct station *st = &e->link.station;
	struct radio_channel channels[MAX_CHANNELS + 1], own = settings_channel(&st->settings);
	size_t listed = channels_list(channels, &st->radio->limits, primaries_mhz, count);
	bool has_own = count;

	for (size_t i = 0; i < listed; i++)
		has_own |= channel_equal(channels[i], own);
	if (!has_own)
		channels[listed++] = own;
	if (!listed)
		return fail(
			err, EINVAL,
			"this radio has no Wi-Fi channel there; give the centre of a 20 MHz one, such as 5180");
	e->sightings.count = 0;
	scanner_start(&e->link.scanner, channels, listed, false);
	return 0;
}

static void move_to(struct link *link, struct radio_channel channel)
{
	struct station *st = &link->station;
	struct settings new = st->settings;

	settings_set_channel(&new, channel);
	station_finish_jobs(st);
	st->adopted |= !channel_equal(channel, settings_channel(&st->settings));
	configure(st, &new, NULL);
}

static void start_finding(struct ethernet *e)
{
	if (e->choice.count) {
		e->sightings.count = 0;
		scanner_start(&e->link.scanner, e->choice.channels, e->choice.count, false);
		e->finding = true;
	} else {
		e->finding = !start_scan(e, NULL, 0, NULL);
	}
}

static void find_server(struct ethernet *e)
{
	struct link *link = &e->link;
	const struct station *st = &link->station;
	bool may_move = st->settings.role == ROLE_NODE && (st->settings.find || e->choice.count);
	unsigned int frames = e->choice.count && !mac_has_carrier(link->mac) ?
				      LISTED_SEARCH_FRAMES :
				      SEARCH_FRAMES;

	if (e->finding && !scanner_is_running(&link->scanner)) {
		const struct sighting *server =
			sightings_find(&e->sightings, mac_network(link->mac));

		e->finding = false;
		if (server && may_move)
			move_to(link, server->channel);
	}
	if (!may_move || link->off_air || mac_state(link->mac) != MAC_SEARCHING)
		e->search_began_s = st->timing.air_time_s;
	else if (st->timing.air_time_s > e->search_began_s + frames * mac_frame_s(link->mac))
		start_finding(e);
}

static void choose_channel(struct ethernet *e)
{
	struct link *link = &e->link;
	struct settings new;
	double freq_mhz;

	if (!e->choice.count || link->station.settings.role != ROLE_SERVER || link->silenced ||
	    scanner_is_running(&link->scanner))
		return;
	freq_mhz = choice_review(&e->choice, link->mac, link->station.timing.air_time_s,
				 &link->scanner);
	if (!freq_mhz)
		return;
	new = link->station.settings;
	new.freq_mhz = freq_mhz;
	mac_propose(link->mac, &new);
}

static void tune_out_offset(struct ethernet *e)
{
	struct station *st = &e->link.station;
	const double rate_hz = st->settings.rate_msps * 1e6,
		     step_hz = 1e3 * rint(e->link.beacon_offset_hz / 1e3);
	const double pulled_hz = e->pulled_hz + step_hz;
	const bool connected = mac_state(e->link.mac) == MAC_CONNECTED;
	struct settings new;

	e->link.beacon_offset_hz = 0;
	if (st->settings.waveform != LINK_JSPS || e->link.off_air ||
	    fabs(step_hz) <= (connected ? CONNECTED_OFFSET : JOINING_OFFSET) * rate_hz ||
	    fabs(pulled_hz) > MOST_PULLING * rate_hz)
		return;
	new = st->settings;
	new.freq_mhz = rint(new.freq_mhz * 1e3 + step_hz / 1e3) / 1e3;
	if (card_check(&st->radio->limits, &new, NULL))
		return;
	station_finish_jobs(st);
	st->adopted |= !configure(st, &new, NULL);
	e->pulled_hz = pulled_hz;
}

/* The speed is that at which the fastest peer is sent to. */
static struct wiglan_report make_report(const struct link *link)
{
	struct mac_totals totals = cell_totals(&link->cell);
	struct mac_stats stats = cell_stats(&link->cell);
	struct peer_status peer;
	double bit_rate = 0;

	for (struct mac *const *mac = link->cell.macs; mac < link->cell.macs + link->cell.count;
	     mac++)
		for (unsigned int cursor = 0; mac_next_peer(*mac, &cursor, &peer);)
			if (peer.present)
				bit_rate = fmax(bit_rate, mac_bit_rate(*mac, peer.symbol_bits));
	return (struct wiglan_report){
		.speed_mbps = lrint(ceil(bit_rate / 1e6)),
		.tx_aborted = totals.sent.given_up,
		.tx_dropped = totals.sent.aqm_dropped + stats.queue_full + stats.no_node,
		.rx_crc_errors = link->station.rx_stats.packets_bad,
		.rx_lost = totals.received.skipped,
	};
}

static void report_to_host(struct ethernet *e)
{
	const struct station *st = &e->link.station;
	struct wiglan_report report;

	if (!st->host->ops->report || station_wall_s(st) < e->reported_wall_s + REPORT_WALL_S)
		return;
	e->reported_wall_s = station_wall_s(st);
	report = make_report(&e->link);
	st->host->ops->report(st->host, &report);
}

static void take_from_host(struct link *link)
{
	struct host *host = link->station.host;
	size_t most = link_frames_per_step(link), length;

	for (size_t taken = 0; cell_has_room(&link->cell) && taken < most; taken++) {
		const uint8_t *frame = host->ops->take(host, &length);

		if (!frame)
			break;
		if (length < ETH_HLEN || length > WIGLAN_MAX_FRAME)
			link->bad_frames++;
		else
			cell_put_frame(&link->cell, frame, length);
	}
}

static void exchange(struct station *st)
{
	struct ethernet *e = ethernet_of(st);
	struct link *link = &e->link;
	struct mac *mac = link->mac;
	struct proposal proposal;
	const uint8_t *frame;
	size_t length;

	if (mac_take_proposal(mac, &proposal))
		follow_proposal(link, &proposal);
	link->silenced = st->interface_down;
	choose_channel(e);
	link_follow_air(link);
	find_server(e);
	tune_out_offset(e);
	report_to_host(e);
	while ((frame = cell_peek_frame(&link->cell, &length)) &&
	       st->host->ops->give(st->host, frame, length))
		cell_pop_frame(&link->cell);
	take_from_host(link);

	/* On the wall clock the loop wakes for each slot anyway, and a frame can go no sooner. */
	st->host_events = (short)((st->radio->lockstep && cell_has_room(&link->cell) ? POLLIN : 0) |
				  (frame ? POLLOUT : 0));
}

static bool take(struct station *st, struct window_job *job)
{
	struct ethernet *e = ethernet_of(st);
	const struct incoming *contents = e->link.modem.incoming[job->number];
	const struct wiglan_burst *burst = &contents->heard->burst;
	bool scanned = !job->job.skipped && contents->slot.grant.kind == SLOT_SCAN;

	if (scanned && e->link.scanner.survey_windows && !contents->count)
		choice_take_level(
			&e->choice, st->channel,
			station_level_dbm(st, contents->slot.level_dbfs, job->window->gain_db));
	else if (scanned && !e->link.scanner.survey_windows && contents->count)
		sightings_take(&e->sightings, st->channel, burst,
			       station_level_dbm(st, burst->level_dbfs, job->window->gain_db));
	return link_mode.take(st, job);
}

static int command_scan(struct ethernet *e, const char *numbers, struct wiglan_error *err)
{
	uint16_t primaries_mhz[MAX_CHANNELS];
	size_t count = 0;

	if (scanner_is_running(&e->link.scanner) && !e->finding && !e->link.scanner.survey_windows)
		return fail(err, EBUSY, "a scan is under way");
	for (char *end; *numbers; numbers = end) {
		unsigned long mhz = strtoul(numbers, &end, 10);

		if (end == numbers || mhz > UINT16_MAX || count == MAX_CHANNELS)
			return fail(err, EINVAL, "a scan takes up to %d frequencies in MHz",
				    MAX_CHANNELS);
		primaries_mhz[count++] = mhz;
	}
	e->finding = false;
	return start_scan(e, primaries_mhz, count, err);
}

static int command_station_del(struct link *link, const char *text, struct wiglan_error *err)
{
	uint8_t address[ADDRESS_BYTES];

	if (address_parse(text, address, err))
		return -EINVAL;
	if (mac_settings(link->mac)->role != ROLE_SERVER)
		return fail(err, EOPNOTSUPP, "only a server has stations to delete");
	for (size_t i = 0; i < link->cell.count; i++)
		if (mac_expel(link->cell.macs[i], address))
			return 0;
	return fail(err, ENXIO, "there is no station %s", text);
}

static int command(struct station *st, const char *words, struct wiglan_error *err)
{
	const char *scan = words_after(words, "scan"), *station = words_after(words, "station del");

	if (scan)
		return command_scan(ethernet_of(st), scan, err);
	if (station)
		return command_station_del(link_of(st), station, err);
	return link_mode.command(st, words, err);
}

static json_t *report(struct station *st, const char *topic, struct wiglan_error *err)
{
	const struct ethernet *e = ethernet_of(st);

	if (strcmp(topic, "scan") != 0)
		return link_mode.report(st, topic, err);
	return json_pack("{sb so}", "running", scanner_is_running(&e->link.scanner), "networks",
			 sightings_report(&e->sightings));
}

struct link *ethernet_create(const struct station_parts *parts, const struct settings *settings,
			     uint64_t seed, struct wiglan_error *err)
{
	struct ethernet *e = calloc(1, sizeof(*e));

	error_set(err, "no memory for a station");
	if (!e)
		return NULL;
	if (link_init(&e->link, parts, seed)) {
		e->choice.random = seed;
		e->link.may_have_quarters = true;
		e->link.mode.configure = configure;
		e->link.mode.exchange = exchange;
		e->link.mode.take = take;
		e->link.mode.command = command;
		e->link.mode.report = report;
		if (!configure(&e->link.station, settings, err))
			return &e->link;
	}
	station_destroy(&e->link.station);
	return NULL;
}
