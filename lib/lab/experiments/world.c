// SPDX-License-Identifier: GPL-2.0
/* A simulated network. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/random.h"
#include "lab/experiments/world.h"
#include "sim/air/paths.h"
#include "sim/channel/channel.h"

#define CONNECT_STEP_S 1e-3
#define LEAST_STEP_S   1e-6
#define LEAST_FRAME_MS 2
#define STALLED_FRAMES 100 /* with no delivery, after which draining is given up */

struct world *world_create(struct wiglan_error *err)
{
	struct world *w = calloc(1, sizeof(*w));

	if (!w) {
		error_set(err, "no memory for a network");
		return NULL;
	}
	scenario_init(&w->scenario);
	if (!air_init(&w->air, &w->scenario, err))
		return w;
	free(w);
	return NULL;
}

void world_destroy(struct world *w)
{
	if (!w)
		return;
	for (size_t i = 0; i < w->places; i++) {
		world_remove(&w->stations[i]);
		traffic_release(&w->stations[i].traffic);
	}
	air_release(&w->air);
	free(w->own_sections);
	free(w);
}

struct sim_station *world_add_host(struct world *w, const char *name,
				   const struct settings *settings, struct host *host,
				   struct wiglan_error *err)
{
	struct sim_station *s = w->stations;
	struct station_parts parts;

	while (s < w->stations + WORLD_MAX_STATIONS && s->link)
		s++;
	if (s == w->stations + WORLD_MAX_STATIONS) {
		error_set(err, "a simulation has at most %d stations", WORLD_MAX_STATIONS);
		return NULL;
	}
	w->places = MAX(w->places, (size_t)(s - w->stations) + 1);
	s->radio = radio_open_local(&w->air, name, err);
	parts = (struct station_parts){ host ? host : &s->traffic.host, s->radio, w->plugin,
					.simulated_s = &w->air.now_s };
	s->on_air = LIST_FIRST(&w->air.radios);
	if (s->radio && !card_check(&s->radio->limits, settings, err))
		s->link = ethernet_create(&parts, settings,
					  random_split(w->scenario.air.seed, w->started++), err);
	if (!s->link) {
		world_remove(s);
		return NULL;
	}
	traffic_release(&s->traffic);
	traffic_init(&s->traffic, s->radio->address);
	s->traffic.cell = &s->link->cell;
	s->traffic.now_s = &w->air.now_s;
	return s;
}

struct sim_station *world_add(struct world *w, const char *name, const struct settings *settings,
			      struct wiglan_error *err)
{
	return world_add_host(w, name, settings, NULL, err);
}

static void add_refusals(struct refusals *sum, const struct link *link)
{
	for (size_t i = 0; link && i <= QUARTERS && link->cell.macs[i]; i++) {
		const struct mac *mac = link->cell.macs[i];
		struct refusals own = { mac_stats(mac)->plugin_refusals };

		snprintf(own.first, sizeof(own.first), "%s", mac_first_refusal(mac));
		refusals_add(sum, &own);
	}
}

struct refusals world_refusals(const struct world *w)
{
	struct refusals sum = { 0 };

	for (size_t i = 0; i < w->places; i++) {
		refusals_add(&sum, &w->stations[i].refusals);
		add_refusals(&sum, w->stations[i].link);
	}
	return sum;
}

void world_remove(struct sim_station *station)
{
	add_refusals(&station->refusals, station->link);
	if (station->link)
		station_destroy(&station->link->station);
	if (station->radio)
		station->radio->ops->close(station->radio);
	station->link = NULL;
	station->radio = NULL;
}

/* Returns when the station next needs a step, if no window comes for it before then. */
static double step_station(const struct world *w, struct sim_station *s)
{
	if (!s->link)
		return INFINITY;
	if (w->air.now_s < s->stalled_until_s)
		return s->stalled_until_s;
	while (station_step(&s->link->station, NULL) > 0)
		;
	return s->link->station.due_s;
}

void world_run_until(struct world *w, double end_s)
{
	if (LIST_EMPTY(&w->air.radios))
		air_advance(&w->air, end_s);
	while (w->air.now_s < end_s) {
		double until_s = end_s;

		for (size_t i = 0; i < w->places; i++)
			until_s = fmin(until_s, step_station(w, &w->stations[i]));
		if (!air_is_lockstep(&w->air))
			until_s = fmax(fmin(until_s, air_next_event_s(&w->air)),
				       w->air.now_s + LEAST_STEP_S);
		air_advance(&w->air, fmin(air_horizon_s(&w->air), until_s));
	}
}

void world_run(struct world *w, double seconds)
{
	world_run_until(w, w->air.now_s + seconds);
}

bool world_connect(struct world *w, const struct sim_station *station, double seconds)
{
	for (long steps = lrint(seconds / CONNECT_STEP_S); steps > 0 && !station->traffic.carrier;
	     steps--)
		world_run(w, CONNECT_STEP_S);
	return station->traffic.carrier;
}

static struct world_frames count_frames(const struct world *w)
{
	struct world_frames frames = { 0 };

	for (size_t i = 0; i < w->places; i++) {
		frames.offered += w->stations[i].traffic.offered;
		frames.delivered += w->stations[i].traffic.delivered;
		frames.wrong += w->stations[i].traffic.wrong;
	}
	return frames;
}

struct world_frames world_drain(struct world *w)
{
	struct world_frames frames = count_frames(w);

	for (size_t i = 0; i < w->places; i++)
		w->stations[i].traffic.to_offer = 0;
	for (int stalled = 0; stalled < STALLED_FRAMES && frames.delivered < frames.offered;) {
		uint64_t before = frames.delivered;

		world_run(w, mac_frame_s(w->stations->link->mac));
		frames = count_frames(w);
		stalled = frames.delivered > before ? 0 : stalled + 1;
	}
	return frames;
}

double world_frames_ms(const struct settings *settings, unsigned int frames)
{
	double frame_ms = settings_frame_samples(settings) / (1e3 * settings->rate_msps);

	return rint(frames * fmax(frame_ms, LEAST_FRAME_MS));
}

static void set_loss(struct world *w, struct path_config *path, const struct settings *settings,
		     double snr_db)
{
	double noise_dbm = thermal_noise_dbm(settings->rate_msps * 1e6) +
			   w->scenario.any_radio.radio.noise_figure_db;
	struct air_radio *radio;

	path->loss_db = settings->txpower_dbm - noise_dbm - snr_db;
	LIST_FOREACH(radio, &w->air.radios, link)
		paths_forget(radio);
}

void world_set_snr(struct world *w, const struct settings *settings, double snr_db)
{
	set_loss(w, &w->scenario.any_path.path, settings, snr_db);
}

/* A scenario takes the first section that fits, so the new one goes in front. */
int world_set_path_snr(struct world *w, const char *a, const char *b,
		       const struct settings *settings, double snr_db, struct wiglan_error *err)
{
	struct scenario *s = &w->scenario;
	struct scenario_section *sections = calloc(s->count + 1, sizeof(*sections));

	if (!sections)
		return fail(err, ENOMEM, "no memory for a path");
	sections->kind = SECTION_PATH;
	sections->path = scenario_path(s, a, b);
	snprintf(sections->names[0], RADIO_NAME_SIZE, "%s", a);
	snprintf(sections->names[1], RADIO_NAME_SIZE, "%s", b);
	for (size_t i = 0; i < s->count; i++)
		sections[i + 1] = s->sections[i];
	set_loss(w, &sections->path, settings, snr_db);

	free(w->own_sections);
	w->own_sections = sections;
	s->sections = sections;
	s->count++;
	return 0;
}
