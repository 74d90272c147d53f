// SPDX-License-Identifier: GPL-2.0
/* A lane that has been closed is used again for the next channel of its width. */
#include "phy/band/lanes.h"
#include "base/error.h"
#include "base/util.h"
#include "phy/dsss/format.h"

#define CHUNK_TICKS 49152
#define CHUNK_STEP  2048 /* samples: whole blocks for the cleaner */

#define TRIAL_S	   1e-3 /* for which a sighting keeps a lane open */
#define SPACING_HZ 5e6	/* of the channels at 2.4 GHz */
#define RASTER_HZ  1e6
#define STRAY_HZ   300e3 /* from the raster, by a carrier's error */
#define FINE_HZ	   100e3 /* the raster of a channel that is further off */

static double rate_hz(const struct lanes *l)
{
	return l->config.phy.rate_hz;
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

	if (lanes_want_ofdm(l))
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
	return multiple == 1 || (lanes_want_ofdm(l) && BAND_OCCUPANCY * width_hz <= rate_hz(l));
}

/* A stream that is too slow for 20 MHz of OFDM may still hold 802.11b. */
static void add_homes(struct lanes *l, struct wiglan_error *err)
{
	unsigned int widest = l->scout ? 1u << (CHANNELISER_MULTIPLES - 1) : 1;
	double clock_hz = l->config.clock_hz;
	bool slow = rate_hz(l) < BAND_OCCUPANCY * BAND_CLOCK_HZ;

	for (unsigned int multiple = 1; multiple <= widest && (lanes_want_ofdm(l) || !slow);
	     multiple *= 2)
		if (is_wanted(l, 0, multiple))
			add_channel(l, multiple, clock_hz * multiple == rate_hz(l), err);
	if (slow && rate_hz(l) >= DSSS_CHIP_RATE_HZ &&
	    (rate_hz(l) != clock_hz || !lanes_want_ofdm(l)))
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

static struct lane *find_open(struct lanes *l, double offset_hz, unsigned int multiple)
{
	for (struct lane *lane = l->all; lane < l->all + l->count; lane++)
		if (lane->open && lane->multiple == multiple &&
		    fabs(lane->offset_hz - offset_hz) < SAME_CHANNEL_HZ)
			return lane;
	return NULL;
}

/* Keeps the channel's lane open, or opens one at the first block that has not been let go. */
static void take_channel(struct lanes *l, struct sighting at, unsigned int multiple)
{
	struct lane *open = find_open(l, at.offset_hz, multiple), *spare = NULL;

	if (open) {
		open->until_s = fmax(open->until_s, at.time_s + TRIAL_S);
		return;
	}
	for (struct lane *lane = l->all; lane < l->all + l->count; lane++)
		if (!lane->open && lane->multiple == multiple)
			spare = lane;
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

/*
 * Echoes can make 802.11b seem to lie megahertz off. So the usual channels near it are tried too,
 * unless it is where some has just been heard.
 */
void lanes_take_sighting(void *lanes, struct sighting at, unsigned int multiple)
{
	struct lanes *l = lanes;
	const struct lane *open = find_open(l, at.offset_hz, 1);
	bool doubtful = !at.ofdm && !(open && open->listeners[LISTENER_DSSS].given.intact);
	double nearest_hz =
		at.offset_hz - remainder(at.offset_hz - l->config.raster_hz, SPACING_HZ);

	for (int step = -1; doubtful && step <= 1; step++) {
		struct sighting usual = { at.time_s, nearest_hz + step * SPACING_HZ };

		if (2 * fabs(usual.offset_hz - l->config.middle_hz) < rate_hz(l))
			take_channel(l, usual, 1);
	}
	take_channel(l, at, multiple);
}
