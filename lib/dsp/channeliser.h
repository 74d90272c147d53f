/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Cutting channels out of a wider stream, by overlap and save. The stream is transformed once, a
 * block at a time, and each channel then costs only a small inverse FFT.
 *
 * A channel's rate is 1, 2, 4 or 8 times a clock. Its filter is flat but for the last fortieth of
 * the clock at each edge, and adds no delay.
 */
#ifndef DSP_CHANNELISER_H
#define DSP_CHANNELISER_H

#include "dsp/fft.h"
#include "dsp/samples.h"

#define CHANNELISER_MULTIPLES 4

struct channeliser {
	size_t bins,
		clock_bins; /* of a block of the stream, and of a channel at the clock's rate */
	double bin_hz;
	size_t antennas, kept;
	struct fft forward, inverse[CHANNELISER_MULTIPLES];
	float *slope;
	cf32 *spectra;	 /* of the last @kept blocks, round a ring */
	uint64_t blocks; /* so far */
};

/* Whether the ratio of the rates is simple enough. Any two whole numbers of MS/s will do. */
bool channeliser_takes(double rate_hz, double clock_hz);

/* Keeps enough blocks for @kept_ticks of the clock. */
void channeliser_init(struct channeliser *c, struct pool *pool, double rate_hz, double clock_hz,
		      size_t antennas, size_t kept_ticks);

/* The samples that each block adds, where it has so many @bins. */
static inline size_t channeliser_hop(size_t bins)
{
	return bins / 4 * 3;
}

/* The first sample of the stream that the next block reads. It reads @c->bins. */
static inline int64_t channeliser_next_sample(const struct channeliser *c)
{
	return (int64_t)(c->blocks * channeliser_hop(c->bins)) - (int64_t)c->bins / 8;
}

/* Transforms the next block. @in starts with the stream's sample @first. */
void channeliser_add(struct channeliser *c, const struct wiglan_samples *in, uint64_t first);

/* The nearest offset at which a channel can be cut. They are up to a 250th of the clock apart. */
double channeliser_nearest_hz(const struct channeliser *c, double offset_hz);

/* Appends the blocks from @first on to @out, for the channel at such an offset. */
void channeliser_cut(struct channeliser *c, struct wiglan_samples *out, uint64_t first,
		     double offset_hz, unsigned int multiple);

#endif
