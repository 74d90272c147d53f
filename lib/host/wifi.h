/* SPDX-License-Identifier: GPL-2.0 */
/* What the Wi-Fi front end sends its daemon, read and checked. */
#ifndef HOST_WIFI_H
#define HOST_WIFI_H

#include <linux/wiglan_wifi.h>

#include "config/channels.h"

/* Returns false unless it is whole, and asks for nothing that the card cannot do. */
bool wifi_config_read(const uint8_t *data, size_t length, const struct card_limits *limits,
		      struct wiglan_wifi_config *config);

static inline struct radio_channel wifi_config_channel(const struct wiglan_wifi_config *config)
{
	return channel_of_width(config->center_mhz, config->width_mhz);
}

/* Returns the 802.11 frame and sets *@length to that frame's, or returns NULL if there is none. */
const uint8_t *wifi_frame_read(const uint8_t *data, size_t *length, uint32_t *cookie);

#endif
