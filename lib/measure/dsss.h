/* SPDX-License-Identifier: GPL-2.0 */
/* The test of modulation accuracy for 802.11b. */
#ifndef MEASURE_DSSS_H
#define MEASURE_DSSS_H

#include "measure/measurement.h"
#include "measure/recording.h"

#define DSSS_WIDTH_HZ 22e6

/* After measure_power(). Returns false if there is no memory. */
bool measure_dsss(struct measurement *m, const struct reception *r, const struct excerpt *e,
		  struct measure_method method, struct pool *pool);

#endif
