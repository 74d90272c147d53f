// SPDX-License-Identifier: GPL-2.0
/* Each chunk is scouted before it is cut, so a lane that opens does not miss its first burst. */
#include "phy/band/supply.h"
#include "base/error.h"
#include "base/util.h"

#define HISTORY_TICKS 4600 /* that a new lane starts with: 802.11b's preamble, and more */

static double block_time_s(const struct lanes *l, uint64_t block)
{
	return (double)(block * channeliser_hop(l->channeliser.clock_bins)) / l->config.clock_hz;
}

/* The scouts lie side by side over the band, but for edges that could hold no channel. */
static void send_scouts(struct lanes *l)
{
	struct channeliser *c = &l->channeliser;
	long reach = (long)((l->config.phy.rate_hz - SCOUT_REACH_HZ) / (4 * SCOUT_REACH_HZ));

	l->scout->count = 0;
	for (long i = -reach; i <= reach; i++) {
		double offset_hz = l->config.middle_hz + 2 * SCOUT_REACH_HZ * (double)i;
		struct sighting from = { block_time_s(l, l->unscouted),
					 channeliser_nearest_hz(c, offset_hz) };

		l->scouted.count = 0;
		channeliser_cut(c, &l->scouted, l->unscouted, from.offset_hz, 1);
		l->scouted.count = (size_t)CLAMP((l->fence_s - from.time_s) * SCOUT_RATE_HZ, 0,
						 (double)l->scouted.count);
		if (lanes_want_ofdm(l))
			scout_ofdm(l->scout, &l->scouted, from);
		scout_dsss(l->scout, &l->scouted, from);
	}
	survey_channels(l->scout->sightings, l->scout->count, lanes_take_sighting, l);
}

/* The last block is filled up with zeros, which the lane does not get. */
static void cut_lane(struct lanes *l, struct channeliser *c, struct lane *lane)
{
	struct stream_window *w = &lane->own;
	size_t hop = channeliser_hop(c->clock_bins) * lane->multiple;
	uint64_t end = (uint64_t)ceil(lanes_time_s(l) * lane->rate_hz);

	channeliser_cut(c, &w->samples, (w->first + w->samples.count) / hop, lane->tuned_hz,
			lane->multiple);
	if (!lanes_have_more(l, lane))
		w->samples.count = MIN(w->samples.count, end - MIN(end, w->first));
}

/* Adds the blocks that start before @time_s, as far as the stream goes. */
static void transform(struct lanes *l, struct channeliser *c, double time_s, bool more)
{
	int64_t end = (int64_t)(l->stream.first + l->stream.samples.count);

	while (block_time_s(l, c->blocks) < time_s &&
	       channeliser_next_sample(c) + (int64_t)(more ? c->bins : c->bins / 8 + 1) <= end)
		channeliser_add(c, &l->stream.samples, l->stream.first);
}

static void cut_followers(struct lanes *l)
{
	struct channeliser *c = &l->channeliser;
	size_t history = DIV_ROUND_UP(HISTORY_TICKS, channeliser_hop(c->clock_bins));

	transform(l, c, l->followed_s, isfinite(l->followed_s));
	if (l->scout)
		send_scouts(l);
	for (struct lane *lane = l->all; lane < l->all + l->count && !l->pool.failed; lane++)
		if (lane->open && lane != l->leader && lane->window == &lane->own)
			cut_lane(l, c, lane);
	l->unscouted = MAX(l->unscouted, c->blocks - MIN(c->blocks, history));
}

static int give_to_followers(struct lanes *l, double time_s, double fence_s)
{
	l->followed_s = time_s;
	l->fence_s = fence_s;
	for (struct lane *lane = l->all; lane < l->all + l->count; lane++) {
		if (lane->open && lane_time_s(lane) > lane->until_s)
			lane_close(lane);
		if (lane->open && lane != l->leader && lane->window == &lane->own)
			lane_trim(lane, UINT64_MAX);
	}
	if (l->channeliser.bins)
		cut_followers(l);
	if (l->pool.failed)
		return -ENOMEM;
	for (struct lane *lane = l->all; lane < l->all + l->count; lane++)
		if (lane != l->leader)
			lane_wake(lane, fence_s);
	return 1;
}

static double step_end_s(const struct lanes *l)
{
	return l->followed_s + 1.25 * (double)l->chunk / l->config.phy.rate_hz;
}

/* The block that holds @time_s is left for later, so that the lanes see nothing after that. */
int lanes_follow(struct lanes *l, double time_s)
{
	double until_s = fmin(fmin(time_s - block_time_s(l, 1), lanes_time_s(l)), step_end_s(l));

	if (l->ended && until_s == lanes_time_s(l))
		until_s = INFINITY;
	if (until_s <= l->followed_s && isinf(l->fence_s))
		return 0;
	return give_to_followers(l, fmax(until_s, l->followed_s), INFINITY);
}

int lanes_follow_to_fence(struct lanes *l, double time_s)
{
	if (time_s <= l->followed_s)
		return 0;
	if (time_s > step_end_s(l))
		return lanes_follow(l, time_s);
	return give_to_followers(l, time_s, time_s);
}

void lanes_skip(struct lanes *l, double time_s)
{
	size_t hop = channeliser_hop(l->channeliser.clock_bins);

	if (time_s <= l->followed_s)
		return;
	l->followed_s = l->skipped_s = time_s;
	l->fence_s = INFINITY;
	l->channeliser.blocks = l->unscouted = (uint64_t)(time_s / block_time_s(l, 1));
	for (struct lane *lane = l->all; lane < l->all + l->count; lane++)
		if (lane->open && lane != l->leader)
			lane_skip(lane, l->unscouted * hop * lane->multiple, time_s);
}

static uint64_t first_needed(const struct channeliser *c)
{
	return c->bins ? (uint64_t)MAX(channeliser_next_sample(c), 0) : UINT64_MAX;
}

/* A skip may take the channeliser back by a block. */
static void trim_stream(struct lanes *l)
{
	uint64_t kept = MIN(first_needed(&l->channeliser), first_needed(&l->leaders_channeliser));

	if (l->leader)
		kept -= MIN(kept, l->channeliser.bins);
	for (struct lane *lane = l->all; lane < l->all + l->homes; lane++) {
		if (lane->window == &l->stream) {
			lane_trim(lane, kept);
			return;
		}
	}
	stream_window_trim(&l->stream, kept);
}

int lanes_feed(struct lanes *l, const struct wiglan_samples *in, bool more)
{
	trim_stream(l);
	cleaner_run(&l->cleaner, &l->stream.samples, in);
	l->ended = !more;
	if (!l->leader)
		return give_to_followers(l, more ? lanes_time_s(l) : INFINITY, INFINITY);
	if (l->leader->window != &l->stream) {
		lane_trim(l->leader, UINT64_MAX);
		transform(l, &l->leaders_channeliser, INFINITY, more);
		cut_lane(l, &l->leaders_channeliser, l->leader);
	}
	lane_wake(l->leader, INFINITY);
	return 1;
}

double lanes_time_s(const struct lanes *l)
{
	return (double)(l->stream.first + l->stream.samples.count) / l->config.phy.rate_hz;
}

/* A preamble that a fence has cut short is lost under the burst behind that. */
double lanes_horizon_s(const struct lanes *l)
{
	if (!l->scout || isfinite(l->fence_s))
		return l->fence_s;
	return fmax(block_time_s(l, l->unscouted), l->skipped_s);
}
