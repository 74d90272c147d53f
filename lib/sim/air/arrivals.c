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

bool arrivals_add(const struct listener *l, const struct air_burst *burst)
{
	const struct air_radio *radio = l->radio, *sender = burst->sender;
	const struct reception *r = l->into;
	struct arrival heard = l->heard;
	struct channel *channel;
	struct air_path *path;
	double delay_s, cfo_hz;
	bool alike, wider;

	if (!is_audible(l, burst))
		return true;
	path = paths_find(radio, sender);
	if (!path)
		return false;
	delay_s = path_delay_s(&path->config);
	if (burst->end_s + delay_s + path->spread_s + ringing_s(radio, sender) < r->start_s)
		return true;

	alike = is_set_alike(l, burst);
	wider = wider_end(path) == radio;
	cfo_hz = offset_hz(l, burst);
	channel = alike || wider ? paths_channel(path) :
				   paths_view(path, radio->tuning.rate_hz, -cfo_hz);
	if (!channel)
		return false;
	heard.burst = burst->radiated;
	heard.serial = radio->air->radio_count > 2 ? burst->serial : 0;
	heard.reverse = path->ends[0] != sender;
	heard.position = (r->start_s - burst->start_s - delay_s) * air_rate_hz(sender);
	heard.ratio = air_rate_hz(sender) / air_rate_hz(radio);
	heard.turns = cfo_hz * (!alike && wider ? r->start_s - delay_s : r->start_s);
	heard.turns_per_sample = cfo_hz * heard.period_s;
	heard.gain *= burst->sent.amplitude *
		      (float)db_to_amplitude(-path_loss_db(&path->config, burst->freq_khz * 1e3));
	if (!alike && !translate(l, burst, channel, &heard))
		return false;
	if (heard.burst.count)
		channel_apply(channel, &heard, r->rows, r->stride, r->chains, r->count);
	return true;
}
