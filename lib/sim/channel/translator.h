/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A burst as a radio on another carrier or at another rate meets it: moved in frequency, through
 * that radio's filter, and resampled. It keeps no signal between calls.
 */
#ifndef SIM_CHANNEL_TRANSLATOR_H
#define SIM_CHANNEL_TRANSLATOR_H

#include "dsp/fft.h"
#include "sim/channel/frontend.h"

/* A block of @in_size ticks of the sender lasts as long as @out_size samples, within 125 ppm. */
struct translator {
	struct pool pool;
	uint32_t from_hz, to_hz;
	size_t in_size, out_size;
	size_t stride;			  /* of @rows */
	struct fft band, skirts, inverse; /* the second is OVERSAMPLE_MOST times as long */
	cf32 *rows, *spectra, *ramp;	  /* scratch */
};

struct translation {
	struct frontend *frontend; /* the sender's */
	const struct emission *sent;
	struct wiglan_samples radiated;
	int64_t lead_ticks; /* by which that starts before the burst */
	long shift_bins;    /* upwards, in bins of a block */
};

/* On failure, it is left released. */
bool translator_init(struct translator *t, uint32_t from_hz, uint32_t to_hz);
void translator_release(struct translator *t);

/* How far from its carrier a burst has any power, over the rate of its ticks. */
double emission_reach(const struct frontend *f, const struct emission *e);

/* Fills @out, which is cf32, from sample @first on. Sample 0 is at the start of what is radiated.
 */
void translator_run(struct translator *t, const struct translation *job, int64_t first,
		    const struct wiglan_samples *out);

#endif
