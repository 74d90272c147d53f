/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One OFDM burst under test, and the steps that work on it. With X what the grid has on tone k, the
 * model of what has been received is
 *
 *	Y(k) = channel(k) (X(k) + image conj(X(-k)))
 */
#ifndef MEASURE_OFDM_ANALYSIS_H
#define MEASURE_OFDM_ANALYSIS_H

#include "dsp/fft.h"
#include "measure/ofdm/grid.h"
#include "measure/recording.h"

struct tone_channel {
	cf32 gain[WIGLAN_MAX_ANTENNAS][MOST_PORTS]; /* to each antenna, from each port */
};

struct analysis {
	struct grid grid;
	struct wiglan_samples samples;
	unsigned int antennas;
	unsigned int oversampling; /* of @samples */
	struct transforms {
		struct fft forward, inverse;
	} for_data, for_training;

	double origin; /* the sample at which the burst starts */
	double cfo;    /* in radians for each of the signal's own samples */
	double clock;  /* by what fraction the transmitter's is fast */
	cf32 images[MOST_PORTS];

	cf32 *received; /* [tone][symbol][antenna] */
	cf32 *carrier;	/* [symbol][antenna]: what lies on DC */
	float *phases;	/* that have been taken out of each symbol */
	struct tone_channel *channel;
	cf32 *equalised; /* as the grid's points */

	struct symbol_sums {
		cf32 match;   /* of Y conj(model) over the tones */
		cf32 moment;  /* of the same times the frequency */
		float power;  /* of the model, */
		float first;  /* times the frequency, */
		float second; /* and times its square */
		cf32 turn;
	} * sums;
	float *errors, *nearest_errors; /* by block */
};

static inline cf32 *received_at(const struct analysis *a, size_t tone, size_t symbol)
{
	return a->received + (tone * a->grid.symbol_count + symbol) * a->antennas;
}

static inline cf32 *equalised_at(const struct analysis *a, size_t tone, size_t block)
{
	return a->equalised + (tone * a->grid.blocks + block) * a->grid.code.points;
}

/* What an image of 1 would add to a port. */
static inline cf32 mirrored(const struct grid *g, size_t tone, size_t symbol, size_t port)
{
	int mirror = g->tones[tone].mirror;

	return mirror < 0 ? 0 : conjf(grid_sent(g, mirror, symbol)[port]);
}

/* symbols.c. Moves the origin so that the FFT windows lie where symbols disturb each other least.
 */
void analysis_place_windows(struct analysis *a, struct pool *pool);

/* Fills in what has been received, less the carrier offset and, if asked, the clock's. */
void analysis_transform(struct analysis *a, bool track_clock);

/* channel.c. Least squares on each tone by itself, from the first so many @symbols. */
void analysis_fit_channel(struct analysis *a, size_t symbols);

/*
 * Improves the images from the whole burst. Returns the variance that the least certain would have
 * in noise of power 1, or INFINITY if the burst does not determine them.
 */
double analysis_fit_images(struct analysis *a);

/* tracking.c. Turns each symbol from @first to @end back by its common phase. */
void analysis_track_phase(struct analysis *a, size_t first, size_t end, bool pilots_only);

/* After that: improves both offsets. Returns the clock's variance in noise of power 1. */
double analysis_fit_offsets(struct analysis *a, bool pilots_only);

/* The mean power by which a tone of data differs from the model. */
double analysis_noise(const struct analysis *a);

/* points.c. Zero forcing, after taking the images out if asked. */
void analysis_equalise(struct analysis *a, bool cancel_images);

/*
 * For points too dense to be decided under an image. It guesses the images from how each equalised
 * point goes with its mirror, and returns whether any stands out.
 */
bool analysis_guess_images(struct analysis *a);

/* The mean power by which a point that has lost all meaning differs from the nearest. */
double analysis_blind_error(const struct analysis *a);

/*
 * Forgets the known points of any block in which other bits were plainly sent, such as padding.
 * Bits that no FCS has shown to be @intact must fit nearly all blocks, or none is kept.
 */
void analysis_check_known(struct analysis *a, bool intact);

/* Gives every block that is not known its nearest points, and returns how many have changed. */
size_t analysis_decide(struct analysis *a);

#endif
