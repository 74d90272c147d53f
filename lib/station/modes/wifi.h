/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The Wi-Fi mode of a station: a link whose host is mac80211. The kernel chooses its role, channel
 * and address, and gives it 802.11 frames that are already encrypted.
 */
#ifndef STATION_MODES_WIFI_H
#define STATION_MODES_WIFI_H

#include "station/station.h"

/* The host must have the operations for Wi-Fi. It is run and destroyed as a station. */
struct station *wifi_create(const struct station_parts *parts, const struct settings *settings,
			    uint64_t seed, struct wiglan_error *err);

#endif
