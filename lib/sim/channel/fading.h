/* SPDX-License-Identifier: GPL-2.0 */
/* The taps of a MIMO channel, as a function of time, of motion and of a seed alone. */
#ifndef SIM_CHANNEL_FADING_H
#define SIM_CHANNEL_FADING_H

#include <wiglan/samples.h>

#include "base/pool.h"
#include "config/scenario.h"
#include "dsp/kernels.h"
#include "sim/channel/lamps.h"

#define FADING_PATHS ((size_t)WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS)
#define FADING_RAYS  16

/* How far the fastest ray turns before the taps need working out anew. */
#define FADING_STEP_RADIANS 0.003

/* In wavelengths since time 0: how far both ends have gone, and how much further apart they are. */
struct displacement {
	double travelled, receded;
};

struct fading {
	size_t rows, columns; /* the antennas at the receiving and the sending end */
	size_t taps;
	float *delays; /* of the taps, in samples; NULL if they lie one sample apart */
	size_t length; /* in samples */
	size_t rays;
	double doppler_hz;
	double dwell_s; /* if not 0, the rays are measured packets, which take turns */
	double shift_hz[FADING_RAYS + 1]; /* the last is the direct ray's */
	float heading[FADING_RAYS];	  /* the cosine of each ray's angle to the way of travel */
	bool scattered;			  /* if not, it has no such rays */
	cf32 *gains;			  /* [ray][path][tap] */
	struct lamps lamps;
};

/* A cable joins the first @antennas at each end, one to one. Other channels join all to all. */
void fading_init(struct fading *f, struct pool *pool, const struct path_config *config,
		 unsigned int antennas, double rate_hz, uint64_t seed);

/* The same fading, for only the first @ends[0] sending and @ends[1] receiving antennas or more. */
void fading_init_part(struct fading *f, struct pool *pool, const struct path_config *config,
		      const unsigned int ends[2], double rate_hz, uint64_t seed);

/* Counts the delays in samples of @ratio times the rate that the fading was drawn at. */
void fading_resample(struct fading *f, struct pool *pool, double ratio);

/* How many samples the taps of a path of this kind span. */
size_t fading_length(const struct path_config *config, double rate_hz);

static inline size_t fading_values(const struct fading *f)
{
	return f->rows * f->columns * f->taps;
}

/* The taps change at most this many times a second. */
double fading_steps_per_s(const struct fading *f);

/* Writes the taps of path columns * to + from into row after row of @stride. */
void fading_taps_moved(const struct fading *f, double time_s, struct displacement moved, cf32 *rows,
		       size_t stride);

static inline void fading_taps(const struct fading *f, double time_s, cf32 *rows, size_t stride)
{
	fading_taps_moved(f, time_s, (struct displacement){ 0 }, rows, stride);
}

#endif
