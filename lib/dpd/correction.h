/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a transmitter does to a finished burst to undo its front end, last flaw first:
 *
 *   back-off -> crosstalk -> oversampling -> ceiling -> memory -> curve -> mixer -> DAC
 *
 * With outphasing it is split into branches, whether or not there is anything to correct:
 *
 *   oversampling -> ceiling -> two branches -> their gains -> mixers -> DACs
 */
#ifndef DPD_CORRECTION_H
#define DPD_CORRECTION_H

#include <stdint.h>

#include "dpd/curve.h"
#include "dpd/limiter.h"
#include "dpd/polynomial.h"
#include "dpd/shape.h"

#define UNMIXING_TAPS  48
#define UNMIXING_EARLY 12 /* of them come before the one without delay */

enum correction_part {
	CORRECT_IQ, /* imbalance and DC */
	CORRECT_AMPLIFIER,
	CORRECT_MEMORY,
	CORRECT_CROSSTALK,
	CORRECT_OUTPHASING, /* the mismatch of the branches; it goes with no other part but iq */
	CORRECTION_PARTS,
};

extern const char *const correction_part_names[CORRECTION_PARTS];

/* The amplifier's amplitudes are in square roots of milliwatts, so they hold at any power. */
struct chain_correction {
	cf32 image, dc; /* the mixer is given x + image * conj(x) + dc, in units of full scale */
	cf32 branch;	/* the factor for its outphasing branch */
	struct gain_curve amplifier; /* as measured, with a small-signal gain of 1 */
	struct polynomial memory;    /* is added to the signal */
	cf32 unmixing[WIGLAN_MAX_ANTENNAS][UNMIXING_TAPS]; /* from each chain into this one */
};

struct correction {
	unsigned int parts; /* a bit for each that is to be applied */
	unsigned int chains, oversampling;
	uint32_t freq_khz, rate_hz; /* that it was measured at */
	float ceiling;	 /* to which peaks are lowered before predistortion; 0 if they are not */
	float most_rms;	 /* a stronger drive is backed off to this; 0 if none is */
	float imbalance; /* that the branches keep at the combiner, as outphase_split() takes it */
	struct chain_correction chain[WIGLAN_MAX_ANTENNAS];
};

/* Sets the terms of a chain's memory polynomial, with no weight on any. It needs the curve. */
void correction_init_memory(struct correction *c, size_t chain);

/* For a card that sends full scale with @amplitude on each chain. */
float correction_backoff_db(const struct correction *c, float amplitude);

static inline bool correction_has(const struct correction *c, enum correction_part part)
{
	return c->parts >> part & 1;
}

/* The samples a tick that it needs. Linear corrections do with one. */
static inline unsigned int correction_oversampling(const struct correction *c)
{
	return c->parts & (1 << CORRECT_AMPLIFIER | 1 << CORRECT_OUTPHASING) ? c->oversampling : 1;
}

struct corrector {
	struct correction correction;
	struct gain_curve predistortion[WIGLAN_MAX_ANTENNAS];
	float saturation; /* of the weakest amplifier; INFINITY unless one was seen to saturate */
	struct limiter limiter;
	struct oversampler oversampler;
	cf32 *responses; /* of the unmixing, [to][from][bin] */
	cf32 *spectra, *rows, *scratch;
};

/* It starts with nothing to correct. */
void corrector_init(struct corrector *c, struct pool *pool);
void corrector_set(struct corrector *c, const struct correction *correction);

/* How one burst is sent. */
struct correcting {
	struct burst_shape shape;
	float amplitude; /* of full scale on each chain, in square roots of milliwatts */
	float backoff_db;
	bool rests; /* no part of the correction is applied */
};

/* Fills @out, which has 1, 2 or 4 times the samples of @in, and two channels for outphasing. */
void corrector_apply(struct corrector *c, const struct correcting *how,
		     const struct wiglan_samples *in, const struct wiglan_samples *out);

#endif
