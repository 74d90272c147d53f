/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A passive scan: which channel to listen on, with what gain and for how long. It dwells on each
 * for nine TDMA frames, since even a server that dozes uses one in eight. Where it hears anything
 * it dwells again, and yet again if a window's edge has cut a burst or the gain was too high.
 */
#ifndef STATION_SCANNER_H
#define STATION_SCANNER_H

#include "config/channels.h"
#include "station/modem.h"

/* Starts from zeros. */
struct scanner {
	struct radio_channel channels[MAX_CHANNELS + 1];
	size_t count, begun;	     /* it has come to the first @begun of the channels */
	bool endless;		     /* it stays on the last, as a monitor does */
	unsigned int survey_windows; /* if not 0, each channel has just one dwell, of so many */

	/* The dwell under way. */
	unsigned int dwells, windows_left;
	float gain_db;
	uint64_t next_start;
	bool detected, decoded, clipped, cut;
};

void scanner_start(struct scanner *s, const struct radio_channel *channels, size_t count,
		   bool endless);
/* A survey is for the channels' levels alone, and is brief. */
void scanner_start_survey(struct scanner *s, const struct radio_channel *channels, size_t count,
			  unsigned int windows);
void scanner_stop(struct scanner *s);

static inline bool scanner_is_running(const struct scanner *s)
{
	return s->count;
}

/*
 * For when no window is outstanding. Starts the next dwell if one is due, or ends the scan. Returns
 * the channel if the radio must first be tuned to it, or else NULL.
 */
const struct radio_channel *scanner_advance(struct scanner *s);

/*
 * Gives the next window of the dwell, for frames of @frame_samples, if that is due in @span. If it
 * is not, this returns false with its start in @slot, or UINT64_MAX.
 */
bool scanner_next_slot(struct scanner *s, struct slot_span span, bool listening,
		       uint32_t frame_samples, struct mac_slot *slot);

/* Hears what a search of one of its windows has found. */
void scanner_take(struct scanner *s, const struct incoming *contents);

#endif
