/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Smoothing a channel estimate across bins: a Wiener filter whose delay profile is learnt from
 * the estimate itself, so that it suits a cable and a hall alike.
 */
#ifndef OFDM_SMOOTH_H
#define OFDM_SMOOTH_H

#include <wiglan/samples.h>

#include "dsp/matrix.h"

#define SMOOTH_MAX_GAPS 96

struct smoother {
	struct wiglan_matrix taps, error; /* of each path */

	float noise_share[WIGLAN_MAX_FFT]; /* how much of the power at each delay is error */
	size_t gap_count;
	size_t gaps[SMOOTH_MAX_GAPS];
	double complex gap_system[SMOOTH_MAX_GAPS * SMOOTH_MAX_GAPS];
	double complex changes[SMOOTH_MAX_GAPS * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS];
};

/* For channels of up to @bins. */
void smoother_init(struct smoother *s, struct pool *pool, size_t bins);

/* As struct wiglan_estimator describes. At most SMOOTH_MAX_GAPS bins may be unmeasured. */
void smoother_run(struct smoother *s, struct wiglan_matrix *channel, const uint8_t *measured,
		  const float *variance);

#endif
