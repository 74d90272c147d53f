/* SPDX-License-Identifier: GPL-2.0 */
/* The level of a burst. */
#ifndef DSP_LEVEL_H
#define DSP_LEVEL_H

#include <wiglan/samples.h>

/* The mean level in each channel at which a radio sends its set power. */
#define NOMINAL_DBFS (-15)

/* Scales a burst, which must not be silent, to that level. Peaks beyond full scale are clipped. */
void level_make_nominal(const struct wiglan_samples *burst);

/* The mean over the channels, and over blocks that lie evenly among the samples. */
float level_mean_dbfs(const struct wiglan_samples *in);

#endif
