/* SPDX-License-Identifier: GPL-2.0 */
/* A band's lanes: which there are, and which are open. */
#ifndef PHY_BAND_LANES_H
#define PHY_BAND_LANES_H

#include "dsp/channeliser.h"
#include "phy/band/cleaner.h"
#include "phy/band/config.h"
#include "phy/band/lane.h"
#include "phy/band/survey.h"

struct lanes {
	struct pool pool;
	struct band_config config;
	size_t chunk; /* the samples to feed at a time; the last may have a quarter more */
	struct cleaner cleaner;
	struct stream_window stream;
	bool ended; /* it has all of its samples */

	struct lane *leader;			/* NULL, or the one that goes ahead: see lead.h */
	struct channeliser leaders_channeliser; /* all zeros if that is all of the stream */
	double followed_s; /* the other lanes have the stream up to here; INFINITY after its end */
	double fence_s;	   /* and are shown it up to here */
	double skipped_s;  /* they need nothing before this */

	struct channeliser channeliser; /* all zeros if no lane needs it */
	struct scout *scout;		/* NULL if there is no room for other channels */
	struct wiglan_samples scouted;
	uint64_t unscouted; /* the first block that a lane may yet be opened at */

	struct lane all[BAND_MOST_RECEIVERS];
	size_t count, homes; /* those at the centre come first, and are never closed */
};

/* After any outcome, @l->pool must be released. */
int lanes_init(struct lanes *l, const struct band_config *config, struct wiglan_error *err);

/* For a new stream. */
void lanes_restart(struct lanes *l);

static inline bool lanes_want_ofdm(const struct lanes *l)
{
	return l->config.phy.waveform != WIGLAN_WAVEFORM_11B;
}

/* Opens the lanes that a sighting suggests, or keeps them open. */
channel_taker lanes_take_sighting;

#endif
