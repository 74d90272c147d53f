// SPDX-License-Identifier: GPL-2.0
/* Making and keeping the channels that radios hear through. */
#include <stdlib.h>

#include "air/paths.h"
#include "base/random.h"

static void forget_interferers(struct air_radio *radio)
{
	for (struct air_jamming *j = LIST_FIRST(&radio->interferers), *next; j; j = next) {
		next = LIST_NEXT(j, link);
		interferer_destroy(j->interferer);
		free(j);
	}
	LIST_INIT(&radio->interferers);
	radio->interferers_tuning.rate_hz = 0;
}

bool paths_tune_interferers(struct air_radio *radio)
{
	const struct scenario *scenario = radio->air->scenario;

	if (radio->interferers_tuning.rate_hz == radio->tuning.rate_hz &&
	    radio->interferers_tuning.freq_khz == radio->tuning.freq_khz)
		return true;
	forget_interferers(radio);
	for (size_t i = 0; i < scenario->count; i++) {
		struct air_jamming *j;

		if (scenario->sections[i].kind != SECTION_INTERFERER)
			continue;
		j = calloc(1, sizeof(*j));
		if (!j)
			return false;
		LIST_INSERT_HEAD(&radio->interferers, j, link);
		j->interferer = interferer_create(
			&scenario->sections[i].interferer, radio->tuning.freq_khz * 1e3,
			radio->tuning.rate_hz, random_split(~radio->seed, i));
		if (!j->interferer)
			return false;
	}
	radio->interferers_tuning = radio->tuning;
	return true;
}

void paths_forget(struct air_radio *radio)
{
	forget_interferers(radio);
	for (struct air_path *path = LIST_FIRST(&radio->air->paths), *next; path; path = next) {
		next = LIST_NEXT(path, link);
		if (path->ends[0] != radio && path->ends[1] != radio)
			continue;
		LIST_REMOVE(path, link);
		channel_destroy(path->channel);
		free(path);
	}
}

struct air_path *paths_find(const struct air_radio *receiver, const struct air_radio *sender)
{
	const struct air_radio *a = sender->seed < receiver->seed ? sender : receiver;
	const struct air_radio *b = a == sender ? receiver : sender;
	struct air *air = receiver->air;
	struct air_path *path;

	LIST_FOREACH(path, &air->paths, link)
		if (path->ends[0] == a && path->ends[1] == b)
			break;
	if (!path) {
		path = calloc(1, sizeof(*path));
		if (!path)
			return NULL;
		path->ends[0] = a;
		path->ends[1] = b;
		path->config = scenario_path(air->scenario, a->name, b->name);
		LIST_INSERT_HEAD(&air->paths, path, link);
	}
	if (!path->channel || path->rate_hz != receiver->tuning.rate_hz) {
		channel_destroy(path->channel);
		path->rate_hz = receiver->tuning.rate_hz;
		path->channel =
			channel_create(&path->config, MIN(a->limits.chains, b->limits.chains),
				       path->rate_hz, random_split(a->seed, b->seed));
	}
	return path->channel ? path : NULL;
}

void paths_response(const struct air_radio *sender, const struct air_radio *receiver,
		    double frequency, cf32 response[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS])
{
	struct air_path *path = paths_find(receiver, sender);

	for (size_t to = 0; to < WIGLAN_MAX_ANTENNAS; to++)
		for (size_t from = 0; from < WIGLAN_MAX_ANTENNAS; from++)
			response[to][from] =
				path ? channel_response(path->channel, sender->air->now_s,
							path->ends[0] != sender, to, from,
							frequency) :
				       0;
}
