/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The recording's own samples. The receivers get them filtered and cleaned, which hides flaws, so
 * the files are read a second time.
 */
#ifndef MEASURE_RECORDING_H
#define MEASURE_RECORDING_H

#include "input/input.h"

/* The samples round one burst, as cf32, with its channel at the centre. */
struct excerpt {
	struct wiglan_samples samples;
	double rate_hz;
	double start, length; /* of the burst, in those samples, as the receiver has placed it */
	double reach_hz;      /* from the centre to the recording's further edge */
	double offset_hz;     /* of the channel from the recording's centre */
};

/* A pipe can be read only once. This copies each to a temporary file, which lasts with @pool. */
int recording_spool(struct input_options *o, struct pool *pool, struct wiglan_error *err);

/* Opens the files that @in has. After any outcome @r must be closed. */
int recording_open(struct iq_reader *r, const struct input *in, struct wiglan_error *err);

/* Bursts must be asked for in the order of their starts. */
int recording_cut(struct iq_reader *r, const struct heard *h, struct excerpt *e, struct pool *pool,
		  struct wiglan_error *err);

/* The same samples at another rate. Returns false if there is no memory. */
bool excerpt_resample(struct excerpt *out, const struct excerpt *in, double rate_hz,
		      struct pool *pool);

#endif
