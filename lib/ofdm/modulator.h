/* SPDX-License-Identifier: GPL-2.0 */
/* From the bins of each antenna to samples: inverse FFT, cyclic extension and windowing. */
#ifndef OFDM_MODULATOR_H
#define OFDM_MODULATOR_H

#include <wiglan/error.h>

#include "base/pool.h"
#include "dsp/samples.h"
#include "ofdm/layout.h"

struct modulator {
	const struct ofdm_layout *layout; /* of the next field; the caller sets it */
	struct wiglan_matrix period;	  /* of the field being written, on each antenna */
	const struct wiglan_samples *out;
	size_t position;

	unsigned int
		window; /* the samples over which fields overlap; 1 unless the caller sets it */
	unsigned int ramp_samples;
	float ramp[WIGLAN_MAX_WINDOW]; /* a raised cosine from 0 to 1 */
	/* The last field around its end, and how it would have gone on. */
	cf32 overhang[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_WINDOW];

	/*
	 * For a sender that follows another radio's oscillator. Both are 0 for one that does not.
	 */
	double turns_per_sample; /* by which to move the carrier */
	double stretch;		 /* the other's sample lasts 1 + this of ours */
	double lateness;	 /* of the next field, in samples: a fraction that has built up */
};

void modulator_init(struct modulator *m, struct pool *pool, unsigned int most_bins);

/* A window eats into the prefix, and must leave half of it for echoes. 0 stands for 1. */
int modulator_check_window(unsigned int window, unsigned int prefix, struct wiglan_error *err);

void modulator_start(struct modulator *m, const struct wiglan_samples *out);

/*
 * Appends @samples of the periodic signal whose bins are the column @symbol, starting @guard
 * before a period does. Adjacent fields overlap by the window, which lies evenly about their
 * border and is cut to half of @guard. With 1 they share one sample at half weight, as in 802.11.
 */
void modulator_field(struct modulator *m, const struct wiglan_matrix *symbol, size_t guard,
		     size_t samples);

/* Appends the last half sample, and returns the length of the burst. */
size_t modulator_finish(struct modulator *m);

#endif
