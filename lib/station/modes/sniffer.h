/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A monitor's receiver. A burst may run from one window into the next, so it takes them in order,
 * on one worker, and keeps what it has yet to get past.
 */
#ifndef STATION_MODES_SNIFFER_H
#define STATION_MODES_SNIFFER_H

#include "phy/describe.h"
#include "phy/plugin.h"
#include "station/telemetry/feed.h"

#define SNIFFER_LONGEST_WINDOW (1 << 18)

/* A packet behind its radiotap header, or else the channel of a burst. */
struct sniffed {
	struct sniffed *next;
	struct feed_record record;
	struct csi csi;
	size_t length;
	uint8_t frame[];
};

/* One window's job. */
struct sniffing {
	struct feed_record window; /* describes its first sample */
	bool wants_channel;

	struct arena arena;
	struct sniffed *first, **end;
	uint64_t dropped; /* packets that the arena had no room for */
	int peak;	  /* the largest I or Q */
	struct wiglan_rx_stats stats;
};

struct sniffer *sniffer_create(const struct wiglan_phy_config *config, const struct plugin *plugin,
			       struct wiglan_error *err);
void sniffer_destroy(struct sniffer *s);

void sniffer_hear(struct sniffer *s, struct sniffing *job, const struct wiglan_samples *window);

#endif
