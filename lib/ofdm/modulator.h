/* SPDX-License-Identifier: GPL-2.0 */
/* From the bins of each antenna to samples: inverse FFT, cyclic extension and windowing. */
#ifndef OFDM_MODULATOR_H
#define OFDM_MODULATOR_H

#include "base/pool.h"
#include "dsp/samples.h"
#include "ofdm/layout.h"

struct modulator {
	const struct ofdm_layout *layout; /* of the next field; the caller sets it */
	struct wiglan_matrix period;	  /* of the field being written, on each antenna */
	const struct wiglan_samples *out;
	size_t position;
	cf32 overhang[WIGLAN_MAX_ANTENNAS]; /* how the last field would have gone on */

	/*
	 * For a sender that follows another radio's oscillator. Both are 0 for one that does not.
	 */
	double turns_per_sample; /* by which to move the carrier */
	double stretch;		 /* the other's sample lasts 1 + this of ours */
	double lateness;	 /* of the next field, in samples: a fraction that has built up */
};

void modulator_init(struct modulator *m, struct pool *pool, unsigned int most_bins);
void modulator_start(struct modulator *m, const struct wiglan_samples *out);

/*
 * Appends @samples of the periodic signal whose bins are the column @symbol, starting @guard
 * before a period does. As in 802.11, adjacent fields share one sample, each at half weight.
 */
void modulator_field(struct modulator *m, const struct wiglan_matrix *symbol, size_t guard,
		     size_t samples);

/* Appends the last half sample, and returns the length of the burst. */
size_t modulator_finish(struct modulator *m);

#endif
