/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the long training tells: a fine frequency, where the FFT window belongs, channel and noise.
 */
#ifndef OFDM_PREAMBLE_H
#define OFDM_PREAMBLE_H

#include "ofdm/demodulator.h"

/* Bins have about unit power. A noise-free recording is treated as if its noise were this. */
#define NOISE_FLOOR 1e-5f

#define PREFIX_STEPS 4

struct preamble {
	struct wiglan_matrix known; /* the conjugate of the long training */
	struct wiglan_matrix spectra;
	float taper[WIGLAN_MAX_BINS];

	int64_t start;			    /* of the burst, by its first strong path */
	int64_t window;			    /* the FFT window of the first long symbol */
	float noise[WIGLAN_MAX_ANTENNAS];   /* the variance in a bin */
	struct wiglan_matrix difference;    /* between the two symbols: noise, of twice the power */
	float weights[WIGLAN_MAX_ANTENNAS]; /* of their powers; below 1 for a noisy antenna */
	bool uneven;
	float snr;	/* over the whole band */
	float flatness; /* 1 if all bins are as strong, and 1 / bins for a tone */
	/* The power that interferes, with a prefix longer by this many quarters. */
	float spill[PREFIX_STEPS];

	/* The power at each delay after the strongest path, of which up to @floor is noise. */
	float profile[WIGLAN_MAX_BINS], floor;
	long first; /* the delay at which the prefix starts */
};

/* If antennas may be @uneven, one that is far noisier than the best counts for less. */
void preamble_init(struct preamble *p, struct pool *pool, const struct ofdm_layout *layout,
		   bool uneven);

/* Tunes @d, and gives the least-squares @channel, whose error has half the noise's variance. */
void preamble_measure(struct preamble *p, struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync, struct wiglan_matrix *channel);

#endif
