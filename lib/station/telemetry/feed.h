/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Measurements on their way from a running station to one reader each: samples, quiet samples and
 * channel estimates. The station only copies them, and drops what the reader has left no room for.
 *
 * The commands are "feed open KIND VERSION", "feed read KIND TOKEN" and "feed close KIND TOKEN".
 * The answers have a "token", or "data" in hex. That is a stream of records, cut anywhere.
 */
#ifndef STATION_TELEMETRY_FEED_H
#define STATION_TELEMETRY_FEED_H

#include <wiglan/error.h>
#include <wiglan/samples.h>

#include "base/arena.h"
#include "io/capture/csi.h"

#define FEED_VERSION 2
#define FEED_BYTES   (32 << 20)

enum feed_kind {
	FEED_SAMPLES,
	FEED_QUIET, /* windows in which the link itself is silent */
	FEED_CHANNELS,
	FEED_RAW_CHANNELS,
	FEED_KINDS
};

/*
 * Samples follow as cs16. A channel follows as its matrix's values, and then a flag for each bin.
 * Its level is what a receiver with a full scale of 0 dBm would see, whatever the gain.
 */
struct feed_record {
	uint64_t start_sample; /* by the radio's clock */
	double air_time_s;
	double rate_hz, freq_hz;
	double full_scale_dbm; /* at the gain in use */
	uint32_t node;	       /* that sent the burst; 0 for a server or a stranger */

	/* The feed fills in the rest. */
	struct csi_label label;
	uint64_t number; /* from 1; it counts those that were dropped too */
	uint32_t antennas, columns;
	uint32_t count; /* samples, or bins */
	uint32_t bytes;
};

struct feed {
	uint8_t *data; /* NULL while no one reads */
	size_t size, first, end;
	uint64_t token, records;
	double read_wall_s;
};

/* Starts zeroed. */
struct feeds {
	struct feed of[FEED_KINDS];
};

/* Also closes a feed that its reader has abandoned. */
bool feed_is_open(struct feeds *feeds, enum feed_kind kind);

static inline bool feeds_want_channels(struct feeds *feeds)
{
	return feed_is_open(feeds, FEED_CHANNELS) || feed_is_open(feeds, FEED_RAW_CHANNELS);
}

/* Both do nothing if the feed is not open. */
void feed_samples(struct feeds *feeds, enum feed_kind kind, struct feed_record record,
		  const struct wiglan_samples *samples);
/* Copies a receiver's @csi, so that it lasts until the loop feeds it. Without room it is empty. */
struct csi feed_keep_channel(struct arena *arena, struct csi csi);
void feed_channel(struct feeds *feeds, struct feed_record record, struct csi csi);

/* Returns JSON text for the caller to free, or NULL. */
char *feeds_command(struct feeds *feeds, const char *topic, struct wiglan_error *err);
void feeds_release(struct feeds *feeds);

#endif
