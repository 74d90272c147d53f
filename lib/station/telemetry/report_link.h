/* SPDX-License-Identifier: GPL-2.0 */
/* What a link tells the tools, as JSON. Documentation/statistics.md explains each key. */
#ifndef STATION_TELEMETRY_REPORT_LINK_H
#define STATION_TELEMETRY_REPORT_LINK_H

#include "mac/cell.h"
#include "station/calibration.h"
#include "station/telemetry/drive.h"
#include "station/telemetry/quality.h"
#include "station/telemetry/report.h"

/* All that a report may look at. */
struct link_view {
	const struct station *station;
	const struct mac *mac;
	const struct cell *cell;
	const struct wiglan_phy_config *phy;
	const struct predistorter *predistorter;
	const struct calibration *calibration;
	const struct drive *drive;
	const struct usage *sent; /* the last data bursts */
	const struct quality *received;
	uint64_t unreadable; /* bursts that a search has met since the last that it could read */
	uint64_t bad_frames; /* from the host, too short or too long */
	const char *off_air; /* what the link does instead of running its MAC, or NULL */
};

/* Returns NULL for a topic that it does not know. */
json_t *report_link_topic(const struct link_view *link, const char *topic,
			  struct wiglan_error *err);

/* Takes the MAC's next event. Returns NULL if there is none. */
json_t *report_link_event(struct mac *mac);

#endif
