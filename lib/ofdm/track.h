/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tracking of the carrier's phase and the sample clock's drift from the pilots. Each is a Kalman
 * filter on a value and its rate, which averages over many symbols at low SNR and follows every
 * symbol, phase noise and all, at high SNR.
 */
#ifndef OFDM_TRACK_H
#define OFDM_TRACK_H

#include <wiglan/samples.h>

#include "ofdm/layout.h"

struct kalman {
	float value, rate; /* the rate is per sample */
	float value_variance, covariance, rate_variance;
	float walk; /* how far the value strays by itself in a step, rms */
};

void kalman_predict(struct kalman *k, float samples);

/* Takes in a measured @error of @variance, and returns how far the value moved. */
float kalman_update(struct kalman *k, float error, float variance);

/*
 * Revises @k by what is known of the step @samples @later, which has been revised itself, and
 * returns how far the value moved. This is the smoother of Rauch, Tung and Striebel.
 */
float kalman_revise(struct kalman *k, const struct kalman *later, float samples);

#define PILOT_PATTERNS 8

/* Four pilots at a time, in whatever vectors the compiler has. */
typedef float pilot_set __attribute__((vector_size(16)));
#define PILOT_SETS (OFDM_MAX_PILOTS / 4)

/* How to take one pattern of pilots from the antennas. */
struct pilot_view {
	pilot_set real[PILOT_SETS][WIGLAN_MAX_ANTENNAS], imag[PILOT_SETS][WIGLAN_MAX_ANTENNAS];
	cf32 responses[OFDM_MAX_PILOTS][WIGLAN_MAX_ANTENNAS]; /* how the pattern arrives */
	float strength, mean_slope, slope_spread;
};

struct tracker {
	const struct ofdm_layout *layout;
	const struct wiglan_matrix *noise;
	unsigned int antennas;
	struct kalman phase; /* radians */
	struct kalman delay; /* samples */

	unsigned int view_count, next_view;
	pilot_set slopes[PILOT_SETS]; /* radians for each sample of delay */
	unsigned int polarity_state;
	float polarity; /* of the last symbol's pilots */

	float stray;	 /* the mean square of the phase's steps, beyond what noise explains */
	double turned;	 /* the whole change in phase */
	float agreement; /* 1 for each symbol whose pilots were as predicted, about 0 for noise */
	unsigned int symbols;

	/* They take turns. They are last, since only those in use are ever cleared. */
	struct pilot_view views[PILOT_PATTERNS];
};

/* @channel is one column, and @noise is the covariance across the antennas, which must last. */
void tracker_start(struct tracker *t, const struct ofdm_layout *layout,
		   const struct wiglan_matrix *channel, const struct wiglan_matrix *noise);

/* From here on @layout's pilots arrive as the columns of @pilots do, in turn, times a polarity. */
void tracker_expect(struct tracker *t, const struct ofdm_layout *layout,
		    const struct wiglan_matrix *pilots, const struct wiglan_matrix *noise);

/* Keeps phase and timing as they are, for senders that follow this receiver's oscillator. */
static inline void tracker_hold(struct tracker *t)
{
	t->phase = (struct kalman){ 0 };
	t->delay = (struct kalman){ 0 };
}

/* A channel that has just been measured anew holds what error the phase and the delay had. */
static inline void tracker_rebase(struct tracker *t)
{
	t->phase.value_variance = t->phase.covariance = 0;
	t->delay.value_variance = t->delay.covariance = 0;
}

/* The variance of the phase's step from symbol to symbol, beyond what the layout allows for. */
static inline float tracker_phase_noise(const struct tracker *t)
{
	return fmaxf(t->phase.walk * t->phase.walk - t->layout->phase_walk * t->layout->phase_walk,
		     0);
}

/* Moves on to a symbol @samples after the last. */
void tracker_predict(struct tracker *t, float samples);

/* Takes the symbol's spectra, from a window @shift samples late and turned by @phase. */
void tracker_update(struct tracker *t, const struct wiglan_matrix *spectra, float shift,
		    float phase);

struct foreseen_pilots {
	cf32 values[OFDM_MAX_PILOTS][WIGLAN_MAX_ANTENNAS];
};

/* Gives the pilots that tracker_update() would find no error in. */
void tracker_foresee(const struct tracker *t, float shift, float phase,
		     struct foreseen_pilots *pilots);

/* In place of tracker_update(), for a symbol whose pilots are not to be trusted. */
void tracker_skip(struct tracker *t);

/* For a channel that moves: takes the pilots of the last @symbol, corrected, for how they now
 * arrive. */
void tracker_adapt(struct tracker *t, const struct wiglan_matrix *symbol);

/*
 * At the edge of range the pilots are too few to hold the clock, so the data's BPSK and QPSK points
 * serve too. @matched is the last symbol, corrected, through a filter that is matched to its one
 * stream and whitened. Its gain on each bin is then the @snr.
 */
void tracker_follow_data(struct tracker *t, const struct wiglan_matrix *matched, const float *snr,
			 const uint8_t *bits);

#endif
