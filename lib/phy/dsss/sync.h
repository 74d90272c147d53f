/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From a probe that has found Barker's code to the end of an SFD. A rake compares each symbol with
 * the one before, path by path, which needs neither the channel nor the carrier.
 */
#ifndef PHY_DSSS_SYNC_H
#define PHY_DSSS_SYNC_H

#include "dsp/interpolator.h"
#include "phy/dsss/format.h"
#include "phy/dsss/probe.h"

#define SYMBOL_TICKS (2L * BARKER_CHIPS) /* a tick is half of a chip */
#define TRAINING_US  48

/* The symbols that are read, before the probe's first and in all. */
#define SYNC_BEFORE_US (TRAINING_US - PROBE_US + 2)
#define SYNC_US	       (SYNC_BEFORE_US + PROBE_US + PROBE_INTERVAL_US + 2)
#define SYNC_TICKS     ((SYNC_US + 2) * SYMBOL_TICKS)

struct dsss_sync {
	int64_t origin; /* the sample that is tick 0 */
	int64_t end;	/* the tick after the SFD, by the strongest path */
	const struct dsss_preamble *preamble;
	unsigned int scrambler; /* its state there */
	float cfo;		/* radians a tick */
	cf32 dc[WIGLAN_MAX_ANTENNAS];
	float power;		  /* at the loudest antenna */
	float signs[TRAINING_US]; /* of the symbols before @end */
};

struct dsss_synchroniser {
	const struct interpolator *to_ticks;
	size_t antennas;
	cf32 rows[WIGLAN_MAX_ANTENNAS][SYNC_TICKS];
	cf32 fingers[WIGLAN_MAX_ANTENNAS][SYNC_TICKS]; /* a symbol after a symbol, weighted */
};

/*
 * Looks for an SFD that ends within an interval after a probe, whose first symbol starts at the
 * sample @origin.
 */
bool dsss_synchronise(struct dsss_synchroniser *s, const struct wiglan_samples *in, int64_t origin,
		      struct dsss_sync *sync);

#endif
