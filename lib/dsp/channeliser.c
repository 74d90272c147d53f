// SPDX-License-Identifier: GPL-2.0
/* An eighth at each end of a block is left to the filter's ringing. */
#include <string.h>

#include "base/util.h"
#include "dsp/channeliser.h"

#define MOST_DENOMINATOR  500
#define FEWEST_CLOCK_BINS 1000
#define SLOPE_SHARE	  40

/* The fewest ticks of the clock that last a whole number of the stream's samples, or 0. */
static size_t common_period(double rate_hz, double clock_hz)
{
	for (size_t ticks = 1; ticks <= MOST_DENOMINATOR; ticks++)
		if (fabs(remainder((double)ticks * rate_hz / clock_hz, 1)) < 1e-9)
			return ticks;
	return 0;
}

bool channeliser_takes(double rate_hz, double clock_hz)
{
	return common_period(rate_hz, clock_hz);
}

/* Each spectrum is aligned for the FFT. */
static cf32 *spectrum(const struct channeliser *c, uint64_t block, size_t antenna)
{
	return c->spectra + (block % c->kept * c->antennas + antenna) * c->bins;
}

void channeliser_init(struct channeliser *c, struct pool *pool, double rate_hz, double clock_hz,
		      size_t antennas, size_t kept_ticks)
{
	size_t clock_bins = 8 * MAX(common_period(rate_hz, clock_hz), 1), slope_bins;

	while (clock_bins < FEWEST_CLOCK_BINS)
		clock_bins *= 2;
	slope_bins = clock_bins / SLOPE_SHARE;
	*c = (struct channeliser){
		.bins = lrint((double)clock_bins * rate_hz / clock_hz),
		.clock_bins = clock_bins,
		.bin_hz = clock_hz / (double)clock_bins,
		.antennas = antennas,
		.kept = DIV_ROUND_UP(kept_ticks, channeliser_hop(clock_bins)) + 2,
		.slope = pool_alloc(pool, slope_bins, sizeof(float)),
	};
	c->spectra = pool_alloc(pool, c->kept * antennas * c->bins, sizeof(cf32));
	fft_init(&c->forward, pool, c->bins, antennas, FFT_FORWARD);
	for (size_t i = 0; i < CHANNELISER_MULTIPLES; i++)
		fft_init(&c->inverse[i], pool, clock_bins << i, antennas, FFT_INVERSE);
	for (size_t i = 0; c->slope && i < slope_bins; i++)
		c->slope[i] = (float)(1 - cos(M_PI * (double)i / (double)slope_bins)) / 2;
}

void channeliser_add(struct channeliser *c, const struct wiglan_samples *in, uint64_t first)
{
	samples_read(c->forward.in, c->bins, in, channeliser_next_sample(c) - (int64_t)first,
		     c->bins);
	dsp.scale((float *)c->forward.in, (float *)c->forward.in, 1 / (float)c->bins,
		  2 * c->antennas * c->bins);
	fft_run_on(&c->forward, spectrum(c, c->blocks++, 0), c->forward.in);
}

/* Copies @count bins from @first on, round the circle. */
static void copy_bins(cf32 *out, const cf32 *in, long bins, long first, long count)
{
	long from = (first % bins + bins) % bins, before_end = MIN(count, bins - from);

	memcpy(out, in + from, before_end * sizeof(*out));
	memcpy(out + before_end, in, (count - before_end) * sizeof(*out));
}

/* A stream that is slower than its channel leaves the middle of @out empty. */
static void filter(const struct channeliser *c, cf32 *out, size_t size, const cf32 *in, long centre)
{
	long half = (long)MIN(size, c->bins) / 2;
	cf32 *lowest = out + size - half;

	copy_bins(out, in, (long)c->bins, centre, half);
	memset(out + half, 0, (size - 2 * half) * sizeof(*out));
	copy_bins(lowest, in, (long)c->bins, centre - half, half);
	for (size_t i = 0; i < c->clock_bins / SLOPE_SHARE; i++) {
		lowest[i] *= c->slope[i];
		out[half - 1 - i] *= c->slope[i];
	}
}

/* A block starts three quarters after the last, so the carrier of every fourth bin goes on
 * unbroken. */
double channeliser_nearest_hz(const struct channeliser *c, double offset_hz)
{
	return rint(offset_hz / (4 * c->bin_hz)) * 4 * c->bin_hz;
}

void channeliser_cut(struct channeliser *c, struct wiglan_samples *out, uint64_t first,
		     double offset_hz, unsigned int multiple)
{
	const struct fft *inverse = &c->inverse[__builtin_ctz(multiple)];
	size_t size = c->clock_bins * multiple;
	long centre = lrint(offset_hz / c->bin_hz);

	for (uint64_t block = first; block < c->blocks; block++) {
		for (size_t a = 0; a < c->antennas; a++)
			filter(c, inverse->in + a * size, size, spectrum(c, block, a), centre);
		fft_run(inverse);
		samples_write(out, out->count, inverse->out + size / 8, size,
			      channeliser_hop(size));
		out->count += channeliser_hop(size);
	}
}
