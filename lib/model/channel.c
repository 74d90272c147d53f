// SPDX-License-Identifier: GPL-2.0
/*
 * Convolution by overlap and save. The fraction of a sample between the two clocks, as it stands
 * in the middle of a block, is a slope in phase. What it drifts within the block is made up from
 * the signal's derivative: y(n + e) = y(n) + e y'(n). At 40 ppm the rest is below -60 dB.
 */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "dsp/samples.h"
#include "model/channel.h"

#define LIGHT_M_PER_S 299792458.0
/* Of the sample rate, on each side. A raised cosine takes the rest to zero. */
#define PASSBAND 0.46

static void design_filters(struct channel *c)
{
	for (size_t bin = 0; bin < c->size; bin++) {
		double frequency = fft_frequency(bin, c->size) / (double)c->size;
		double beyond = fmax(fabs(frequency) - PASSBAND, 0) / (0.5 - PASSBAND);

		c->passband[bin] = (float)((1 + cos(M_PI * beyond)) / 2 / (double)c->size);
		c->differentiator[bin] = (cf32)(I * TAU * frequency);
	}
}

struct channel *channel_create(const struct path_config *config, unsigned int antennas,
			       double rate_hz, uint64_t seed)
{
	struct channel *c = calloc(1, sizeof(*c));

	if (!c)
		return NULL;
	fading_init(&c->fading, &c->pool, config, antennas, rate_hz, seed);
	c->epoch = INT64_MIN;
	c->size = 1024;
	while (c->size < 2 * (c->fading.taps + 2 * (size_t)CHANNEL_RINGING))
		c->size *= 2;

	fft_init(&c->responses, &c->pool, c->size, FADING_PATHS, FFT_FORWARD);
	fft_init(&c->forward, &c->pool, c->size, WIGLAN_MAX_ANTENNAS, FFT_FORWARD);
	fft_init(&c->inverse, &c->pool, c->size, 1, FFT_INVERSE);
	fft_init(&c->derivative, &c->pool, c->size, 1, FFT_INVERSE);
	c->passband = pool_alloc(&c->pool, c->size, sizeof(cf32));
	c->differentiator = pool_alloc(&c->pool, c->size, sizeof(cf32));
	c->drift = pool_alloc(&c->pool, c->size, sizeof(cf32));
	c->scratch = pool_alloc(&c->pool, c->size, sizeof(cf32));
	if (c->pool.failed) {
		channel_destroy(c);
		return NULL;
	}
	design_filters(c);
	return c;
}

void channel_destroy(struct channel *c)
{
	if (c)
		pool_release(&c->pool);
	free(c);
}

static void update_responses(struct channel *c, double time_s)
{
	double steps_per_s = fading_steps_per_s(&c->fading);
	int64_t epoch = llrint(time_s * steps_per_s);

	if (epoch == c->epoch)
		return;
	c->epoch = epoch;
	fading_taps(&c->fading, epoch ? (double)epoch / steps_per_s : 0, c->responses.in, c->size);
	fft_run(&c->responses);
}

/* Leaves the spectra of the sender's samples around @middle, moved to the receiver's instants. */
static void transform_input(struct channel *c, const struct arrival *arrival, double middle,
			    size_t lead)
{
	double whole = floor(middle);

	samples_read(c->forward.in, c->size, &arrival->burst, (int64_t)whole - (int64_t)lead,
		     c->size);
	fft_run(&c->forward);
	fft_delay(c->scratch, c->size, (float)(whole - middle), arrival->gain, 0);
	dsp.mix(c->scratch, c->scratch, 0, c->passband, c->size);
	for (size_t from = 0; from < arrival->burst.channels; from++) {
		cf32 *spectrum = c->forward.out + from * c->size;

		dsp.mix(spectrum, spectrum, 0, c->scratch, c->size);
	}
}

static const cf32 *response_of(const struct channel *c, bool reverse, size_t to, size_t from)
{
	return c->responses.out + c->size * (reverse ? from * WIGLAN_MAX_ANTENNAS + to :
						       to * WIGLAN_MAX_ANTENNAS + from);
}

cf32 channel_response(struct channel *c, double time_s, bool reverse, size_t to, size_t from,
		      double frequency)
{
	update_responses(c, time_s);
	return response_of(c, reverse, to,
			   from)[fft_bin(lrint(frequency * (double)c->size), c->size)];
}

static void combine(struct channel *c, const struct arrival *arrival, size_t to)
{
	memset(c->inverse.in, 0, c->size * sizeof(cf32));
	for (size_t from = 0; from < arrival->burst.channels; from++)
		dsp.multiply_add(c->inverse.in, response_of(c, arrival->reverse, to, from),
				 c->forward.out + from * c->size, c->size);
	dsp.mix(c->derivative.in, c->inverse.in, 0, c->differentiator, c->size);
	fft_run(&c->inverse);
	fft_run(&c->derivative);
}

void channel_apply(struct channel *c, const struct arrival *arrival, cf32 *sum, size_t stride,
		   unsigned int antennas, size_t count)
{
	size_t lead = c->fading.taps + CHANNEL_RINGING, hop = c->size - lead - CHANNEL_RINGING;
	double creep = arrival->ratio - 1, centre = (double)hop / 2;
	double first = floor((-CHANNEL_RINGING - arrival->position) / arrival->ratio);
	double end =
		ceil(((double)(arrival->burst.count + lead) - arrival->position) / arrival->ratio);
	size_t stop = (size_t)CLAMP(end, 0, (double)count);

	for (size_t n = 0; n < hop; n++)
		c->drift[n] = (float)(creep * ((double)n - centre));

	for (size_t at = (size_t)CLAMP(first, 0, (double)count); at < stop; at += hop) {
		double turns = arrival->turns + arrival->turns_per_sample * (double)at;
		size_t length = MIN(hop, stop - at);

		update_responses(c, arrival->time_s + ((double)at + centre) * arrival->period_s);
		transform_input(c, arrival,
				arrival->position + arrival->ratio * (double)at + creep * centre,
				lead);
		dsp.phasors(c->scratch, 1, (float)(TAU * remainder(turns, 1)),
			    (float)(TAU * arrival->turns_per_sample), length);
		for (size_t to = 0; to < antennas; to++) {
			combine(c, arrival, to);
			dsp.multiply_add(c->inverse.out + lead, c->derivative.out + lead, c->drift,
					 length);
			dsp.multiply_add(sum + to * stride + at, c->inverse.out + lead, c->scratch,
					 length);
		}
	}
}

double path_loss_db(const struct path_config *config, double freq_hz)
{
	if (!isnan(config->loss_db))
		return config->loss_db;
	return 20 * log10(2 * TAU * freq_hz / LIGHT_M_PER_S) +
	       10 * config->exponent * log10(config->distance_m);
}

double path_delay_s(const struct path_config *config)
{
	return config->distance_m / LIGHT_M_PER_S;
}

double thermal_noise_dbm(double bandwidth_hz)
{
	return -174 + power_to_db(bandwidth_hz);
}
