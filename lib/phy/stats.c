// SPDX-License-Identifier: GPL-2.0
/* The names of the receiver's counters. */
#include "phy/stats.h"
#include "base/util.h"

json_t *json_rx_stats(const struct wiglan_rx_stats *stats)
{
	static const struct counter counters[] = {
		COUNTER(struct wiglan_rx_stats, detections),
		COUNTER(struct wiglan_rx_stats, sync_failed),
		COUNTER(struct wiglan_rx_stats, headers_bad),
		COUNTER(struct wiglan_rx_stats, unsupported),
		COUNTER(struct wiglan_rx_stats, cut_off),
		COUNTER(struct wiglan_rx_stats, bursts),
		COUNTER(struct wiglan_rx_stats, packets_ok),
		COUNTER(struct wiglan_rx_stats, packets_bad),
	};

	return json_counters(counters, ARRAY_SIZE(counters), stats);
}
