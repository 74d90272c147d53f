// SPDX-License-Identifier: GPL-2.0
/* Each chunk is scouted before it is cut, so a lane that opens does not miss its first burst. */
#include "phy/band/lanes.h"
#include "base/error.h"
#include "base/util.h"
#include "phy/band/survey.h"
#include "phy/dsss/format.h"

#define CHUNK_TICKS   49152
#define CHUNK_STEP    2048 /* samples: whole blocks for the cleaner */
#define HISTORY_TICKS 4600 /* that a new lane starts with: 802.11b's preamble, and more */

#define TRIAL_S	  1e-3 /* for which a sighting keeps a lane open */
#define RASTER_HZ 1e6
#define STRAY_HZ  300e3 /* from the raster, by a carrier's error */
#define FINE_HZ	  100e3 /* the raster of a channel that is further off */

static double rate_hz(const struct lanes *l)
{
	return l->config.phy.rate_hz;
}

static bool wants_ofdm(const struct lanes *l)
{
	return l->config.phy.waveform != WIGLAN_WAVEFORM_11B;
}

static void release_team(void *team)
{
	parallel_rx_destroy(team);
}

/* Only the lanes at the centre have threads, since each team has its own. */
static void add_listener(struct lanes *l, struct lane *lane, bool dsss, struct wiglan_error *err)
{
	struct wiglan_phy_config phy = l->config.phy;
	struct parallel_rx *team;

	phy.rate_hz = lane->rate_hz;
	phy.waveform = dsss ? WIGLAN_WAVEFORM_11B : phy.waveform;
	phy.width_mhz = dsss ? 0 : 20 * lane->multiple;
	phy.threads = dsss || l->homes ? 1 : phy.threads;
	team = parallel_rx_create(&phy, err);
	pool_adopt(&l->pool, team, release_team);
	lane->listeners[dsss ? LISTENER_DSSS : LISTENER_OFDM].team = team;
	if (team && l->config.adopt)
		parallel_rx_adopt(team, l->config.adopt, l->config.context);
}

/* One that is the @whole stream shares its window. */
static struct lane *add_lane(struct lanes *l, unsigned int multiple, bool whole)
{
	struct wiglan_samples shape = { .channels = l->config.phy.antennas, .format = WIGLAN_CF32 };
	struct lane *lane = &l->all[l->count++];

	lane->multiple = multiple;
	lane->rate_hz = whole ? rate_hz(l) : l->config.clock_hz * multiple;
	lane->window = whole ? &l->stream : &lane->own;
	if (!whole)
		stream_window_init(&lane->own, &l->pool, shape, multiple);
	return lane;
}

static struct lane *add_channel(struct lanes *l, unsigned int multiple, bool whole,
				struct wiglan_error *err)
{
	struct lane *lane = add_lane(l, multiple, whole);

	if (wants_ofdm(l))
		add_listener(l, lane, false, err);
	if (multiple == 1 && l->config.clock_hz == BAND_CLOCK_HZ)
		add_listener(l, lane, true, err);
	return lane;
}

static bool is_wanted(const struct lanes *l, double offset_hz, unsigned int multiple)
{
	double width_hz = l->config.clock_hz * multiple;

	if (l->config.only_centre && 2 * fabs(offset_hz) > width_hz - SUBCHANNEL_HZ * 3 / 4)
		return false;
	return multiple == 1 || (wants_ofdm(l) && BAND_OCCUPANCY * width_hz <= rate_hz(l));
}

/* A stream that is too slow for 20 MHz of OFDM may still hold 802.11b. */
static void add_homes(struct lanes *l, struct wiglan_error *err)
{
	unsigned int widest = l->scout ? 1u << (CHANNELISER_MULTIPLES - 1) : 1;
	double clock_hz = l->config.clock_hz;
	bool slow = rate_hz(l) < BAND_OCCUPANCY * BAND_CLOCK_HZ;

	for (unsigned int multiple = 1; multiple <= widest && (wants_ofdm(l) || !slow);
	     multiple *= 2)
		if (is_wanted(l, 0, multiple))
			add_channel(l, multiple, clock_hz * multiple == rate_hz(l), err);
	if (slow && rate_hz(l) >= DSSS_CHIP_RATE_HZ && (rate_hz(l) != clock_hz || !wants_ofdm(l)))
		add_listener(l,
			     add_lane(l, lrint(BAND_CLOCK_HZ / clock_hz), !fmod(rate_hz(l), 1e6)),
			     true, err);
	l->homes = l->count;
}

/* That is the widest, unless there is room beside it for more than half a channel. */
static void choose_leader(struct lanes *l)
{
	struct lane *widest = &l->all[l->homes - 1];

	if (!l->scout || l->config.middle_hz || widest->multiple == 1 ||
	    rate_hz(l) > widest->rate_hz + BAND_CLOCK_HZ)
		return;
	l->leader = widest;
	if (widest->window != &l->stream)
		channeliser_init(&l->leaders_channeliser, &l->pool, rate_hz(l), l->config.clock_hz,
				 l->config.phy.antennas, MOST_FED_TICKS);
}

static bool needs_channeliser(const struct lanes *l)
{
	return l->scout || l->count > 1 || l->all->window != &l->stream;
}

int lanes_init(struct lanes *l, const struct band_config *config, struct wiglan_error *err)
{
	struct wiglan_samples shape = { .channels = config->phy.antennas,
					.format = config->format };
	double oversampling = config->phy.rate_hz / config->clock_hz;
	struct channeliser *c = &l->channeliser;

	error_set(err, "no memory for a receiver");
	l->config = *config;
	l->chunk = CHUNK_STEP * (size_t)ceil(CHUNK_TICKS * oversampling / CHUNK_STEP);
	if (config->clock_hz == BAND_CLOCK_HZ && oversampling > 1)
		l->scout = pool_alloc(&l->pool, 1, sizeof(*l->scout));
	stream_window_init(&l->stream, &l->pool, shape, oversampling);
	add_homes(l, err);
	choose_leader(l);
	cleaner_init(&l->cleaner, &l->pool, l->chunk + l->chunk / 4, shape.channels, oversampling,
		     !l->scout && !config->off_centre);
	if (needs_channeliser(l))
		channeliser_init(c, &l->pool, rate_hz(l), config->clock_hz, shape.channels,
				 MOST_FED_TICKS);
	if (l->scout) {
		scout_init(l->scout, &l->pool, shape.channels);
		l->scouted = (struct wiglan_samples){
			pool_alloc(&l->pool, c->kept * c->clock_bins * shape.channels,
				   sizeof(cf32)),
			0, shape.channels, WIGLAN_CF32
		};
	}
	lanes_restart(l);
	return l->pool.failed ? -ENOMEM : 0;
}

void lanes_restart(struct lanes *l)
{
	l->stream.first = l->stream.samples.count = 0;
	l->channeliser.blocks = l->leaders_channeliser.blocks = l->unscouted = 0;
	l->ended = false;
	l->followed_s = l->skipped_s = 0;
	l->fence_s = INFINITY;
	for (size_t i = 0; i < l->count; i++) {
		struct lane *lane = &l->all[i];

		lane->own.first = lane->own.samples.count = 0;
		lane->until_s = INFINITY;
		(i < l->homes ? lane_open : lane_close)(lane);
	}
}

static double snap_to_raster(const struct lanes *l, double offset_hz)
{
	double stray_hz = remainder(offset_hz - l->config.raster_hz, RASTER_HZ);

	return fabs(stray_hz) < STRAY_HZ ? rint(offset_hz - stray_hz) :
					   rint(offset_hz / FINE_HZ) * FINE_HZ;
}

/* Keeps the channel's lane open, or opens one at the first block that has not been let go. */
static void take_channel(void *lanes, struct sighting at, unsigned int multiple)
{
	struct lanes *l = lanes;
	struct lane *spare = NULL;

	for (struct lane *lane = l->all; lane < l->all + l->count; lane++) {
		if (lane->multiple != multiple)
			continue;
		if (lane->open && fabs(lane->offset_hz - at.offset_hz) < SAME_CHANNEL_HZ) {
			lane->until_s = fmax(lane->until_s, at.time_s + TRIAL_S);
			return;
		}
		spare = lane->open ? spare : lane;
	}
	if (!is_wanted(l, at.offset_hz, multiple) || l->pool.failed ||
	    (!spare && l->count == BAND_MOST_RECEIVERS))
		return;
	spare = spare ?: add_channel(l, multiple, false, NULL);
	spare->offset_hz = snap_to_raster(l, at.offset_hz);
	spare->tuned_hz = channeliser_nearest_hz(&l->channeliser, spare->offset_hz);
	spare->until_s = at.time_s + TRIAL_S;
	lane_open(spare);
	lane_skip(spare, l->unscouted * channeliser_hop(l->channeliser.clock_bins) * multiple,
		  l->skipped_s);
}

static double block_time_s(const struct lanes *l, uint64_t block)
{
	return (double)(block * channeliser_hop(l->channeliser.clock_bins)) / l->config.clock_hz;
}

/* The scouts lie side by side over the band, but for edges that could hold no channel. */
static void send_scouts(struct lanes *l)
{
	struct channeliser *c = &l->channeliser;
	long reach = (long)((rate_hz(l) - SCOUT_REACH_HZ) / (4 * SCOUT_REACH_HZ));

	l->scout->count = 0;
	for (long i = -reach; i <= reach; i++) {
		double offset_hz = l->config.middle_hz + 2 * SCOUT_REACH_HZ * (double)i;
		struct sighting from = { block_time_s(l, l->unscouted),
					 channeliser_nearest_hz(c, offset_hz) };

		l->scouted.count = 0;
		channeliser_cut(c, &l->scouted, l->unscouted, from.offset_hz, 1);
		l->scouted.count = (size_t)CLAMP((l->fence_s - from.time_s) * SCOUT_RATE_HZ, 0,
						 (double)l->scouted.count);
		if (wants_ofdm(l))
			scout_ofdm(l->scout, &l->scouted, from);
		scout_dsss(l->scout, &l->scouted, from);
	}
	survey_channels(l->scout->sightings, l->scout->count, take_channel, l);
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
	return l->followed_s + 1.25 * (double)l->chunk / rate_hz(l);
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
	return (double)(l->stream.first + l->stream.samples.count) / rate_hz(l);
}

/* A preamble that a fence has cut short is lost under the burst behind that. */
double lanes_horizon_s(const struct lanes *l)
{
	if (!l->scout || isfinite(l->fence_s))
		return l->fence_s;
	return fmax(block_time_s(l, l->unscouted), l->skipped_s);
}
