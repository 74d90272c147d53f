/* SPDX-License-Identifier: GPL-2.0 */
/* The Ethernet mode of a station: a link that follows its settings, and carries Ethernet frames. */
#ifndef STATION_MODES_ETHERNET_H
#define STATION_MODES_ETHERNET_H

#include "station/modes/link.h"

/*
 * It is run and destroyed as a station. When that is given a new rate, bins, prefix or frame, the
 * change is first announced to the other stations, which follow.
 */
struct link *ethernet_create(const struct station_parts *parts, const struct settings *settings,
			     uint64_t seed, struct wiglan_error *err);

#endif
