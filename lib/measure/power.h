/* SPDX-License-Identifier: GPL-2.0 */
/* What needs no demodulator: the level, the peaks, and the spectrum under the mask. */
#ifndef MEASURE_POWER_H
#define MEASURE_POWER_H

#include "measure/measurement.h"
#include "measure/recording.h"

/* Each is that of the worst antenna. Returns false if there is no memory. */
bool measure_power(struct measurement *m, const struct excerpt *e, struct pool *pool);

#endif
