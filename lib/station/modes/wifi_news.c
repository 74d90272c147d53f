// SPDX-License-Identifier: GPL-2.0
/* Filling the descriptors of <linux/wiglan_wifi.h>. */
#include <string.h>

#include <linux/wiglan_wifi.h>

#include "mac/dot11.h"
#include "station/modes/wifi_news.h"

#define REPORT_FRAMES 4
/* A window opens half a guard before its burst, so it starts with at least this much noise. */
#define NOISE_SAMPLES 128

static void *append(struct link *link, uint16_t type, size_t length)
{
	return link->station.host->ops->append(link->station.host, type, length);
}

/* Returns false if there is no room. A frame of a length that 802.11 does not have is dropped. */
static bool give_frame(struct link *link, unsigned int primary_mhz, float level_dbm,
		       const uint8_t *frame, size_t length)
{
	struct wiglan_wifi_rx *prefix;

	if (length < WIGLAN_WIFI_MIN_FRAME || length > WIGLAN_MAX_FRAME - sizeof(*prefix))
		return true;
	prefix = append(link, WIGLAN_DESCRIPTOR_DOT11, sizeof(*prefix) + length);
	if (!prefix)
		return false;
	*prefix = (struct wiglan_wifi_rx){ primary_mhz, (int16_t)lrintf(level_dbm) };
	memcpy(prefix + 1, frame, length);
	return true;
}

static bool give_frames(const struct wifi_news *news, struct link *link)
{
	const uint8_t *frame;
	float level_dbm;
	size_t length;

	for (; (frame = mac_peek_dot11(link->mac, &length, &level_dbm)); mac_pop_dot11(link->mac))
		if (!give_frame(link, news->primary_mhz, level_dbm, frame, length))
			return false;
	return true;
}

static bool give_statuses(struct link *link)
{
	struct receipts *receipts = mac_receipts(link->mac);
	struct wiglan_wifi_tx_status *status;

	while (receipts_count(receipts)) {
		size_t count = MIN(receipts_count(receipts), WIGLAN_MAX_FRAME / sizeof(*status));

		status = append(link, WIGLAN_DESCRIPTOR_TX_STATUS, count * sizeof(*status));
		if (!status)
			return false;
		while (count--) {
			struct receipt r = receipts_take(receipts);

			*status++ = (struct wiglan_wifi_tx_status){ r.cookie, r.transmissions,
								    r.acknowledged };
		}
	}
	return true;
}

/* A server has scheduled both directions. A node knows the downlink from its last data burst. */
static struct wiglan_wifi_peer describe_peer(const struct link *link, const struct peer_status *p)
{
	struct wiglan_wifi_peer peer = {
		.tx_kbps = lrint(
			mac_bit_rate(link->mac, p->number ? p->down.symbol_bits : p->symbol_bits) /
			1e3),
		.rx_kbps = lrint(
			(p->number ? mac_bit_rate(link->mac, p->up.symbol_bits) :
				     usage_bit_rate(&link->received.usage, mac_layout(link->mac),
						    link->station.timing.config.rate_hz)) /
			1e3),
		.credit_bytes = p->credit_bytes,
	};

	memcpy(peer.address, p->address, sizeof(peer.address));
	return peer;
}

/* A report that finds no room is not missed, since the next replaces it. */
static void give_peers(struct link *link)
{
	struct wiglan_wifi_peer peers[WIGLAN_MAX_FRAME / sizeof(struct wiglan_wifi_peer)];
	struct peer_status status;
	unsigned int cursor = 0;
	size_t count;

	do {
		void *room;

		for (count = 0;
		     count < ARRAY_SIZE(peers) && mac_next_peer(link->mac, &cursor, &status);)
			if (status.present)
				peers[count++] = describe_peer(link, &status);
		room = count ? append(link, WIGLAN_DESCRIPTOR_PEERS, count * sizeof(*peers)) : NULL;
		if (room)
			memcpy(room, peers, count * sizeof(*peers));
	} while (count == ARRAY_SIZE(peers));
}

static void give_survey(struct wifi_news *news, struct link *link)
{
	double now_s = link->station.timing.air_time_s;
	struct wiglan_wifi_survey *survey =
		news->primary_mhz ? append(link, WIGLAN_DESCRIPTOR_SURVEY, sizeof(*survey)) : NULL;

	if (survey)
		*survey = (struct wiglan_wifi_survey){
			.primary_mhz = news->primary_mhz,
			.noise_dbm =
				(int16_t)(news->noise_mw > 0 ? lrint(power_to_db(news->noise_mw)) :
							       0),
			.active_us = lrint(1e6 * (now_s - news->since_s)),
			.rx_us = lrint(1e6 * news->rx_s),
			.tx_us = lrint(1e6 * news->tx_s),
		};
	*news = (struct wifi_news){ now_s, news->primary_mhz, now_s };
}

void wifi_news_set_channel(struct wifi_news *news, struct link *link, unsigned int primary_mhz)
{
	if (primary_mhz == news->primary_mhz)
		return;
	give_survey(news, link);
	news->primary_mhz = primary_mhz;
}

bool wifi_news_send(struct wifi_news *news, struct link *link)
{
	if (link->station.timing.air_time_s >=
	    news->reported_s + REPORT_FRAMES * mac_frame_s(link->mac)) {
		give_peers(link);
		give_survey(news, link);
	}
	/* The status of a request must reach mac80211 before the response to it. */
	return give_statuses(link) && give_frames(news, link);
}

void wifi_news_note_burst(struct wifi_news *news, const struct link *link,
			  const struct burst_job *job)
{
	news->tx_s += (double)job->samples.count / MAX(job->how.oversampling, 1) /
		      link->station.timing.config.rate_hz;
}

static void note_noise(struct wifi_news *news, const struct link *link, const struct window *w)
{
	size_t values = 2 * (size_t)NOISE_SAMPLES * w->got.samples.channels;
	const int16_t *iq = w->got.samples.data;
	double energy = 0, noise_mw;

	if (w->got.samples.count < NOISE_SAMPLES)
		return;
	for (size_t i = 0; i < values; i++)
		energy += iq[i] * iq[i];
	noise_mw = 2 * energy / (double)values / (32768.0 * 32768.0) *
		   db_to_power(station_level_dbm(&link->station, 0, w->gain_db));
	if (!(news->noise_mw > 0) || noise_mw < news->noise_mw)
		news->noise_mw = noise_mw;
}

/* What is overheard has no queue to wait in, and is lost if the ring is full. */
static void overhear(const struct wifi_news *news, struct link *link,
		     const struct wiglan_packet *packet, float level_dbm, bool monitor)
{
	size_t length = message_length(packet);
	struct announcement a;

	if (monitor && length > DATA_HEADER_BYTES && packet->data[0] == MESSAGE_DOT11)
		give_frame(link, news->primary_mhz, level_dbm, packet->data + DATA_HEADER_BYTES,
			   length - DATA_HEADER_BYTES);
	else if (announcement_read(packet->data, length, &a) &&
		 channel_has_primary(link->station.channel, a.primary_mhz))
		give_frame(link, a.primary_mhz, level_dbm, a.body, a.length);
}

void wifi_news_note_window(struct wifi_news *news, struct link *link, const struct window_job *job,
			   bool monitor)
{
	const struct incoming *contents = link->modem.incoming[job->number];
	const struct wiglan_burst *burst = &contents->heard->burst;

	note_noise(news, link, job->window);
	if (!contents->count)
		return;
	/* The members of an MU-MIMO slot send at the same time, so the first stands for all. */
	news->rx_s += (double)burst->samples / link->station.timing.config.rate_hz;
	for (size_t i = 0; !slot_has_data(contents->slot.grant.kind) && i < burst->count; i++)
		overhear(news, link, &burst->packets[i],
			 station_level_dbm(&link->station, burst->level_dbfs, job->window->gain_db),
			 monitor);
}
