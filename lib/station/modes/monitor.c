// SPDX-License-Identifier: GPL-2.0
/* A monitor's windows follow each other with no gap. It has one worker of each kind. */
#include <stdlib.h>

#include <linux/wiglan_ring.h>

#include "base/error.h"
#include "dsp/level.h"
#include "mac/mac.h"
#include "phy/injector.h"
#include "station/modes/monitor.h"
#include "station/modes/sniffer.h"
#include "station/pipeline.h"
#include "station/telemetry/report.h"

#define SHORTEST_WINDOW 16384
#define FRAME_GAP_S	34e-6 /* 802.11's DIFS */
#define MOST_AT_ONCE	32    /* frames taken from the host for one window */
#define JOB_BYTES	(2 * WIGLAN_MAX_BURST_BYTES)

/* No window depends on another, so on the wall clock they are queued far ahead of any stall. */
#define AHEAD_S		   0.04
#define MOST_AHEAD_SAMPLES (3 * SNIFFER_LONGEST_WINDOW)

/* Senders come and go at any level, so the AGC only backs off from clipping, and creeps back. */
#define USUAL_GAIN_DB 36
#define GAIN_STEP_DB  12
#define CLIPPED_PEAK  32000
#define LOUD_PEAK     4000 /* a step more would bring it to half of full scale */
#define CALM_S	      1.0

struct monitor_stats {
	uint64_t frames;
	uint64_t no_room; /* in the host */
	uint64_t injected;
	uint64_t fell_back;	 /* of those, to a mode that the radio has */
	uint64_t refused;	 /* for their header or their length */
	uint64_t windows_passed; /* never queued, because the host had fallen behind */
};

struct injected {
	struct injection plan;
	uint8_t data[WIGLAN_MAX_FRAME];
};

struct monitor {
	struct station station;
	struct wiglan_phy_config phy;
	struct injector *injector; /* NULL unless it is 802.11 that is monitored */
	struct sniffer *sniffer;
	struct monitor_stats stats;
	uint64_t listen_from, send_from;

	float gain_db;
	double loud_at_s; /* the last air time at which the gain could not have been raised */

	struct pool pool;
	struct sniffing sniffings[STATION_JOBS];
	struct injected injected[STATION_JOBS];
};

static struct monitor *monitor_of(struct station *st)
{
	return container_of(st, struct monitor, station);
}

static float usual_gain_db(const struct station *st)
{
	if (!isnan(st->settings.gain_db))
		return (float)st->settings.gain_db;
	return fminf(USUAL_GAIN_DB, (float)st->radio->limits.max_gain_cdb / 100);
}

static void control_gain(struct monitor *m, int peak)
{
	double now_s = m->station.timing.air_time_s;

	if (peak > CLIPPED_PEAK)
		m->gain_db = fmaxf(m->gain_db - GAIN_STEP_DB, 0);
	else if (peak < LOUD_PEAK && now_s > m->loud_at_s + CALM_S)
		m->gain_db = fminf(m->gain_db + GAIN_STEP_DB, usual_gain_db(&m->station));
	else if (peak < LOUD_PEAK)
		return;
	m->loud_at_s = now_s;
}

static bool open_window(struct station *st, struct window_job *job)
{
	struct sniffing *sniffing = &monitor_of(st)->sniffings[job->number];
	const struct window *w = job->window;

	if (!w->got.samples.count || w->got.samples.channels != monitor_of(st)->phy.antennas)
		return false;
	sniffing->window = station_record(st, w->start, w->gain_db);
	sniffing->wants_channel = feeds_want_channels(&st->feeds);
	feed_samples(&st->feeds, FEED_SAMPLES, sniffing->window, &w->got.samples);
	feed_samples(&st->feeds, FEED_QUIET, sniffing->window, &w->got.samples);
	return true;
}

static void decode(struct station *st, struct window_job *job, unsigned int worker)
{
	struct monitor *m = monitor_of(st);

	sniffer_hear(m->sniffer, &m->sniffings[job->number], &job->window->got.samples);
}

static bool take(struct station *st, struct window_job *job)
{
	struct monitor *m = monitor_of(st);
	const struct sniffing *sniffing = &m->sniffings[job->number];

	if (job->job.skipped)
		return true;
	for (const struct sniffed *s = sniffing->first; s; s = s->next) {
		if (s->csi.channel)
			feed_channel(&st->feeds, s->record, s->csi);
		if (!s->length)
			continue;
		m->stats.frames++;
		m->stats.no_room +=
			!st->host->ops->give(st->host, s->frame, MIN(s->length, WIGLAN_MAX_FRAME));
	}
	m->stats.no_room += sniffing->dropped;
	add_counters(&st->rx_stats, &sniffing->stats, sizeof(st->rx_stats));
	if (isnan(st->settings.gain_db) && job->window->gain_db == m->gain_db)
		control_gain(m, sniffing->peak);
	return true;
}

/* A frame may ask for less power than the station's, but not for more. */
static void inject(struct monitor *m, struct wiglan_packet frame)
{
	struct radio_sending how = { .start = m->send_from };
	struct injection plan;
	struct injected *kept;
	struct burst_job *job;

	if (!m->injector || frame.length > WIGLAN_MAX_FRAME ||
	    !injector_plan(m->injector, frame, &plan)) {
		m->stats.refused++;
		return;
	}
	how.attenuation_db = (float)fmax(m->station.settings.txpower_dbm - plan.power_dbm, 0);
	job = station_reserve(&m->station, how, plan.samples, plan.sending.antennas);
	if (!job)
		return;
	kept = &m->injected[job->number];
	kept->plan = plan;
	kept->plan.packet.data = memcpy(kept->data, plan.packet.data, plan.packet.length);
	station_submit(&m->station, job);
	m->send_from += plan.samples + lrint(FRAME_GAP_S * fmax(m->phy.rate_hz, DOT11_RATE_HZ));
	m->stats.injected++;
	m->stats.fell_back += plan.fell_back;
}

static void make(struct station *st, struct burst_job *job, unsigned int worker)
{
	struct monitor *m = monitor_of(st);

	injector_make(m->injector, &m->injected[job->number].plan, &job->samples);
	level_make_nominal(&job->samples);
}

static uint32_t window_samples(const struct timing *t)
{
	return CLAMP(
		timing_samples(t, t->config.turnaround_s + (t->config.lockstep ? t->margin_s : 0)),
		SHORTEST_WINDOW, SNIFFER_LONGEST_WINDOW);
}

static void queue_windows(struct monitor *m)
{
	struct station *st = &m->station;
	uint32_t length = window_samples(&st->timing);
	uint64_t ahead = st->radio->lockstep ?
				 0 :
				 MIN(timing_samples(&st->timing, AHEAD_S), MOST_AHEAD_SAMPLES);
	struct slot_span span = station_span(st);

	if (m->listen_from < span.listen_from) {
		if (m->listen_from && !st->radio->lockstep)
			m->stats.windows_passed +=
				DIV_ROUND_UP(span.safe_from - m->listen_from, length);
		m->listen_from = span.safe_from;
	}
	while (m->listen_from - MIN(ahead, m->listen_from) < station_span(st).before &&
	       station_listen(st, m->listen_from, length, m->phy.antennas, m->gain_db))
		m->listen_from += length;
}

/* Frames to inject wait for the next window, which is never far off. */
static uint64_t plan(struct station *st)
{
	struct monitor *m = monitor_of(st);
	struct wiglan_packet frame;
	struct slot_span span;

	queue_windows(m);
	span = station_span(st);
	if (!st->radio->lockstep)
		span.before += window_samples(&st->timing);
	m->send_from = MAX(m->send_from, span.safe_from);
	for (size_t i = 0; i < MOST_AT_ONCE && m->send_from < span.before && station_has_room(st);
	     i++) {
		frame.data = st->host->ops->take(st->host, &frame.length);
		if (!frame.data)
			break;
		inject(m, frame);
	}
	return UINT64_MAX;
}

static void exchange(struct station *st)
{
	station_set_carrier(st, true);
}

static struct wiglan_phy_config phy_for(const struct monitor *m, const struct settings *settings)
{
	struct wiglan_phy_config phy = mac_phy_config(settings, &m->station.radio->limits);

	if (m->phy.waveform == WIGLAN_WAVEFORM_WIGLAN)
		return phy;
	return (struct wiglan_phy_config){ .waveform = m->phy.waveform,
					   .antennas = phy.antennas,
					   .rate_hz = phy.rate_hz,
					   .detection = phy.detection };
}

static int configure(struct station *st, const struct settings *settings, struct wiglan_error *err)
{
	struct monitor *m = monitor_of(st);
	unsigned int worker = station_workers(st, settings, JOB_WINDOW) > 0;
	struct wiglan_phy_config phy = phy_for(m, settings);
	struct sniffer *sniffer = sniffer_create(&phy, st->plugin, err);
	struct injector *injector = NULL;

	if (sniffer && is_dot11(phy.waveform))
		injector = injector_create(phy.rate_hz, phy.antennas, err);
	if (!sniffer || (!injector && is_dot11(phy.waveform))) {
		sniffer_destroy(sniffer);
		return -ENOMEM;
	}
	injector_destroy(m->injector);
	m->injector = injector;
	sniffer_destroy(m->sniffer);
	m->sniffer = sniffer;
	m->phy = phy;
	st->settings = *settings;
	m->gain_db = usual_gain_db(st);
	return station_tune(st, settings, settings_frame_samples(settings),
			    (unsigned int[]){ worker, worker }, err);
}

static json_t *report(struct station *st, const char *topic, struct wiglan_error *err)
{
	static const struct counter counters[] = {
		COUNTER(struct monitor_stats, frames),
		COUNTER(struct monitor_stats, no_room),
		COUNTER(struct monitor_stats, injected),
		COUNTER(struct monitor_stats, fell_back),
		COUNTER(struct monitor_stats, refused),
		COUNTER(struct monitor_stats, windows_passed),
	};
	struct monitor *m = monitor_of(st);
	json_t *answer = NULL;

	if (!strcmp(topic, "link"))
		answer = json_pack("{ss so}", "state", "monitoring", "gain_db",
				   json_rounded(m->gain_db, 2));
	if (!strcmp(topic, "stats")) {
		answer = report_station(st);
		json_object_set_new(answer, "monitor",
				    json_counters(counters, ARRAY_SIZE(counters), &m->stats));
	}
	json_object_update_new(answer, report_times(st));
	error_set(err, "in monitor mode there is no '%.40s'", topic);
	return answer;
}

static void destroy(struct station *st)
{
	struct monitor *m = monitor_of(st);

	injector_destroy(m->injector);
	sniffer_destroy(m->sniffer);
	pool_release(&m->pool);
	free(m);
}

struct station *monitor_create(const struct station_parts *parts, enum wiglan_waveform waveform,
			       const struct settings *settings, struct wiglan_error *err)
{
	static const struct station_mode mode = {
		.configure = configure,
		.exchange = exchange,
		.plan = plan,
		.make = make,
		.decode = decode,
		.open = open_window,
		.take = take,
		.report = report,
		.destroy = destroy,
	};
	struct monitor *m = calloc(1, sizeof(*m));

	error_set(err, "no memory for a monitor");
	if (!m)
		return NULL;
	m->phy.waveform = waveform;
	for (size_t i = 0; i < station_jobs(1); i++)
		m->sniffings[i].arena = arena_create(&m->pool, JOB_BYTES);
	if (station_init(&m->station, &mode, parts) && !m->pool.failed &&
	    !configure(&m->station, settings, err))
		return &m->station;
	station_destroy(&m->station);
	return NULL;
}
