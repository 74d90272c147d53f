// SPDX-License-Identifier: GPL-2.0
/* Following the kernel's configuration, and taking its frames. wifi_news.c is the way back. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "host/wifi.h"
#include "mac/dot11.h"
#include "station/modes/wifi.h"
#include "station/modes/wifi_news.h"
#include "station/pipeline.h"

/* Before it leaves a network, it allows so long for its last frames, such as a deauthentication. */
#define LINGER_FRAMES 32
/* A scan from within a network stays on that channel, for long enough to hear two beacons. */
#define HOME_SCAN_FRAMES (2 * LANDMARK_FRAMES + 1)

_Static_assert(WIGLAN_WIFI_MAX_BEACON <= MAX_ANNOUNCED_BYTES, "a beacon must fit its message");

struct wifi {
	struct link link; /* first, since that frees it */
	struct wifi_news news;
	struct wiglan_wifi_config config;

	/* A configuration that waits while the station lingers, and all in the ring behind it. */
	struct wiglan_wifi_config next;
	bool has_next;
	double linger_until_s;

	uint32_t scan_id; /* 0 once the kernel has been told that it is done */
	double home_scan_until_s;
};

static struct wifi *wifi_of(struct station *st)
{
	return container_of(link_of(st), struct wifi, link);
}

static double air_time_in(const struct wifi *w, unsigned int frames)
{
	return w->link.station.timing.air_time_s + frames * mac_frame_s(w->link.mac);
}

static bool is_in_network(const struct wiglan_wifi_config *config)
{
	return config->role == WIGLAN_WIFI_STATION || config->role == WIGLAN_WIFI_AP;
}

static bool same_place(const struct wiglan_wifi_config *a, const struct wiglan_wifi_config *b)
{
	if (a->role == WIGLAN_WIFI_IDLE || b->role == WIGLAN_WIFI_IDLE)
		return a->role == b->role;
	return a->role == b->role &&
	       channel_equal(wifi_config_channel(a), wifi_config_channel(b)) &&
	       !memcmp(a->address, b->address, ADDRESS_BYTES) &&
	       !memcmp(a->bssid, b->bssid, ADDRESS_BYTES);
}

/* The kernel's word replaces some of the settings. The network is named after the BSSID. */
static int apply(struct wifi *w, struct wiglan_error *err)
{
	const struct wiglan_wifi_config *config = &w->config;
	struct settings settings = w->link.station.settings;
	char bssid[ADDRESS_TEXT_SIZE];
	int status;

	settings.role = config->role == WIGLAN_WIFI_AP ? ROLE_SERVER : ROLE_NODE;
	if (is_in_network(config)) {
		settings_set_channel(&settings, wifi_config_channel(config));
		settings.txpower_dbm = fmin(settings.txpower_dbm, config->txpower_dbm);
		snprintf(settings.network, sizeof(settings.network), "BSS %s",
			 address_format(config->bssid, bssid));
	}
	mac_set_dot11_beacon(w->link.mac, config->primary_mhz, config->beacon,
			     config->beacon_length);
	status = link_apply(&w->link, &settings, config->address, err);
	w->link.silenced = status || !is_in_network(config);
	return status;
}

static int configure(struct station *st, const struct settings *settings, struct wiglan_error *err)
{
	st->settings = *settings;
	return apply(wifi_of(st), err);
}

/* Tells the scanner what it is wanted for: a scan, a monitor's channel, or nothing. */
static void direct_scanner(struct wifi *w)
{
	const struct wiglan_wifi_config *config = &w->config;
	struct radio_channel channels[MAX_CHANNELS] = { wifi_config_channel(config) };

	if (config->scan_id && config->scan_count && !is_in_network(config))
		scanner_start(&w->link.scanner, channels,
			      channels_list(channels, &w->link.station.radio->limits,
					    config->scan_mhz, config->scan_count),
			      false);
	else if (config->role == WIGLAN_WIFI_MONITOR)
		scanner_start(&w->link.scanner, channels, 1, true);
	else
		scanner_stop(&w->link.scanner);
}

static void follow_config(struct wifi *w, const struct wiglan_wifi_config *config)
{
	bool moves = !same_place(config, &w->config), scans = config->scan_id != w->config.scan_id;
	bool retunes = is_in_network(config) || moves;

	w->config = *config;
	if (moves) {
		link_leave_air(&w->link);
		mac_forget_peers(w->link.mac);
	}
	if (retunes) {
		station_finish_jobs(&w->link.station);
		apply(w, NULL);
	}
	if (scans) {
		w->scan_id = config->scan_id;
		w->home_scan_until_s = air_time_in(w, is_in_network(config) ? HOME_SCAN_FRAMES : 0);
	}
	if (moves || scans)
		direct_scanner(w);
}

/* Returns false while the station lingers. */
static bool follow_next(struct wifi *w)
{
	if (!w->has_next)
		return true;
	if (!same_place(&w->next, &w->config) && mac_is_sending_dot11(w->link.mac) &&
	    w->link.station.timing.air_time_s < w->linger_until_s)
		return false;
	w->has_next = false;
	follow_config(w, &w->next);
	return true;
}

/* Silence is the safe answer to a configuration that the radio cannot follow. */
static void take_config(struct wifi *w, const uint8_t *data, size_t length)
{
	if (!wifi_config_read(data, length, &w->link.station.radio->limits, &w->next)) {
		w->next = (struct wiglan_wifi_config){ WIGLAN_WIFI_IDLE };
		w->link.bad_frames++;
	}
	w->has_next = true;
	w->linger_until_s = air_time_in(w, LINGER_FRAMES);
}

static void take_frame(struct wifi *w, const uint8_t *data, size_t length)
{
	uint32_t cookie;
	const uint8_t *frame = wifi_frame_read(data, &length, &cookie);

	if (!frame)
		w->link.bad_frames++;
	else if (is_in_network(&w->config))
		mac_put_dot11(w->link.mac, frame, length, cookie);
	else
		receipts_add(mac_receipts(w->link.mac), (struct receipt){ cookie });
}

static void take_from_host(struct wifi *w)
{
	struct host *host = w->link.station.host;

	for (size_t left = link_frames_per_step(&w->link); follow_next(w) && left; left--) {
		uint16_t type;
		size_t length;
		const uint8_t *data = host->ops->take_any(host, &type, &length);

		if (!data)
			break;
		if (type == WIGLAN_DESCRIPTOR_WIFI_CONFIG)
			take_config(w, data, length);
		else if (type == WIGLAN_DESCRIPTOR_DOT11)
			take_frame(w, data, length);
	}
}

/* A scan surveys the 20 MHz channels, since a wider one would count for several. */
static unsigned int surveyed_mhz(const struct wifi *w)
{
	const struct radio_channel *tuned = &w->link.station.channel;
	const struct scanner *scanner = &w->link.scanner;

	if (!w->link.off_air || (scanner->endless && scanner->begun))
		return w->config.primary_mhz;
	return scanner->begun && channel_width_mhz(*tuned) == 20 ? lrint(tuned->center_mhz) : 0;
}

static void report_scan(struct wifi *w)
{
	struct station *st = &w->link.station;
	struct wiglan_wifi_scan_done *done;

	if (!w->scan_id || (scanner_is_running(&w->link.scanner) && !w->link.scanner.endless) ||
	    st->timing.air_time_s < w->home_scan_until_s)
		return;
	done = st->host->ops->append(st->host, WIGLAN_DESCRIPTOR_SCAN_DONE, sizeof(*done));
	if (!done)
		return;
	done->scan_id = w->scan_id;
	w->scan_id = 0;
}

static void exchange(struct station *st)
{
	struct wifi *w = wifi_of(st);
	/* Each frame that is taken needs room for its status. */
	bool has_room = wifi_news_send(&w->news, &w->link);

	if (has_room)
		take_from_host(w);
	link_follow_air(&w->link);
	wifi_news_set_channel(&w->news, &w->link, surveyed_mhz(w));
	report_scan(w);

	if (!has_room)
		st->host_events = POLLOUT;
	else
		st->host_events = st->radio->lockstep && !w->has_next ? POLLIN : 0;
}

static void made(struct station *st, const struct burst_job *job)
{
	wifi_news_note_burst(&wifi_of(st)->news, link_of(st), job);
	link_mode.made(st, job);
}

static bool take(struct station *st, struct window_job *job)
{
	struct wifi *w = wifi_of(st);

	if (!job->job.skipped)
		wifi_news_note_window(&w->news, &w->link, job, w->link.scanner.endless);
	return link_mode.take(st, job);
}

static int command(struct station *st, const char *words, struct wiglan_error *err)
{
	if (words_after(words, "scan") || words_after(words, "station del"))
		return fail(err, EOPNOTSUPP, "in Wi-Fi mode that is for iw to do");
	return link_mode.command(st, words, err);
}

struct station *wifi_create(const struct station_parts *parts, const struct settings *settings,
			    uint64_t seed, struct wiglan_error *err)
{
	struct wifi *w = calloc(1, sizeof(*w));

	error_set(err, "no memory for a station");
	if (!w)
		return NULL;
	if (link_init(&w->link, parts, seed)) {
		w->link.mode.configure = configure;
		w->link.mode.exchange = exchange;
		w->link.mode.made = made;
		w->link.mode.take = take;
		w->link.mode.command = command;
		mac_carry_dot11(w->link.mac);
		if (!configure(&w->link.station, settings, err))
			return &w->link.station;
	}
	station_destroy(&w->link.station);
	return NULL;
}
