// SPDX-License-Identifier: GPL-2.0
/*
 * A burst from a radio that is set like its listener goes straight through their channel. Any
 * other is first translated to the listener's carrier and rate.
 */
#include <stdlib.h>

#include "base/util.h"
#include "sim/air/arrivals.h"
#include "sim/air/bursts.h"
#include "sim/air/paths.h"

/* A chunk, and all that can echo or ring into it. */
#define TRANSLATED_SAMPLES (AIR_STRIDE + (CONVOLVER_SMALLEST << (CONVOLVER_SIZES - 1)))

int arrivals_init(struct air *air)
{
	air->translated = calloc(TRANSLATED_SAMPLES, WIGLAN_MAX_ANTENNAS * sizeof(cf32));
	return air->translated ? 0 : -1;
}

void arrivals_release(struct air *air)
{
	for (size_t i = 0; i < AIR_TRANSLATORS; i++)
		translator_release(&air->translators[i]);
	free(air->translated);
}

static struct translator *find_translator(struct air *air, uint32_t from_hz, uint32_t to_hz)
{
	struct translator *t;

	for (t = air->translators; t < air->translators + AIR_TRANSLATORS; t++)
		if (t->from_hz == from_hz && t->to_hz == to_hz)
			return t;
	t = &air->translators[air->translators_made++ % AIR_TRANSLATORS];
	translator_release(t);
	return translator_init(t, from_hz, to_hz) ? t : NULL;
}

/* The sender's carrier, above the listener's. */
static double offset_hz(const struct listener *l, const struct air_burst *burst)
{
	return air_carrier_hz(burst->sender, burst->freq_khz) -
	       air_carrier_hz(l->radio, l->window->freq_khz);
}

static bool is_set_alike(const struct listener *l, const struct air_burst *burst)
{
	return burst->freq_khz == l->window->freq_khz &&
	       burst->sender->tuning.rate_hz == l->radio->tuning.rate_hz;
}

static double ringing_s(const struct air_radio *a, const struct air_radio *b)
{
	return (CHANNEL_RINGING + 2.0) / MIN(a->tuning.rate_hz, b->tuning.rate_hz);
}

static bool is_audible(const struct listener *l, const struct air_burst *burst)
{
	const struct reception *r = l->into;
	const struct air_radio *sender = burst->sender;
	double reach_hz;

	if (sender == l->radio || burst->end_s + AIR_ECHO_S <= r->start_s ||
	    burst->start_s - ringing_s(l->radio, sender) >
		    r->start_s + (double)r->count / r->rate_hz)
		return false;
	if (!timetable_is_on(&sender->timetable, burst->sent.start_s) ||
	    !timetable_is_on(&l->radio->timetable, burst->sent.start_s))
		return false;
	if (is_set_alike(l, burst))
		return true;

	/* A slow radio rings for longer than a window waits, and a later burst may not be known. */
	reach_hz = emission_reach(sender->frontend, &burst->sent) * sender->tuning.rate_hz;
	return fabs(offset_hz(l, burst)) < reach_hz + r->rate_hz / 2 &&
	       burst->sent.start_s < air_window_due_s(l->radio, l->window);
}

/* Puts in place of the burst that part of its translation which reaches the chunk. */
static bool translate(const struct listener *l, const struct air_burst *burst,
		      const struct channel *channel, struct arrival *heard)
{
	const struct air_radio *sender = burst->sender;
	struct translator *t =
		find_translator(sender->air, sender->tuning.rate_hz, l->radio->tuning.rate_hz);
	struct translation job = { sender->frontend, &burst->sent, burst->radiated,
				   burst->lead_ticks };
	double scale, ringing, first, end;

	if (!t)
		return false;
	scale = (double)t->out_size / (double)t->in_size;
	job.shift_bins = lrint(offset_hz(l, burst) / air_rate_hz(sender) * (double)t->in_size);
	heard->position *= scale;
	heard->ratio *= scale;
	heard->turns -= (double)job.shift_bins * heard->position / (double)t->out_size;
	heard->turns_per_sample -= (double)job.shift_bins * heard->ratio / (double)t->out_size;

	ringing = CHANNEL_RINGING * fmax(scale, 1);
	first = floor(
		fmax(heard->position - (double)channel->fading.length - CHANNEL_RINGING, -ringing));
	end = fmin(heard->position + heard->ratio * (double)l->into->count + CHANNEL_RINGING,
		   (double)burst->radiated.count * scale + ringing);
	heard->burst =
		(struct wiglan_samples){ sender->air->translated, (size_t)fmax(end - first, 0),
					 burst->radiated.channels, WIGLAN_CF32 };
	heard->serial = 0;
	heard->position -= first;
	translator_run(t, &job, (int64_t)first, &heard->burst);
	return true;
}

/*
 * A path's fading is drawn at the carrier and the rate of the end with the wider band. The other
 * end has its own part of that response, so the channel is the same both ways.
 */
static const struct air_radio *wider_end(const struct air_path *path)
{
	return path->ends[path->ends[1]->tuning.rate_hz > path->ends[0]->tuning.rate_hz];
}

/* A path during one chunk, over which its ends are taken to move steadily. */
struct geometry {
	double distance_m, receding_mps;
	struct motion motion;
};

static struct geometry geometry_of(const struct air_path *path, const struct reception *r)
{
	const struct route *a = &path->ends[0]->route, *b = &path->ends[1]->route;
	const double span_s = (double)r->count / r->rate_hz, end_s = r->start_s + span_s;
	double wavelength_m, travelled_m, further_m;
	struct geometry g = { path->config.distance_m };

	if (a->count < 2 && b->count < 2)
		return g;
	wavelength_m = LIGHT_M_PER_S / (wider_end(path)->tuning.freq_khz * 1e3);
	travelled_m = route_at(a, r->start_s).travelled_m + route_at(b, r->start_s).travelled_m;
	further_m = route_at(a, end_s).travelled_m + route_at(b, end_s).travelled_m - travelled_m;
	g.distance_m = route_distance_m(a, b, r->start_s);
	g.receding_mps = (route_distance_m(a, b, end_s) - g.distance_m) / span_s;
	g.motion.at =
		(struct displacement){ travelled_m / wavelength_m,
				       (g.distance_m - path->config.distance_m) / wavelength_m };
	g.motion.per_s = (struct displacement){ further_m / span_s / wavelength_m,
						g.receding_mps / wavelength_m };
	return g;
}

static double loss_at_db(struct path_config path, double distance_m, uint32_t freq_khz)
{
	path.distance_m = distance_m;
	return path_loss_db(&path, freq_khz * 1e3);
}

/* As if the two were set alike; translate() goes on from there. */
static struct arrival arrival_of(const struct listener *l, const struct air_burst *burst,
				 const struct air_path *path, const struct geometry *g)
{
	const struct air_radio *radio = l->radio, *sender = burst->sender;
	const double start_s = l->into->start_s, delay_s = g->distance_m / LIGHT_M_PER_S;
	double loss_db = loss_at_db(path->config, g->distance_m, burst->freq_khz);
	struct arrival heard = l->heard;

	if (timetable_is_on(&path->obstructed, burst->sent.start_s))
		loss_db += path->obstruction_db;
	heard.burst = burst->radiated;
	heard.serial = radio->air->radio_count > 2 ? burst->serial : 0;
	heard.reverse = path->ends[0] != sender;
	heard.position = (start_s - burst->start_s - delay_s) * air_rate_hz(sender);
	heard.ratio =
		air_rate_hz(sender) / air_rate_hz(radio) * (1 - g->receding_mps / LIGHT_M_PER_S);
	heard.turns = offset_hz(l, burst) * start_s;
	heard.turns_per_sample = offset_hz(l, burst) * heard.period_s;
	heard.gain *= burst->sent.amplitude * (float)db_to_amplitude(-loss_db);
	heard.motion = g->motion;
	return heard;
}

bool arrivals_add(const struct listener *l, const struct air_burst *burst)
{
	const struct air_radio *radio = l->radio, *sender = burst->sender;
	const struct reception *r = l->into;
	struct channel *channel;
	struct air_path *path;
	struct arrival heard;
	struct geometry g;
	double delay_s;

	if (!is_audible(l, burst))
		return true;
	path = paths_find(radio, sender);
	if (!path)
		return false;
	g = geometry_of(path, r);
	delay_s = g.distance_m / LIGHT_M_PER_S;
	if (burst->end_s + delay_s + path->spread_s + ringing_s(radio, sender) < r->start_s)
		return true;

	heard = arrival_of(l, burst, path, &g);
	if (is_set_alike(l, burst)) {
		channel = paths_channel(path);
	} else if (wider_end(path) == radio) {
		/* The delay has no phase at the wider end's carrier, and so has one at the other.
		 */
		heard.turns -= offset_hz(l, burst) * delay_s;
		channel = paths_channel(path);
	} else {
		channel = paths_view(path, radio->tuning.rate_hz, -offset_hz(l, burst));
	}
	if (!channel || (!is_set_alike(l, burst) && !translate(l, burst, channel, &heard)))
		return false;
	if (heard.burst.count)
		channel_apply(channel, &heard, r->rows, r->stride, r->chains, r->count);
	return true;
}

/* It starts and stops to the sample. */
static void add_interferer(const struct listener *l, const struct air_source *source)
{
	const struct reception *r = l->into;
	struct arrival heard = l->heard;
	struct path_config path = l->radio->air->scenario->any_path.path;

	path.loss_db = NAN;
	if (source->route.count)
		heard.gain *= (float)db_to_amplitude(-loss_at_db(
			path, route_distance_m(&source->route, &l->radio->route, r->start_s),
			l->window->freq_khz));
	for (size_t at = 0, count; at < r->count; at += count) {
		double left_s;

		heard.time_s = r->start_s + (double)at * heard.period_s;
		left_s = timetable_next_s(&source->timetable, heard.time_s) - heard.time_s;
		count = (size_t)fmin(ceil(left_s / heard.period_s), (double)(r->count - at));
		if (timetable_is_on(&source->timetable, heard.time_s))
			interferer_add(source->interferer, heard, r->first + at, r->rows + at,
				       r->stride, r->chains, count);
	}
}

void arrivals_add_sources(const struct listener *l)
{
	const struct reception *r = l->into;
	const struct air_source *source;

	if (!timetable_is_on(&l->radio->timetable, r->start_s))
		return;
	LIST_FOREACH(source, &l->radio->sources, link) {
		if (source->interferer)
			add_interferer(l, source);
		if (source->playback)
			playback_add(source->playback, l->heard, r->rows, r->stride, r->chains,
				     r->count);
	}
}
