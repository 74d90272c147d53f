/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Steady tones, such as a radio's spurs and its DC, are measured and subtracted. Each block counts
 * in inverse proportion to its power, so the gaps between bursts tell most and a burst is not
 * mistaken for a tone.
 */
#ifndef PHY_BAND_TONES_H
#define PHY_BAND_TONES_H

#include <stdbool.h>

#include "dsp/fft.h"
#include "phy/band/segment.h"

struct tone_remover {
	struct fft survey; /* of samples, to find a tone */
	struct fft zoom;   /* of blocks, for its exact frequency */
	size_t zoom_bins;
	float *power;	     /* the peak of each zone of the survey */
	cf32 *wave, *turned; /* one block of the tone, and that times i */
	bool keeps_dc;

	/* For each block. */
	float *weights, *weight_sums;
	cf32 *seen, *sums; /* the tone's amplitude, as that block shows it */
	cf32 *amplitudes;  /* as all of them do */
};

void tone_remover_init(struct tone_remover *t, struct pool *pool, size_t block, size_t most_blocks,
		       bool keeps_dc);

/* Returns whether there were any. */
bool remove_tones(struct tone_remover *t, struct segment *s);

#endif
