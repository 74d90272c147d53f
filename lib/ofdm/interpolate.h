/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The channel on bins that a training has left out, each from its nearest measured neighbours by a
 * short Wiener filter. Unlike smooth.h it suits any few bins of a large FFT.
 */
#ifndef OFDM_INTERPOLATE_H
#define OFDM_INTERPOLATE_H

#include "dsp/matrix.h"

struct interpolation {
	const uint8_t *measured; /* by the bins of the estimate */
	const uint8_t *wanted;	 /* by those of the result, which may be 2 or 4 times as many */
	float reach;		 /* samples: how far paths may lie from their mean delay */
	float variance;		 /* of the estimate's error */
	bool smooths;		 /* the measured bins are filtered too */
};

/* The mean delay of one column, in samples from the start of the FFT window. */
float channel_delay(const struct wiglan_matrix *channel, size_t column);

/*
 * Shortens the reach to what predicts each measured bin best from its neighbours. The @estimate
 * must not have been smoothed, and is left as it was.
 */
void interpolation_fit(struct interpolation *how, struct wiglan_matrix *estimate,
		       unsigned int bins);

/* @result has its number of bins set, and is zero where it is not wanted. @estimate is spoilt. */
void interpolate_channel(struct wiglan_matrix *result, struct wiglan_matrix *estimate,
			 const struct interpolation *how);

#endif
