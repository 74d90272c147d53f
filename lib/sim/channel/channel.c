// SPDX-License-Identifier: GPL-2.0
/*
 * Convolution by overlap and save. The blocks are cut on the sender's clock, so that all who hear a
 * burst use the same ones, and a sample does not depend on where its window starts.
 */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "sim/channel/channel.h"

/* The taps hold for a block, which is cut short if motion would turn a ray further than this. */
#define BLOCK_RADIANS 0.05
#define SHORTEST_HOP  32

/* In the frequency domain a delay is exact, whatever part of a sample it has. */
static void make_echoes(struct channel *c)
{
	size_t size = c->convolver->size;

	c->echoes = pool_alloc(&c->pool, c->fading.taps * size, sizeof(cf32));
	for (size_t tap = 0; c->echoes && tap < c->fading.taps; tap++) {
		double turns = c->view.offset_hz / c->view.rate_hz * c->fading.delays[tap];

		fft_delay(c->echoes + tap * size, size, c->fading.delays[tap], 1,
			  (float)(-TAU * remainder(turns, 1)));
	}
}

/* Makes the rest of a channel, once its ends and its fading are there. */
static struct channel *complete(struct channel *c, struct convolvers *convolvers)
{
	const struct fading *f = &c->fading;

	c->epoch = INT64_MIN;
	c->convolver = convolver_get(convolvers, 2 * (f->length + 2 * (size_t)CHANNEL_RINGING));
	if (c->convolver) {
		c->taps = pool_alloc(&c->pool, fading_values(f), sizeof(cf32));
		c->responses = pool_alloc(&c->pool, c->convolver->size * c->ends[0] * c->ends[1],
					  sizeof(cf32));
		if (f->delays)
			make_echoes(c);
	}
	if (c->convolver && !c->pool.failed)
		return c;
	channel_destroy(c);
	return NULL;
}

struct channel *channel_create(const struct path_config *config, unsigned int antennas,
			       double rate_hz, uint64_t seed)
{
	struct channel *c = calloc(1, sizeof(*c));

	if (!c)
		return NULL;
	c->ends[0] = c->ends[1] = WIGLAN_MAX_ANTENNAS;
	c->view = (struct channel_view){ rate_hz, rate_hz };
	fading_init(&c->fading, &c->pool, config, antennas, rate_hz, seed);
	return complete(c, &c->own);
}

struct channel *channel_create_view(struct convolvers *shared, const struct path_config *config,
				    const unsigned int ends[2], struct channel_view view,
				    uint64_t seed)
{
	struct channel *c = calloc(1, sizeof(*c));

	if (!c)
		return NULL;
	c->ends[0] = ends[0];
	c->ends[1] = ends[1];
	c->view = view;
	fading_init_part(&c->fading, &c->pool, config, ends, view.drawn_rate_hz, seed);
	if (view.rate_hz != view.drawn_rate_hz || view.offset_hz != 0)
		fading_resample(&c->fading, &c->pool, view.rate_hz / view.drawn_rate_hz);
	return complete(c, shared);
}

void channel_destroy(struct channel *c)
{
	if (!c)
		return;
	convolvers_release(&c->own);
	pool_release(&c->pool);
	free(c);
}

static double in_steps(double wavelengths)
{
	return rint(wavelengths * TAU / FADING_STEP_RADIANS) * FADING_STEP_RADIANS / TAU;
}

static void update_taps(struct channel *c, double time_s, struct displacement moved)
{
	double steps_per_s = fading_steps_per_s(&c->fading);
	int64_t epoch = llrint(time_s * steps_per_s);

	moved = (struct displacement){ in_steps(moved.travelled), in_steps(moved.receded) };
	if (epoch == c->epoch && moved.travelled == c->moved.travelled &&
	    moved.receded == c->moved.receded)
		return;
	c->epoch = epoch;
	c->moved = moved;
	c->fresh = 0;
	fading_taps_moved(&c->fading, epoch ? (double)epoch / steps_per_s : 0, moved, c->taps,
			  c->fading.taps);
}

static void respond(const struct channel *c, float *response, const cf32 *taps)
{
	size_t size = c->convolver->size;
	cf32 *sum = c->convolver->rows;

	if (!c->echoes) {
		convolver_respond(c->convolver, response, taps, c->fading.taps);
		return;
	}
	memset(sum, 0, size * sizeof(*sum));
	for (size_t tap = 0; tap < c->fading.taps; tap++)
		model.scale_add(sum, c->echoes + tap * size, taps[tap], size);
	dsp.split(response, response + size, sum, size);
}

static const float *response_of(struct channel *c, bool reverse, size_t to, size_t from)
{
	size_t row = reverse ? from : to, column = reverse ? to : from;
	size_t path = row * c->ends[0] + column;
	float *response = c->responses + 2 * path * c->convolver->size;

	if (!(c->fresh >> path & 1))
		respond(c, response, c->taps + (row * c->fading.columns + column) * c->fading.taps);
	c->fresh |= 1u << path;
	return response;
}

cf32 channel_response(struct channel *c, double time_s, bool reverse, size_t to, size_t from,
		      double frequency)
{
	size_t size = c->convolver->size, bin = fft_bin(lrint(frequency * (double)size), size);
	const float *response;

	if (from >= c->ends[reverse] || to >= c->ends[!reverse])
		return 0;
	update_taps(c, time_s, c->moved);
	response = response_of(c, reverse, to, from);
	return CMPLXF(response[bin], response[size + bin]);
}

/* A burst has mostly left the caches by the time that it is heard. */
static void prefetch(const struct wiglan_samples *burst, int64_t first, size_t count)
{
	size_t bytes = wiglan_sample_bytes(burst->format, burst->channels);
	size_t end = (size_t)CLAMP(first + (int64_t)count, 0, (int64_t)burst->count) * bytes;

	for (size_t at = (size_t)MAX(first, 0) * bytes; at < end; at += CACHE_LINE)
		__builtin_prefetch((const char *)burst->data + at);
}

/* The receiver's first sample that is at or after @position in the burst. */
static int64_t sample_at(const struct arrival *arrival, int64_t position)
{
	return (int64_t)ceil(((double)position - arrival->position) / arrival->ratio);
}

static struct displacement moved_by(const struct arrival *arrival, int64_t sample)
{
	const struct motion *m = &arrival->motion;
	double since_s = (double)sample * arrival->period_s;

	return (struct displacement){ m->at.travelled + m->per_s.travelled * since_s,
				      m->at.receded + m->per_s.receded * since_s };
}

/* The samples that a block gives. */
static int64_t hop_of(const struct channel *c, const struct arrival *arrival, int64_t lead)
{
	const int64_t size = (int64_t)c->convolver->size;
	double radians = TAU * arrival->motion.per_s.travelled * arrival->period_s;
	double most = CONVOLVER_USABLE * (double)size;

	if (radians > 0)
		most = fmin(most, fmax(BLOCK_RADIANS / radians, SHORTEST_HOP));
	return MIN(size - lead - CHANNEL_RINGING - 2, (int64_t)most) & -16;
}

static void convolve(struct channel *c, const struct arrival *arrival, cf32 *sum, size_t stride,
		     unsigned int antennas, size_t count)
{
	struct convolver *v = c->convolver;
	const int64_t size = (int64_t)v->size, lead = (int64_t)c->fading.length + CHANNEL_RINGING;
	const int64_t hop = hop_of(c, arrival, lead);
	int64_t block =
		(int64_t)fmax(floor((arrival->position + CHANNEL_RINGING) / (double)hop), 0);
	int64_t position = block * hop - CHANNEL_RINGING,
		end = (int64_t)arrival->burst.count + lead;

	if (position < end && sample_at(arrival, position) < (int64_t)count)
		dsp.phasors(v->carrier, 1, 0, (float)(TAU * arrival->turns_per_sample), hop + 16);

	for (; position < end && sample_at(arrival, position) < (int64_t)count; position += hop) {
		int64_t first = sample_at(arrival, position), middle = first + hop / 2;
		int64_t start = MAX(first, 0);
		int64_t stop = MIN(sample_at(arrival, MIN(position + hop, end)), (int64_t)count);
		double turns = arrival->turns + arrival->turns_per_sample * (double)first;
		int64_t input = position - lead, input_middle = input + size / 2;

		if (start >= stop)
			continue;
		update_taps(c, arrival->time_s + (double)middle * arrival->period_s,
			    moved_by(arrival, middle));
		convolver_load(v, &arrival->burst, arrival->serial, input);
		convolver_aim(
			v,
			arrival->position + arrival->ratio * (double)middle - (double)input_middle,
			arrival->ratio - 1, arrival->gain, (float)(TAU * remainder(turns, 1)));
		if (arrival->filtered)
			convolver_cut(v, arrival->turns_per_sample);
		for (size_t to = 0; to < antennas; to++) {
			const float *responses[WIGLAN_MAX_ANTENNAS], *output;

			for (size_t from = 0; from < arrival->burst.channels; from++)
				responses[from] = response_of(c, arrival->reverse, to, from);
			if (!arrival->serial)
				prefetch(&arrival->burst,
					 input + size + (int64_t)to * hop / antennas,
					 hop / antennas);
			output = convolver_run(v, responses) + (size - hop) / 2 + (start - first);
			model.mix_add(sum + to * stride + start, output, output + size,
				      v->carrier + (start - first), stop - start);
		}
	}
}

/* Without scattering, motion is a shift of the carrier and no more. */
void channel_apply(struct channel *c, const struct arrival *arrival, cf32 *sum, size_t stride,
		   unsigned int antennas, size_t count)
{
	struct arrival heard = *arrival;

	if (!c->fading.scattered) {
		heard.turns -= heard.motion.at.receded;
		heard.turns_per_sample -= heard.motion.per_s.receded * heard.period_s;
		heard.motion = (struct motion){ 0 };
	}
	convolve(c, &heard, sum, stride, antennas, count);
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
