/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The reference receiver of 802.11b's test: it follows the carrier and the clock, and samples each
 * chip in its middle. It has no matched filter and no equaliser.
 */
#ifndef MEASURE_CHIPS_H
#define MEASURE_CHIPS_H

#include "dsp/kernels.h"
#include "measure/recording.h"

#define PHASE_CHIPS ((size_t)64) /* that share an estimate of the phase */

struct chips {
	/* Turned so that the points lie on the diagonals, and those of the preamble have I = Q. */
	cf32 *seen;
	cf32 *ideal; /* the nearest point to each, of power 1 */
	size_t count;
	size_t skipped; /* at the start of the burst, where the power may still be rising */

	double cfo_hz, clock, clock_doubt;
	double first_phase, last_phase; /* of the carrier in the recording */
};

/* From the strongest antenna. Returns false if there is no memory. */
bool chips_recover(struct chips *c, const struct excerpt *e, double cfo_hz, struct pool *pool);

#endif
