/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Fast convolution of one block of a burst, read at another clock's instants. A convolver holds
 * nothing that belongs to one channel, so all the channels of an air share one of each size.
 */
#ifndef SIM_CHANNEL_CONVOLVER_H
#define SIM_CHANNEL_CONVOLVER_H

#include "dsp/fft.h"
#include "sim/channel/kernels.h"

#define CONVOLVER_SMALLEST 1024
#define CONVOLVER_SIZES	   4   /* each twice the last */
#define CONVOLVER_USABLE   0.8 /* the middle part of a block, in which drift is made up for */

#define CONVERTER_PASSBAND 0.46 /* of the sample rate, on each side */

/* Of the converters' filters, in turns a sample. A raised cosine takes the passband to zero. */
static inline float converter_gain(double frequency)
{
	double beyond = (fabs(frequency) - CONVERTER_PASSBAND) / (0.5 - CONVERTER_PASSBAND);

	return beyond <= 0 ? 1 : beyond >= 1 ? 0 : (float)(1 + cos(M_PI * beyond)) / 2;
}

struct convolver {
	size_t size;
	/* The floats are in planes, as a struct wiglan_matrix has them. */
	float *frequency, *passband, *unity;
	float *spectra, *common, *weighted, *output; /* scratch */
	cf32 *rows, *carrier;			     /* likewise */
	struct kept_block *kept;
	float *kept_spectra;
	struct combining block;
	float skew_taps[SKEW_TAPS];
};

/* Zeroed to start with. Each size is made when first needed. */
struct convolvers {
	struct pool pool;
	struct convolver sizes[CONVOLVER_SIZES];
	bool keep_spectra; /* of bursts, because several listeners will want each */
};

/* The smallest of at least @size, or NULL. */
struct convolver *convolver_get(struct convolvers *set, size_t size);
void convolvers_release(struct convolvers *set);

/* Gives the response, on the convolver's bins, of @count taps. */
void convolver_respond(struct convolver *c, float *response, const cf32 *taps, size_t count);

/* Takes the block of @burst from sample @first on. Unless @serial is 0, it names the burst. */
void convolver_load(struct convolver *c, const struct wiglan_samples *burst, uint64_t serial,
		    int64_t first);

/* Output n is to be the block at n + @shift + @creep * (n - size / 2), times @gain e^(i @phase). */
void convolver_aim(struct convolver *c, double shift, double creep, float gain, float phase);

/* After that: takes out what a carrier offset will push out of the receiver's band. */
void convolver_cut(struct convolver *c, double turns_per_sample);

/* Returns the output, given a response for each of the burst's channels. */
const float *convolver_run(struct convolver *c, const float *const *responses);

#endif
