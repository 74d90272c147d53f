/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Undoing what a radio has done to a burst since its training: a step in gain, samples that were
 * lost, and antennas whose phases wander apart. Each symbol's pilots are compared with what the
 * tracker foresees, before it is shown them.
 */
#ifndef OFDM_STEADY_H
#define OFDM_STEADY_H

#include "ofdm/track.h"

struct steadier {
	cf32 corrections[WIGLAN_MAX_ANTENNAS];	      /* of the steps so far */
	struct kalman phases[WIGLAN_MAX_ANTENNAS];    /* beyond the tracker's */
	unsigned int since_step[WIGLAN_MAX_ANTENNAS]; /* symbols, from 1; 0 before any */
	float misfit; /* of the latest pilots: 1 if noise explains it */
	float worst_misfit;
	unsigned int doubts; /* symbols in a row whose pilots made no sense */
};

enum steadiness {
	STEADY,
	SLIPPED,  /* the tracker's delay has been moved, and the symbol is to be read again */
	DOUBTFUL, /* its pilots would mislead the tracker */
};

void steadier_start(struct steadier *s, const struct tracker *t);

/* Moves on to a symbol @samples after the last. */
void steadier_predict(struct steadier *s, const struct tracker *t, float samples);

/* Takes out of a symbol's @spectra what is known so far. */
void steadier_apply(const struct steadier *s, struct wiglan_matrix *spectra);

/* Then takes out what its pilots show. @shift and @phase are as tracker_update() will get them. */
enum steadiness steadier_update(struct steadier *s, struct tracker *t,
				struct wiglan_matrix *spectra, float shift, float phase);

#endif
