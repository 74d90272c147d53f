// SPDX-License-Identifier: GPL-2.0
/* Making and keeping the channels that radios hear through. */
#include <stdlib.h>

#include "base/random.h"
#include "sim/air/paths.h"

static void forget_sources(struct air_radio *radio)
{
	for (struct air_source *s = LIST_FIRST(&radio->sources), *next; s; s = next) {
		next = LIST_NEXT(s, link);
		interferer_destroy(s->interferer);
		playback_destroy(s->playback);
		free(s);
	}
	LIST_INIT(&radio->sources);
	radio->sources_tuning.rate_hz = 0;
}

/* A recording that is too long at this radio's rate, or has gone, is reported and left out. */
static bool add_source(struct air_radio *radio, const struct scenario_section *section,
		       uint64_t seed)
{
	double freq_hz = radio->sources_tuning.freq_khz * 1e3, rate_hz = radio->tuning.rate_hz;
	struct air_source *s = calloc(1, sizeof(*s));
	struct wiglan_error err;

	if (!s)
		return false;
	LIST_INSERT_HEAD(&radio->sources, s, link);
	if (section->kind == SECTION_INTERFERER) {
		struct interferer_config config = section->interferer;

		s->route = section->route;
		s->timetable = section->timetable;
		if (s->route.count)
			config.level_dbm = config.power_dbm;
		s->interferer = interferer_create(&config, freq_hz, rate_hz, seed);
		return s->interferer;
	}
	s->playback = playback_create(&section->recording, freq_hz, rate_hz, seed, &err);
	if (!s->playback)
		radio->air->fault = err;
	return true;
}

bool paths_tune_sources(struct air_radio *radio, uint32_t freq_khz)
{
	const struct scenario *scenario = radio->air->scenario;

	if (radio->sources_tuning.rate_hz == radio->tuning.rate_hz &&
	    radio->sources_tuning.freq_khz == freq_khz)
		return true;
	forget_sources(radio);
	radio->sources_tuning.freq_khz = freq_khz;
	for (size_t i = 0; i < scenario->count; i++) {
		const struct scenario_section *section = &scenario->sections[i];

		if ((section->kind == SECTION_INTERFERER || section->kind == SECTION_RECORDING) &&
		    !add_source(radio, section, random_split(~radio->seed, i)))
			return false;
	}
	radio->sources_tuning.rate_hz = radio->tuning.rate_hz;
	return true;
}

static void forget_channels(struct air_path *path)
{
	channel_destroy(path->channel);
	channel_destroy(path->view);
	path->channel = NULL;
	path->view = NULL;
}

/* Of the paths in one bucket of @owner, forgets those that end at @radio. */
static void forget_paths(struct air_radio *owner, size_t bucket, const struct air_radio *radio)
{
	for (struct air_path *path = LIST_FIRST(&owner->paths[bucket]), *next; path; path = next) {
		next = LIST_NEXT(path, link);
		if (path->ends[0] != radio && path->ends[1] != radio)
			continue;
		LIST_REMOVE(path, link);
		forget_channels(path);
		free(path);
	}
}

void paths_forget(struct air_radio *radio)
{
	struct air_radio *other;

	forget_sources(radio);
	for (size_t bucket = 0; bucket < AIR_PATH_BUCKETS; bucket++)
		forget_paths(radio, bucket, radio);
	LIST_FOREACH(other, &radio->air->radios, link)
		forget_paths(other, radio->seed % AIR_PATH_BUCKETS, radio);
}

static void describe(struct air_path *path, const struct air_radio *a, const struct air_radio *b)
{
	const struct scenario *scenario = a->air->scenario;
	const struct scenario_section *section = scenario_find_path(scenario, a->name, b->name);

	if (!section)
		section = &scenario->any_path;
	path->ends[0] = a;
	path->ends[1] = b;
	path->config = section->path;
	path->obstruction_db = section->obstruction_db;
	path->obstructed = section->timetable;
	if (a->route.count)
		path->config.distance_m = route_distance_m(&a->route, &b->route, 0);
}

struct air_path *paths_find(const struct air_radio *receiver, const struct air_radio *sender)
{
	/* The paths are a cache, which does not count as a change to a radio. */
	struct air_radio *a =
		(struct air_radio *)(sender->seed < receiver->seed ? sender : receiver);
	const struct air_radio *b = a == sender ? receiver : sender;
	uint32_t rate_hz = MAX(a->tuning.rate_hz, b->tuning.rate_hz);
	struct air_path *path;

	LIST_FOREACH(path, &a->paths[b->seed % AIR_PATH_BUCKETS], link)
		if (path->ends[1] == b)
			break;
	if (!path) {
		path = calloc(1, sizeof(*path));
		if (!path)
			return NULL;
		describe(path, a, b);
		LIST_INSERT_HEAD(&a->paths[b->seed % AIR_PATH_BUCKETS], path, link);
	}
	if (path->rate_hz != rate_hz) {
		forget_channels(path);
		path->rate_hz = rate_hz;
		path->spread_s = (double)fading_length(&path->config, rate_hz) / rate_hz;
	}
	return path;
}

static struct channel *make_channel(const struct air_path *path, struct channel_view view)
{
	const struct air_radio *a = path->ends[0], *b = path->ends[1];

	return channel_create_view(&a->air->convolvers, &path->config,
				   (unsigned int[]){ a->limits.chains, b->limits.chains }, view,
				   random_split(a->seed, b->seed));
}

struct channel *paths_channel(struct air_path *path)
{
	if (!path->channel)
		path->channel =
			make_channel(path, (struct channel_view){ path->rate_hz, path->rate_hz });
	return path->channel;
}

struct channel *paths_view(struct air_path *path, double rate_hz, double offset_hz)
{
	const struct channel_view *view = path->view ? &path->view->view : NULL;

	if (view && view->rate_hz == rate_hz && view->offset_hz == offset_hz)
		return path->view;
	channel_destroy(path->view);
	path->view = make_channel(path, (struct channel_view){ path->rate_hz, rate_hz, offset_hz });
	return path->view;
}

void paths_response(const struct air_radio *sender, const struct air_radio *receiver,
		    double frequency, cf32 response[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS])
{
	struct air_path *path = paths_find(receiver, sender);
	struct channel *channel = path ? paths_channel(path) : NULL;

	for (size_t to = 0; to < WIGLAN_MAX_ANTENNAS; to++)
		for (size_t from = 0; from < WIGLAN_MAX_ANTENNAS; from++)
			response[to][from] = channel ? channel_response(channel, sender->air->now_s,
									path->ends[0] != sender, to,
									from, frequency) :
						       0;
}
