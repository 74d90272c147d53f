/* SPDX-License-Identifier: GPL-2.0 */
/* The test of modulation accuracy, for every OFDM format of 802.11 and for the wiglan waveform. */
#ifndef MEASURE_OFDM_OFDM_H
#define MEASURE_OFDM_OFDM_H

#include "measure/measurement.h"
#include "measure/recording.h"

/* For the burst that has just been received. Returns false if there is no memory. */
bool measure_ofdm(struct measurement *m, const struct reception *r, const struct excerpt *e,
		  struct measure_method method, struct pool *pool);

#endif
