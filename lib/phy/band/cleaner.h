/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Taking spikes and steady tones out of a stream, before anything is looked for in it. A tone hides
 * preambles, and a filter would smear a spike. Samples that have neither pass unchanged.
 */
#ifndef PHY_BAND_CLEANER_H
#define PHY_BAND_CLEANER_H

#include "dsp/samples.h"
#include "phy/band/spikes.h"
#include "phy/band/tones.h"

struct cleaner {
	cf32 *rows;
	size_t stride;
	struct segment segment;
	struct spike_remover spikes[WIGLAN_MAX_ANTENNAS];
	struct tone_remover tones;
};

/*
 * For up to @most samples at a time, which are @oversampling times as fast as a 20 MHz channel's.
 * A receiver that is centred on DC takes that out itself, so it may be left in: @keeps_dc.
 */
void cleaner_init(struct cleaner *c, struct pool *pool, size_t most, size_t antennas,
		  double oversampling, bool keeps_dc);

/* Appends @in to @out, which has the same format. */
void cleaner_run(struct cleaner *c, struct wiglan_samples *out, const struct wiglan_samples *in);

#endif
