/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Detecting 802.11b. Its preamble is so long that a look at a third of the samples finds every one.
 * A probe runs a filter that is matched to Barker's code over a few symbols, and adds up the power
 * at each place within a symbol. The paths of a signal stand out in that, and nothing else does.
 */
#ifndef PHY_DSSS_PROBE_H
#define PHY_DSSS_PROBE_H

#include "dsp/samples.h"

#define PROBE_US	  12
#define PROBE_INTERVAL_US 36
#define PROBE_MOST_PERIOD 44

#define PROBE_LEAST_CONTRAST 2.3f /* which noise passes about once in a thousand */

struct barker_probe {
	cf32 taps[PROBE_MOST_PERIOD];
	size_t period; /* samples in a microsecond */
};

struct probe_result {
	float contrast;	  /* the strongest place over the mean: 1 for noise, and at most 10 */
	unsigned int lag; /* from the first sample to the start of a symbol */
};

/* For a signal that is @cfo from the centre, in radians a sample. */
void barker_probe_init(struct barker_probe *p, size_t period, float cfo);

/* Reads PROBE_US and two more, and gives the result at the best antenna. */
struct probe_result barker_probe_run(const struct barker_probe *p, const struct wiglan_samples *in,
				     int64_t first);

#endif
