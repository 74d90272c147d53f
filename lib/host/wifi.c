// SPDX-License-Identifier: GPL-2.0
/* The kernel's two kinds of descriptor. */
#include <string.h>

#include <linux/wiglan_ring.h>

#include "host/wifi.h"

static bool has_usable_channel(const struct wiglan_wifi_config *config,
			       const struct card_limits *limits)
{
	struct radio_channel list[MAX_CHANNELS];
	size_t count = channels_list(list, limits, &config->primary_mhz, 1);

	for (size_t i = 0; i < count; i++)
		if (channel_equal(list[i], wifi_config_channel(config)))
			return true;
	return false;
}

bool wifi_config_read(const uint8_t *data, size_t length, const struct card_limits *limits,
		      struct wiglan_wifi_config *config)
{
	if (length < sizeof(*config))
		return false;
	memcpy(config, data, sizeof(*config));
	if (config->role > WIGLAN_WIFI_AP || config->scan_count > WIGLAN_WIFI_MAX_CHANNELS ||
	    config->beacon_length > WIGLAN_WIFI_MAX_BEACON)
		return false;
	if (config->role >= WIGLAN_WIFI_STATION &&
	    100 * config->txpower_dbm < limits->min_txpower_cdbm)
		return false;
	return config->role == WIGLAN_WIFI_IDLE || has_usable_channel(config, limits);
}

const uint8_t *wifi_frame_read(const uint8_t *data, size_t *length, uint32_t *cookie)
{
	struct wiglan_wifi_tx prefix;

	if (*length < sizeof(prefix) + WIGLAN_WIFI_MIN_FRAME || *length > WIGLAN_MAX_FRAME)
		return NULL;
	memcpy(&prefix, data, sizeof(prefix));
	*cookie = prefix.cookie;
	*length -= sizeof(prefix);
	return data + sizeof(prefix);
}
