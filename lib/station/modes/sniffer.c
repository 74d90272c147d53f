// SPDX-License-Identifier: GPL-2.0
/* Joining windows into a stream, and describing the packets in it. */
#include <stdlib.h>

#include "base/error.h"
#include "phy/band/band.h"
#include "phy/chain/waveform.h"
#include "station/modes/sniffer.h"

#define MOST_HEARD (WIGLAN_MAX_BURST_SAMPLES + 2 * SNIFFER_LONGEST_WINDOW)

struct sniffer {
	struct wiglan_phy_config config;
	struct band_rx *band; /* for 802.11 */
	struct wiglan_rx *rx; /* for any other waveform */
	struct wiglan_rx_stats reported;
	const struct plugin *plugin;

	/* Samples with no gap, all at one gain. Those before @heard have been @taken. */
	struct wiglan_samples heard;
	uint64_t taken;
	struct feed_record from; /* describes the first of all */
	uint8_t frame[MONITOR_FRAME_SIZE];
};

static void attach_plugin(void *sniffer, struct wiglan_rx *rx)
{
	struct sniffer *s = sniffer;

	plugin_attach(s->plugin, rx);
}

static bool create_receiver(struct sniffer *s, struct wiglan_error *err)
{
	struct band_config band = {
		.phy = s->config,
		.format = WIGLAN_CS16,
		.clock_hz = fmin(s->config.rate_hz, BAND_CLOCK_HZ),
		.adopt = attach_plugin,
		.context = s,
	};

	if (is_dot11(s->config.waveform))
		s->band = band_rx_create(&band, err);
	else
		s->rx = wiglan_rx_create(&s->config, err);
	if (s->rx)
		attach_plugin(s, s->rx);
	return s->band || s->rx;
}

struct sniffer *sniffer_create(const struct wiglan_phy_config *config, const struct plugin *plugin,
			       struct wiglan_error *err)
{
	struct sniffer *s = calloc(1, sizeof(*s));

	error_set(err, "no memory for a monitor");
	if (!s)
		return NULL;
	s->config = *config;
	s->plugin = plugin;
	s->heard.channels = config->antennas;
	s->heard.data = calloc(MOST_HEARD, wiglan_sample_bytes(WIGLAN_CS16, config->antennas));
	if (s->heard.data && create_receiver(s, err))
		return s;
	sniffer_destroy(s);
	return NULL;
}

void sniffer_destroy(struct sniffer *s)
{
	if (!s)
		return;
	band_rx_destroy(s->band);
	wiglan_rx_destroy(s->rx);
	free(s->heard.data);
	free(s);
}

static struct feed_record later_by(struct feed_record record, size_t samples)
{
	record.start_sample += samples;
	record.air_time_s += (double)samples / record.rate_hz;
	return record;
}

static struct sniffed *add(struct sniffing *job, struct feed_record record, size_t length)
{
	struct sniffed *item = arena_take(&job->arena, sizeof(*item) + length);

	if (!item)
		return NULL;
	*item = (struct sniffed){ .record = record, .length = length };
	*job->end = item;
	job->end = &item->next;
	return item;
}

static void describe(struct sniffer *s, struct sniffing *job, const struct band_burst *found)
{
	const struct wiglan_burst *burst = &found->burst;
	struct feed_record record = later_by(s->from, llrint(found->time_s * s->config.rate_hz));
	struct reception reception = { &found->rx->config,
				       found->rx,
				       burst,
				       record.air_time_s,
				       record.freq_hz + found->offset_hz,
				       record.full_scale_dbm };
	struct sniffed *item;

	for (size_t i = 0; i < burst->count; i++) {
		size_t length = describe_frame(&reception, &burst->packets[i], s->frame);

		item = add(job, record, length);
		if (item)
			memcpy(item->frame, s->frame, length);
		job->dropped += !item;
	}
	item = job->wants_channel && !burst->skipped ? add(job, record, 0) : NULL;
	if (item)
		item->csi = feed_keep_channel(&job->arena, describe_channel(found->rx, burst));
}

static bool next_burst(struct sniffer *s, bool more, size_t *position, struct band_burst *found)
{
	if (s->band)
		return band_rx_next(s->band, &s->heard, more, position, found) > 0;
	if (wiglan_rx_next(s->rx, &s->heard, more, position, &found->burst) <= 0)
		return false;
	found->rx = s->rx;
	found->time_s = (double)(s->taken + found->burst.start_sample) / s->config.rate_hz;
	found->offset_hz = 0;
	return true;
}

static void receive(struct sniffer *s, struct sniffing *job, bool more)
{
	size_t size = wiglan_sample_bytes(WIGLAN_CS16, s->heard.channels), position = 0;
	struct band_burst found;

	while (next_burst(s, more, &position, &found))
		describe(s, job, &found);
	s->heard.count -= position;
	s->taken += position;
	memmove(s->heard.data, (char *)s->heard.data + position * size, s->heard.count * size);
}

static void report_counts(struct sniffer *s, struct sniffing *job)
{
	struct wiglan_rx_stats all = s->band ? band_rx_stats(s->band) : *wiglan_rx_stats(s->rx);

	job->stats = all;
	subtract_counters(&job->stats, &s->reported, sizeof(all));
	s->reported = all;
}

static int find_peak(const struct wiglan_samples *samples)
{
	const int16_t *values = samples->data;
	int16_t least = 0, most = 0;

	for (size_t i = 0; i < 2 * samples->count * samples->channels; i++) {
		least = MIN(least, values[i]);
		most = MAX(most, values[i]);
	}
	return MAX(most, -least);
}

void sniffer_hear(struct sniffer *s, struct sniffing *job, const struct wiglan_samples *window)
{
	size_t size = wiglan_sample_bytes(WIGLAN_CS16, window->channels);

	job->arena.used = 0;
	job->first = NULL;
	job->end = &job->first;
	job->dropped = 0;
	job->peak = find_peak(window);

	if (job->window.start_sample != s->from.start_sample + s->taken + s->heard.count ||
	    job->window.full_scale_dbm != s->from.full_scale_dbm ||
	    s->heard.count + window->count > MOST_HEARD) {
		receive(s, job, false);
		s->from = job->window;
		s->taken = 0;
	}
	memcpy((char *)s->heard.data + s->heard.count * size, window->data, window->count * size);
	s->heard.count += window->count;
	receive(s, job, true);
	report_counts(s, job);
}
