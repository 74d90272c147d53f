/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Four narrow signals side by side in one of four times their rate, and back, by overlap and save.
 * Each passes flat up to 0.46 of its own rate on either side, and not at all beyond a half. Nothing
 * is delayed: narrow sample n lies at wide sample 4n.
 */
#ifndef DSP_FILTER_BANK_H
#define DSP_FILTER_BANK_H

#include <wiglan/samples.h>

#include "dsp/fft.h"

#define BANK_BANDS 4

/* It serves one thread at a time. */
struct filter_bank {
	struct fft wide[2], narrow[2]; /* by their direction */
	float *response;	       /* on the narrow FFT's bins */
	int centres[BANK_BANDS];       /* in the wide FFT's bins */
};

/* The bands' centres are at these @offsets, as shares of the wide rate, to within 1/16384. */
void filter_bank_init(struct filter_bank *b, struct pool *pool, const double *offsets);

/* Fills @wide. Each band has half of its amplitude there, so that four make up the power of one. */
void filter_bank_join(struct filter_bank *b, const struct wiglan_samples *wide,
		      const struct wiglan_samples *narrow);

/* Fills each of the four @narrow, which have the same count. */
void filter_bank_split(struct filter_bank *b, const struct wiglan_samples *narrow,
		       const struct wiglan_samples *wide);

#endif
