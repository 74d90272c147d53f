// SPDX-License-Identifier: GPL-2.0
/* The channel plan of IEEE 802.11, annex E. */
#include "config/channels.h"
#include "base/util.h"

#define PRIMARY_WIDTH_MHZ 20
#define WIDEST_MHZ	  160
#define WIDEST_RATE_MSPS  150

/* Runs of centres, in MHz. */
static const struct {
	unsigned int width, first, last, step;
} plan[] = {
	{ 20, 2412, 2472, 5 },	{ 20, 5180, 5320, 20 },	  { 20, 5500, 5720, 20 },
	{ 20, 5745, 5885, 20 }, { 40, 5190, 5310, 40 },	  { 40, 5510, 5710, 40 },
	{ 40, 5755, 5875, 40 }, { 80, 5210, 5290, 80 },	  { 80, 5530, 5690, 80 },
	{ 80, 5775, 5855, 80 }, { 160, 5250, 5570, 320 }, { 160, 5815, 5815, 160 },
};

struct radio_channel channel_of_width(double center_mhz, unsigned int width_mhz)
{
	return (struct radio_channel){ center_mhz, MIN(width_mhz, WIDEST_RATE_MSPS) };
}

double channel_width_mhz(struct radio_channel channel)
{
	return channel.rate_msps == WIDEST_RATE_MSPS ? WIDEST_MHZ : channel.rate_msps;
}

bool channel_has_primary(struct radio_channel channel, unsigned int primary_mhz)
{
	return fabs(primary_mhz - channel.center_mhz) <=
	       (channel_width_mhz(channel) - PRIMARY_WIDTH_MHZ) / 2;
}

static bool is_wanted(struct radio_channel channel, const uint16_t *primaries_mhz, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (channel_has_primary(channel, primaries_mhz[i]))
			return true;
	return !count;
}

static bool is_within(const struct card_limits *limits, struct radio_channel channel)
{
	double freq_khz = channel.center_mhz * 1e3, rate_hz = channel.rate_msps * 1e6;

	return freq_khz >= limits->min_freq_khz && freq_khz <= limits->max_freq_khz &&
	       rate_hz >= limits->min_rate_hz && rate_hz <= limits->max_rate_hz;
}

size_t channels_list(struct radio_channel list[MAX_CHANNELS], const struct card_limits *limits,
		     const uint16_t *primaries_mhz, size_t count)
{
	size_t listed = 0;

	for (size_t i = 0; i < ARRAY_SIZE(plan); i++) {
		for (unsigned int mhz = plan[i].first; mhz <= plan[i].last; mhz += plan[i].step) {
			struct radio_channel channel = channel_of_width(mhz, plan[i].width);

			if (is_within(limits, channel) && is_wanted(channel, primaries_mhz, count))
				list[listed++] = channel;
		}
	}
	return listed;
}

void settings_set_channel(struct settings *s, struct radio_channel channel)
{
	s->freq_mhz = channel.center_mhz;
	s->rate_msps = channel.rate_msps;
	if (settings_check(s, NULL)) {
		s->frame_us = KEY_AUTO;
		s->margin_us = KEY_AUTO;
	}
}
