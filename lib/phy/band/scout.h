/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finding where in a wide stream there is 802.11, by its preambles. A scout looks at 20 MS/s, for
 * signals up to SCOUT_REACH_HZ from their centre. That a preamble repeats shows at any offset, and
 * gives the offset up to a multiple of the rate of repetition. A matched filter then picks that.
 */
#ifndef PHY_BAND_SCOUT_H
#define PHY_BAND_SCOUT_H

#include "ofdm/sync.h"
#include "phy/dsss/probe.h"

#define SCOUT_RATE_HZ  20e6
#define SCOUT_REACH_HZ 5e6
#define MOST_SIGHTINGS 4096

struct sighting {
	double time_s, offset_hz;
	bool ofdm;
};

struct scout {
	struct ofdm_layout layout;
	struct search search;
	struct synchroniser synchroniser;

	struct sighting sightings[MOST_SIGHTINGS]; /* the caller empties them */
	size_t count;
};

void scout_init(struct scout *s, struct pool *pool, unsigned int antennas);

/* Both add to the sightings. @from has the time of the first sample and the offset of the centre.
 */
void scout_ofdm(struct scout *s, const struct wiglan_samples *in, struct sighting from);
void scout_dsss(struct scout *s, const struct wiglan_samples *in, struct sighting from);

#endif
