// SPDX-License-Identifier: GPL-2.0
/* A link's tuning, and its slots on their way to and from the workers. */
#include <stdlib.h>

#include "base/error.h"
#include "station/modes/link.h"
#include "station/pipeline.h"
#include "station/telemetry/report_link.h"

/* A silent link looks at the radio's clock once in so many frames. */
#define IDLE_FRAMES  4
#define IDLE_SAMPLES 1
/* A job with no more samples than this, over all antennas, takes under 0.1 ms. */
#define BRIEF_SAMPLES 12000
/* Enough to lift the noise above the converters' own. */
#define SURVEY_GAIN_DB 50
/*
 * On a radio that does not wait, a peer may be silent only because its host has stalled. The
 * kernel takes a second to act on the return of carrier, so a shorter break is not reported.
 */
#define STALL_WALL_S 1.0

static void restart_drive(struct link *link)
{
	link->drive = (struct drive){ .payload_bytes_before =
					      cell_totals(&link->cell).sent.payload_bytes };
}

static int tune(struct link *link, const struct settings *settings, struct wiglan_error *err)
{
	struct station *st = &link->station;
	struct wiglan_phy_config phy = mac_phy_config(settings, &st->radio->limits);
	const unsigned int workers[] = { station_workers(st, settings, JOB_BURST),
					 station_workers(st, settings, JOB_WINDOW) };

	/* Workers take whole windows. Without them, the threads share the work on each burst. */
	if (workers[JOB_WINDOW])
		phy.threads = 1;
	if (modem_configure(&link->modem, &phy, workers, err) ||
	    station_tune(st, settings, settings_frame_samples(settings), workers, err))
		return -ENOMEM;
	link->frame_samples = settings_frame_samples(settings);
	predistorter_tune(&link->predistorter, st->radio, settings, &link->modem.phy->layout,
			  phy.antennas);
	return 0;
}

static int configure_quarters(struct link *link, const struct settings *settings,
			      struct wiglan_error *err)
{
	struct station *st = &link->station;
	struct settings narrow = settings_of_quarter(settings, 0);
	struct wiglan_phy_config phy = mac_phy_config(&narrow, &st->radio->limits);
	bool wanted =
		link->may_have_quarters && settings->quarters && settings->role == ROLE_SERVER;
	const unsigned int workers[] = { station_workers(st, settings, JOB_BURST),
					 station_workers(st, settings, JOB_WINDOW) };

	phy.threads = 1;
	if (wanted && quarter_modem_configure(&link->quarters, &phy, workers, st->plugin, err))
		return -ENOMEM;
	if (!cell_configure(&link->cell, wanted, &st->radio->limits))
		return fail(err, ENOMEM, "no memory for the quarters");
	return 0;
}

int link_apply(struct link *link, const struct settings *settings, const uint8_t *address,
	       struct wiglan_error *err)
{
	struct station *st = &link->station;

	if (predistorter_check_radio(st->radio, settings, err))
		return -EOPNOTSUPP;
	if (!link->off_air && tune(link, settings, err))
		return -ENOMEM;
	restart_drive(link);
	if (!mac_configure(link->mac, settings, &st->radio->limits,
			   timing_answer_samples(&st->timing)))
		return fail(err, ENOMEM, "no memory for that role");
	mac_set_address(link->mac, address);
	return configure_quarters(link, settings, err);
}

static void follow_carrier(struct link *link)
{
	struct station *st = &link->station;
	bool linked = cell_has_carrier(&link->cell);

	if (!st->radio->lockstep) {
		double wall_s = station_wall_s(st);

		if (linked)
			link->linked_wall_s = wall_s;
		linked |= st->carrier && wall_s < link->linked_wall_s + STALL_WALL_S;
	}
	station_set_carrier(st, linked);
}

void link_leave_air(struct link *link)
{
	if (!link->interrupted)
		mac_interrupt(link->mac);
	link->off_air = link->interrupted = true;
}

static bool radio_is_free(const struct link *link)
{
	const struct station *st = &link->station;

	return !station_is_listening(st) && st->oldest_burst == st->next_burst &&
	       st->timing.seen >= link->sent_until;
}

static void use_free_radio(struct link *link)
{
	const struct radio_channel *channel = scanner_advance(&link->scanner);
	struct settings settings;

	if (channel) {
		settings = *mac_settings(link->mac);
		settings_set_channel(&settings, *channel);
		if (tune(link, &settings, NULL))
			scanner_stop(&link->scanner);
	} else if (!scanner_is_running(&link->scanner) && !link->silenced) {
		link->off_air = tune(link, mac_settings(link->mac), NULL);
		link->interrupted &= link->off_air;
	}
}

void link_follow_air(struct link *link)
{
	if (link->silenced || (scanner_is_running(&link->scanner) && !link->scanner.survey_windows))
		link_leave_air(link);
	link->off_air |= scanner_is_running(&link->scanner);
	if (link->off_air && radio_is_free(link))
		use_free_radio(link);
	cell_review(&link->cell);
	follow_carrier(link);
}

static void note_usage(struct link *link, const struct mac_slot *slot)
{
	const struct modem_phy *phy = link->modem.phy;

	if (slot_is_mu(slot->grant.kind))
		usage_record_mu(&link->sent, &slot->grant.mu, slot->member, &phy->layout);
	else if (slot_has_data(slot->grant.kind) && slot->mode.sounding)
		usage_record(&link->sent, &slot->mode, phy->config.antennas, &phy->layout);
}

static bool is_brief(const struct link *link, const struct mac_slot *slot)
{
	return slot->samples * link->modem.phy->config.antennas <= BRIEF_SAMPLES;
}

/* A burst that finds no room is lost like any other, and its packets are sent again. */
static struct burst_job *reserve_burst(struct link *link, const struct mac_slot *slot)
{
	struct radio_sending how = { slot->start, slot->attenuation_db,
				     predistorter_oversampling(&link->predistorter) };
	struct burst_job *job =
		station_reserve(&link->station, how, slot->samples * MAX(how.oversampling, 1),
				link->predistorter.chains);

	if (!job)
		return NULL;
	link->sent_until = slot->start + slot->samples;
	link->modem.outgoing[job->number]->slot.grant.kind = slot->grant.kind;
	link->modem.outgoing[job->number]->power_dbm = mac_settings(link->mac)->txpower_dbm -
						       slot->attenuation_db -
						       predistorter_backoff_db(&link->predistorter);
	return job;
}

static void queue_burst(struct link *link, const struct mac_slot *slot)
{
	struct burst_job *job = reserve_burst(link, slot);

	if (!job)
		return;
	note_usage(link, slot);
	job->job.brief = is_brief(link, slot) && !job->how.oversampling &&
			 slot->mode.papr <= WIGLAN_PAPR_CLIP && !slot->grant.mu.low_peaks;
	if (!modem_load_burst(&link->modem, link->modem.outgoing[job->number], slot))
		job->samples.count = 0;
	station_submit(&link->station, job);
}

static void make(struct station *st, struct burst_job *job, unsigned int worker)
{
	struct link *link = link_of(st);
	struct outgoing *contents = link->modem.outgoing[job->number];
	struct wiglan_samples burst;

	if (!job->samples.count)
		return;
	burst = predistorter_begin(&link->predistorter, job->how, &job->samples);
	if (contents->slot.grant.kind == SLOT_LENT)
		quarter_modem_make(link->quarters, worker, job->number, &burst);
	else
		burst.count = modem_make(&link->modem, worker, contents, &burst);
	contents->drive = (struct drive){ 0 };
	drive_add(&contents->drive, &burst, contents->power_dbm, link->modem.phy->config.rate_hz);
	predistorter_end(&link->predistorter, job->how, &burst, &job->samples);
}

static void made(struct station *st, const struct burst_job *job)
{
	struct link *link = link_of(st);

	drive_merge(&link->drive, &link->modem.outgoing[job->number]->drive);
}

static bool queue_window(struct link *link, const struct mac_slot *slot)
{
	struct window *w = station_listen(&link->station, slot->start, slot->samples,
					  link->modem.phy->config.antennas, slot->gain_db);

	if (!w)
		return false;
	link->listening[w->number] = *slot;
	w->urgent = slot->grant.kind == SLOT_BEACON;
	return true;
}

/* All that the quarters send in a frame is one burst, and all that they listen for is one window.
 */
static void queue_lent_frame(struct link *link, const struct mac_slot *frame)
{
	struct station *st = &link->station;
	struct mac_slot sending = cell_begin_frame(&link->cell, frame), listening;
	struct burst_job *job = reserve_burst(link, &sending);
	unsigned int window = st->next_window % STATION_WINDOWS;

	listening = quarter_modem_load_frame(link->quarters, &link->cell, &sending,
					     job ? (int)job->number : -1, window);
	if (job)
		station_submit(st, job);
	if (listening.samples && !queue_window(link, &listening))
		quarter_modem_end_window(link->quarters, &link->cell, window);
}

/* No one else sends in it, so it serves for a probe, or for a look at the noise. */
static void use_own_slot(struct link *link, struct mac_slot *slot)
{
	struct station *st = &link->station;
	double gain_db = st->settings.gain_db;

	if (calibration_wants_slot(&link->calibration)) {
		station_finish_jobs(st);
		if (calibration_probe(&link->calibration, st->radio, slot->start))
			link->listening[station_expect(st, slot->start, slot->samples, 0)->number] =
				*slot;
		return;
	}
	slot->send = false;
	slot->gain_db =
		isnan(gain_db) ? fminf(SURVEY_GAIN_DB, mac_max_gain_db(link->mac)) : (float)gain_db;
	queue_window(link, slot);
}

/* The loop keeps time by its windows, so with nothing to listen for it queues a single sample. */
static uint64_t plan_off_air(struct link *link)
{
	struct station *st = &link->station;
	struct mac_slot slot = { .start = UINT64_MAX };
	uint64_t tick = MAX(station_span(st).safe_from, link->sent_until);

	while (station_has_room(st) &&
	       scanner_next_slot(&link->scanner, station_span(st), station_is_listening(st),
				 link->frame_samples, &slot)) {
		slot.gain_db = isnan(st->settings.gain_db) ?
				       fminf(slot.gain_db, mac_max_gain_db(link->mac)) :
				       (float)st->settings.gain_db;
		queue_window(link, &slot);
	}
	if (!station_is_listening(st))
		queue_window(link,
			     &(struct mac_slot){
				     .grant.kind = SLOT_SCAN,
				     .start = tick + IDLE_FRAMES * (uint64_t)link->frame_samples,
				     .samples = IDLE_SAMPLES });
	return slot.start;
}

static uint64_t plan(struct station *st)
{
	struct link *link = link_of(st);
	struct mac_slot slot = { .start = UINT64_MAX };

	if (link->off_air)
		return plan_off_air(link);
	mac_set_pace(link->mac, timing_answer_samples(&st->timing), st->timing.load.duty);
	if (calibration_wants_slot(&link->calibration) || feed_is_open(&st->feeds, FEED_QUIET))
		mac_request_own_slot(link->mac, PROBE_TICKS);
	while (station_has_room(st) &&
	       mac_next_slot(link->mac, station_span(st), station_is_listening(st), &slot)) {
		if (slot.grant.kind == SLOT_OWN)
			use_own_slot(link, &slot);
		else if (slot.grant.kind == SLOT_LENT)
			queue_lent_frame(link, &slot);
		else if (slot.send)
			queue_burst(link, &slot);
		else if (!queue_window(link, &slot))
			mac_end_slot(link->mac, &slot);
	}
	return slot.start;
}

static bool open_window(struct station *st, struct window_job *job)
{
	struct link *link = link_of(st);
	const struct window *w = job->window;
	const struct mac_slot *slot = &link->listening[w->number];
	struct incoming *contents = link->modem.incoming[job->number];
	bool own = slot->grant.kind == SLOT_OWN;

	if (slot->samples == IDLE_SAMPLES)
		return false;
	if (!slot->send)
		feed_samples(&st->feeds, own ? FEED_QUIET : FEED_SAMPLES,
			     station_record(st, w->start, w->gain_db), &w->got.samples);
	/* The PHY may have changed since the window was queued. */
	if (own || !w->got.samples.count ||
	    (slot->grant.kind != SLOT_SCAN && !mac_slot_is_current(link->mac, slot)))
		return false;
	if (slot->grant.kind == SLOT_LENT) {
		contents->slot = *slot;
		contents->count = 0;
		quarter_modem_load_window(link->quarters, &link->cell, w->number, job->number);
		return true;
	}
	modem_load_window(contents, link->mac, slot);
	job->job.brief = is_brief(link, slot) && !plugin_has(st->plugin, PLUGIN_RECEIVER);
	contents->wants_channel = feeds_want_channels(&st->feeds);
	return true;
}

static void decode(struct station *st, struct window_job *job, unsigned int worker)
{
	struct link *link = link_of(st);
	struct incoming *contents = link->modem.incoming[job->number];

	if (contents->slot.grant.kind == SLOT_LENT)
		quarter_modem_decode(link->quarters, worker, job->number,
				     &job->window->got.samples);
	else
		modem_decode(&link->modem, worker, contents, &job->window->got.samples);
}

static void offer_channel(struct link *link, const struct incoming *contents)
{
	const struct mac_slot *slot = &contents->slot;
	const struct wiglan_burst *burst = &contents->heard->burst;
	struct feed_record record =
		station_record(&link->station, slot->start + burst->start_sample, slot->gain_db);

	record.node = mac_slot_node(link->mac, slot);
	feed_channel(&link->station.feeds, record, contents->csi);
}

/* Returns false if the window may still hold what it was for, behind a burst that was not that. */
static bool take_bursts(struct link *link, const struct incoming *contents)
{
	unsigned int verdict = 0;

	add_counters(&link->station.rx_stats, &contents->stats, sizeof(contents->stats));
	if (contents->slot.grant.kind == SLOT_SEARCH)
		link->unreadable =
			contents->stats.bursts ? 0 : link->unreadable + contents->stats.headers_bad;
	if (contents->csi.channel)
		offer_channel(link, contents);
	for (const struct heard *h = contents->heard; h < contents->heard + contents->count; h++) {
		verdict = mac_take_burst(link->mac, &contents->slot, h->member, &h->burst);
		if (verdict & BURST_AWAITED && (contents->slot.grant.kind == SLOT_BEACON ||
						contents->slot.grant.kind == SLOT_SEARCH))
			link->beacon_offset_hz = h->burst.cfo_hz;
		if (verdict & BURST_HAD_DATA && h->quality)
			link->received = *h->quality;
	}
	return contents->count != 1 || verdict & BURST_AWAITED ||
	       slot_is_mu(contents->slot.grant.kind);
}

/* Returns false if the window may hold more. */
static bool take_scanned(struct link *link, const struct incoming *contents)
{
	scanner_take(&link->scanner, contents);
	return !contents->count;
}

static bool take(struct station *st, struct window_job *job)
{
	struct link *link = link_of(st);
	const struct incoming *contents = link->modem.incoming[job->number];
	const struct mac_slot *slot =
		job->job.skipped ? &link->listening[job->window->number] : &contents->slot;

	if (slot->grant.kind == SLOT_LENT && job->job.skipped)
		quarter_modem_end_window(link->quarters, &link->cell, job->window->number);
	else if (slot->grant.kind == SLOT_LENT)
		quarter_modem_take(link->quarters, &link->cell, job->number, &st->rx_stats);
	if (slot->grant.kind == SLOT_LENT)
		return true;
	if (slot->grant.kind == SLOT_SCAN)
		return job->job.skipped || take_scanned(link, contents);
	if (!job->job.skipped && !take_bursts(link, contents))
		return false;
	if (slot->grant.kind != SLOT_OWN) {
		mac_end_slot(link->mac, slot);
	} else if (slot->send) {
		station_finish_jobs(st);
		if (calibration_hear(&link->calibration, &link->predistorter,
				     &job->window->got.samples))
			restart_drive(link);
	}
	return true;
}

static int command(struct station *st, const char *words, struct wiglan_error *err)
{
	const char *calibrate = words_after(words, "calibrate");
	struct link *link = link_of(st);

	if (!calibrate)
		return -ENOENT;
	if (link->off_air)
		return fail(err, ENETDOWN,
			    "the radio is silent or scanning, and so can send no probes");
	station_finish_jobs(st);
	return calibration_command(&link->calibration, &link->predistorter, st->radio, calibrate,
				   err);
}

static const char *off_air_name(const struct link *link)
{
	if (scanner_is_running(&link->scanner))
		return link->scanner.endless ? "monitoring" : "scanning";
	return link->silenced ? "silent" : NULL;
}

static json_t *report(struct station *st, const char *topic, struct wiglan_error *err)
{
	const struct link *link = link_of(st);
	const struct link_view view = {
		.station = st,
		.mac = link->mac,
		.cell = &link->cell,
		.phy = &link->modem.phy->config,
		.predistorter = &link->predistorter,
		.calibration = &link->calibration,
		.drive = &link->drive,
		.sent = &link->sent,
		.received = &link->received,
		.unreadable = link->unreadable,
		.bad_frames = link->bad_frames,
		.off_air = off_air_name(link),
	};

	return report_link_topic(&view, topic, err);
}

static json_t *take_event(struct station *st)
{
	const struct cell *cell = &link_of(st)->cell;
	json_t *event = NULL;

	for (size_t i = 0; i < cell->count && !event; i++)
		event = report_link_event(cell->macs[i]);
	return event;
}

static void destroy(struct station *st)
{
	struct link *link = link_of(st);

	modem_release(&link->modem);
	calibration_release(&link->calibration);
	predistorter_release(&link->predistorter);
	quarter_modem_destroy(link->quarters);
	cell_release(&link->cell);
	mac_destroy(link->mac);
	free(link);
}

const struct station_mode link_mode = {
	.plan = plan,
	.make = make,
	.decode = decode,
	.made = made,
	.open = open_window,
	.take = take,
	.report = report,
	.command = command,
	.take_event = take_event,
	.destroy = destroy,
};

bool link_init(struct link *link, const struct station_parts *parts, uint64_t seed)
{
	link->mode = link_mode;
	link->modem.plugin = parts->plugin;
	link->mac = mac_create(parts->radio->address, seed);
	if (link->mac)
		mac_attach_plugin(link->mac, parts->plugin);
	cell_init(&link->cell, link->mac);
	return station_init(&link->station, &link->mode, parts) && link->mac &&
	       predistorter_init(&link->predistorter);
}
