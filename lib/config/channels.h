/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The Wi-Fi channels of the 2.4 and 5 GHz bands. Two stations link only at the same centre
 * and sample rate, so the 80 MHz channel at 5210 MHz and the 20 MHz one at 5180 are two of these.
 */
#ifndef CONFIG_CHANNELS_H
#define CONFIG_CHANNELS_H

#include "config/tuning.h"

#define MAX_CHANNELS 80

struct radio_channel {
	double center_mhz, rate_msps;
};

/* Each is sampled at its width, but for 160 MHz, which has the highest rate that there is. */
struct radio_channel channel_of_width(double center_mhz, unsigned int width_mhz);
double channel_width_mhz(struct radio_channel channel);

static inline bool channel_equal(struct radio_channel a, struct radio_channel b)
{
	return a.center_mhz == b.center_mhz && a.rate_msps == b.rate_msps;
}

/* Whether 802.11 could know a network on @channel by the 20 MHz channel at @primary_mhz. */
bool channel_has_primary(struct radio_channel channel, unsigned int primary_mhz);

/*
 * Lists those that the card can tune to, narrowest first, and returns how many there are. With a
 * @count of primary channels, it lists only those that have one of them.
 */
size_t channels_list(struct radio_channel list[MAX_CHANNELS], const struct card_limits *limits,
		     const uint16_t *primaries_mhz, size_t count);

/* Moves the settings to @channel. A frame and a margin that do not suit its rate become auto. */
void settings_set_channel(struct settings *s, struct radio_channel channel);

static inline struct radio_channel settings_channel(const struct settings *s)
{
	return (struct radio_channel){ s->freq_mhz, s->rate_msps };
}

#endif
