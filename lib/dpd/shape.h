/* SPDX-License-Identifier: GPL-2.0 */
/* What a transmitter's bursts are like. Its corrections and its probes are made to suit them. */
#ifndef DPD_SHAPE_H
#define DPD_SHAPE_H

#include <stdbool.h>

#include "base/util.h"

#define SHAPE_NOMINAL_DBFS (-15)
#define SHAPE_WIDEST_EDGE  (58.0f / 128)

/* Outphasing has a highest amplitude, and plain OFDM is lowered to this for an EVM near -40 dB. */
#define OUTPHASING_PEAK_DB 9

/* All zeros is plain OFDM of the widest band. */
struct burst_shape {
	float edge;	/* the highest frequency, in turns a tick */
	float peak_db;	/* over the mean, if the waveform keeps its peaks down */
	bool outphased; /* its one antenna is the combiner of two chains */
};

static inline float shape_edge(const struct burst_shape *s)
{
	return s->edge > 0 ? s->edge : SHAPE_WIDEST_EDGE;
}

/* The constant amplitude of an outphasing branch, in units of full scale. */
static inline float shape_branch_amplitude(const struct burst_shape *s)
{
	return (float)db_to_amplitude(SHAPE_NOMINAL_DBFS +
				      (s->peak_db > 0 ? s->peak_db : OUTPHASING_PEAK_DB));
}

#endif
