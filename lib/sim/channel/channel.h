/* SPDX-License-Identifier: GPL-2.0 */
/* What happens to a burst between two radios: fading, loss, and the offset of their oscillators. */
#ifndef SIM_CHANNEL_CHANNEL_H
#define SIM_CHANNEL_CHANNEL_H

#include "sim/channel/convolver.h"
#include "sim/channel/fading.h"

#define LIGHT_M_PER_S 299792458.0

/* The converters' filters ring for this many samples before and after each sample. */
#define CHANNEL_RINGING 64

/* Fading that was drawn at one rate, for a radio at another, whose carrier is @offset_hz higher. */
struct channel_view {
	double drawn_rate_hz, rate_hz, offset_hz;
};

struct channel {
	struct pool pool;
	struct channel_view view;
	struct fading fading;
	struct convolvers own; /* unless it shares an air's */
	struct convolver *convolver;
	unsigned int ends[2];	   /* the antennas at the sending and the receiving end */
	int64_t epoch;		   /* the step of time for which the taps hold */
	struct displacement moved; /* and the step of the way */
	cf32 *taps;
	cf32 *echoes;	    /* the response of each tap's delay, if the fading lists delays */
	float *responses;   /* two planes for each path, worked out when it is first used */
	unsigned int fresh; /* a bit for each row that is up to date */
};

struct motion {
	struct displacement at, per_s;
};

/* A burst as a receiver meets it. Everything is given at the receiver's sample 0. */
struct arrival {
	struct wiglan_samples burst;
	uint64_t serial; /* if not 0, it names the burst, so that its listeners can share work */
	bool reverse;	 /* the channel is reciprocal: the other direction sees its transpose */
	bool filtered;	 /* what the carrier's offset pushes out of the band is lost, and does not
			    wrap */
	double time_s;
	double period_s; /* of the receiver's samples */
	double position; /* in the burst, in the sender's samples */
	double ratio;	 /* the sender's samples for each of the receiver's */
	double turns;	 /* the carrier's phase */
	double turns_per_sample;
	float gain;
	struct motion motion; /* of the two ends */
};

/*
 * Both return NULL if there is no memory, or a file of measurements cannot be read. The first has
 * four antennas at each end, of which a cable joins @antennas. The second is a part of that same
 * channel, with only the antennas in @ends, and it works in @shared, which must outlive it.
 */
struct channel *channel_create(const struct path_config *config, unsigned int antennas,
			       double rate_hz, uint64_t seed);
struct channel *channel_create_view(struct convolvers *shared, const struct path_config *config,
				    const unsigned int ends[2], struct channel_view view,
				    uint64_t seed);
void channel_destroy(struct channel *c);

/* Adds @count received samples to each of @antennas rows of @sum. */
void channel_apply(struct channel *c, const struct arrival *arrival, cf32 *sum, size_t stride,
		   unsigned int antennas, size_t count);

/* The fading alone, at a @frequency in turns a sample. For theory; no receiver is told it. */
cf32 channel_response(struct channel *c, double time_s, bool reverse, size_t to, size_t from,
		      double frequency);

/* Free space for the first metre and the path's exponent after it, unless the loss is given. */
double path_loss_db(const struct path_config *config, double freq_hz);
double path_delay_s(const struct path_config *config);

double thermal_noise_dbm(double bandwidth_hz);

#endif
