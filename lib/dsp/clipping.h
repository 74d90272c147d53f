/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Telling whether samples have been clipped, at whatever level: a converter may have fewer bits
 * than its file. Clipping piles I and Q up at their greatest value, where a signal's own are
 * rarest.
 */
#ifndef DSP_CLIPPING_H
#define DSP_CLIPPING_H

#include "dsp/samples.h"

/* It starts as zeros. The counts are of I and Q, in the runs that reach the top. */
struct clip_meter {
	float top;
	uint64_t at_top, just_below, above_half;
};

void clip_meter_add(struct clip_meter *m, const struct wiglan_samples *samples);

bool clip_meter_is_at_full_scale(const struct clip_meter *m);

/* If so, @m->at_top values were. */
bool clip_meter_is_clipped(const struct clip_meter *m);

#endif
