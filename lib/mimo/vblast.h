/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Ordered successive cancellation. Deciding one stream, cancelling it from what was received and
 * filtering anew comes to the same as correcting the others' MMSE estimates by that stream's error,
 * in proportion to their covariance with it. So this works on the output of the linear detector.
 * A doubtful decision is cancelled only in part, so that it does not spoil the others' LLRs.
 */
#ifndef MIMO_VBLAST_H
#define MIMO_VBLAST_H

#include <wiglan/samples.h>

#include "dsp/matrix.h"

/* The constellations of one stream, as struct constellation has them. */
struct lattice {
	const float *unit;
	const float *half[2];
};

struct vblast {
	struct vblast_bin {
		uint8_t order[WIGLAN_MAX_ANTENNAS];
		cf32 feedback[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS]; /* [decided][other] */
		float unit[WIGLAN_MAX_ANTENNAS], spacing[WIGLAN_MAX_ANTENNAS];
		float half[WIGLAN_MAX_ANTENNAS][2];
	} bins[WIGLAN_MAX_FFT];
};

/*
 * Puts the stream with the most margin first, on each bin and at each step. The diagonal of @error,
 * the MMSE covariance, becomes each stream's error at its own step.
 */
void vblast_prepare(struct vblast *v, struct wiglan_matrix *error, const struct lattice *lattices);

/* Turns the MMSE estimates into those that each stream has at its own step. */
void vblast_cancel(const struct vblast *v, struct wiglan_matrix *points);

#endif
