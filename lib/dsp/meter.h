/* SPDX-License-Identifier: GPL-2.0 */
/* The noise on each bin, from samples that may also have bursts in them. */
#ifndef DSP_METER_H
#define DSP_METER_H

#include <wiglan/samples.h>

#include "dsp/fft.h"

#define METER_BLOCKS 512 /* they give each bin to 0.3 dB rms */

struct noise_meter {
	unsigned int bins, antennas;
	size_t blocks;
	struct fft fft;
	float *powers; /* by antenna, bin and block */
};

void meter_init(struct noise_meter *m, struct pool *pool, unsigned int bins, unsigned int antennas);

/* Takes whole blocks, while there is room. A sample of full scale has the power @full_scale. */
void meter_add(struct noise_meter *m, const struct wiglan_samples *samples, double full_scale);

/*
 * The power of Gaussian noise that has this bin's median, which bursts hardly move; and the mean.
 */
double meter_noise(struct noise_meter *m, size_t antenna, size_t bin);
double meter_mean(const struct noise_meter *m, size_t antenna, size_t bin);

#endif
