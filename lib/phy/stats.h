/* SPDX-License-Identifier: GPL-2.0 */
/* A receiver's counters, as every program reports them. */
#ifndef PHY_STATS_H
#define PHY_STATS_H

#include <wiglan/phy.h>

#include "io/json.h"

json_t *json_rx_stats(const struct wiglan_rx_stats *stats);

#endif
