/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One OFDM symbol as the amplifiers see it: oversampled, on every antenna. Each way of reducing
 * peaks looks at these samples, and changes the points that make them.
 */
#ifndef PAPR_ENVELOPE_H
#define PAPR_ENVELOPE_H

#include "dsp/fft.h"
#include "dsp/matrix.h"

#define MAX_OVERSAMPLING 8

/* The antennas send @mapping times @points, plus @pilots. */
struct symbol_parts {
	struct wiglan_matrix *points;	     /* a row for each stream; only these are changed */
	const struct wiglan_matrix *mapping; /* its columns are orthogonal */
	const struct wiglan_matrix *pilots;  /* a row for each antenna */
	/*
	 * On each bin of each stream, an axis has the levels +-1, +-3... times @unit, @half of them
	 * on either side. A bin that carries nothing has a unit of 0.
	 */
	const float *unit[WIGLAN_MAX_ANTENNAS];
	const float *half[WIGLAN_MAX_ANTENNAS][2];
};

struct envelope {
	size_t bins, samples, antennas;
	struct wiglan_matrix planes;	/* the samples, with a row for each antenna */
	cf32 *rows;			/* the same interleaved, and then the input */
	struct wiglan_matrix spectra;	/* a row for each antenna */
	struct wiglan_matrix unmapping; /* from the FFT's output to the streams */
	struct wiglan_matrix pull;	/* a row for each stream */
	struct wiglan_matrix saved;	/* room for a search to keep points in */
	float power;			/* the mean, over samples and antennas */
	float peak;			/* the highest power on any antenna */
};

/* @oversampling is a power of two, up to MAX_OVERSAMPLING. */
void envelope_init(struct envelope *e, struct pool *pool, unsigned int bins,
		   unsigned int oversampling);

/* Works out the samples, their power and their peak from a column of bins, or from its parts. */
void envelope_of_spectra(struct envelope *e, const struct wiglan_matrix *spectra);
void envelope_of_parts(struct envelope *e, const struct symbol_parts *parts);

/* Works out only the @planes. */
void envelope_planes_of_parts(struct envelope *e, const struct symbol_parts *parts);

static inline cf32 *envelope_samples(const struct envelope *e, size_t antenna)
{
	return e->rows + antenna * e->samples;
}

static inline float envelope_papr(const struct envelope *e)
{
	return e->peak / e->power;
}

/*
 * The way back. Write a signal for each antenna in turn to envelope_input(), and let
 * envelope_analyse() take its bins. Then envelope_pull() leaves in @pull the change of the points
 * that comes nearest to making those signals, under the mapping that was set.
 */
static inline cf32 *envelope_input(const struct envelope *e)
{
	return envelope_samples(e, WIGLAN_MAX_ANTENNAS);
}

void envelope_set_mapping(struct envelope *e, const struct wiglan_matrix *mapping);
/* Returns the whole spectrum, as one element. */
struct wiglan_matrix envelope_analyse(struct envelope *e, size_t antenna);
/* The same for the antenna's signal as peaks.steepen() leaves it. */
void envelope_analyse_peaks(struct envelope *e, size_t antenna);
void envelope_pull(struct envelope *e);

#endif
