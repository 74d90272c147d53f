/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A signal analyser for transmitters. The receivers only find the bursts and decode their bits; all
 * else comes from the recording's own samples.
 */
#ifndef MEASURE_ANALYSER_H
#define MEASURE_ANALYSER_H

#include "measure/measurement.h"
#include "measure/recording.h"

/* Why a burst cannot be measured, or NULL. Another transmitter is on the air until @busy_s. */
const char *measure_obstacle(const struct heard *h, double busy_s);

/* For the burst that has just been heard. After any outcome @m must be released. */
int measure_burst(struct measurement *m, struct iq_reader *recording, const struct heard *h,
		  struct measure_method method, struct wiglan_error *err);

#endif
