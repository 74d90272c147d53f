/* SPDX-License-Identifier: GPL-2.0 */
/* The level of a burst. */
#ifndef DSP_LEVEL_H
#define DSP_LEVEL_H

#include <wiglan/samples.h>

/* The mean level in each channel at which a radio sends its set power. */
#define NOMINAL_DBFS (-15)

/* Scales a burst, which must not be silent, to that level. Peaks beyond full scale are clipped. */
void level_make_nominal(const struct wiglan_samples *burst);

#endif
