// SPDX-License-Identifier: GPL-2.0
/*
 * Overlap and save, with FFTs of two sizes: the bins of a block move up or down, those that the
 * receiver's filter passes are kept, and an inverse FFT of the other size gives the new rate.
 *
 * What is radiated has one sample a tick, and so holds only the sender's own band. The skirts on
 * each side of it come from the amplifiers' output at four samples a tick, and are worked out only
 * for a receiver that they reach.
 */
#include <string.h>

#include "base/util.h"
#include "dsp/samples.h"
#include "sim/channel/channel.h"
#include "sim/channel/translator.h"

/* Of a block at the lower of the two rates. */
#define SHORTEST_BLOCK 1024
#define LONGEST_PERIOD 4096

/* The ratio of the rates as a fraction: exact if it can be, and otherwise the nearest. */
static void choose_sizes(struct translator *t)
{
	double ratio = (double)MAX(t->from_hz, t->to_hz) / MIN(t->from_hz, t->to_hz);
	double least_error = INFINITY;
	size_t shorter = 1, longer;

	for (size_t size = 1; size <= LONGEST_PERIOD && least_error > 1e-12; size++) {
		double error = fabs(rint((double)size * ratio) / (double)size - ratio);

		if (error < least_error) {
			least_error = error;
			shorter = size;
		}
	}
	for (longer = lrint((double)shorter * ratio); shorter < SHORTEST_BLOCK; shorter *= 2)
		longer *= 2;
	t->in_size = t->from_hz < t->to_hz ? shorter : longer;
	t->out_size = t->from_hz < t->to_hz ? longer : shorter;
}

bool translator_init(struct translator *t, uint32_t from_hz, uint32_t to_hz)
{
	*t = (struct translator){ .from_hz = from_hz, .to_hz = to_hz };
	choose_sizes(t);
	t->stride = roundup(MAX(OVERSAMPLE_MOST * t->in_size, t->out_size), CACHE_LINE);
	fft_init(&t->band, &t->pool, t->in_size, 1, FFT_FORWARD);
	fft_init(&t->skirts, &t->pool, OVERSAMPLE_MOST * t->in_size, 1, FFT_FORWARD);
	fft_init(&t->inverse, &t->pool, t->out_size, 1, FFT_INVERSE);
	t->rows = pool_alloc(&t->pool, WIGLAN_MAX_ANTENNAS * t->stride, sizeof(cf32));
	t->spectra = pool_alloc(&t->pool, WIGLAN_MAX_ANTENNAS * t->stride, sizeof(cf32));
	t->ramp = pool_alloc(&t->pool, t->stride, sizeof(cf32));
	if (!t->pool.failed)
		return true;
	translator_release(t);
	return false;
}

void translator_release(struct translator *t)
{
	pool_release(&t->pool);
	*t = (struct translator){ 0 };
}

double emission_reach(const struct frontend *f, const struct emission *e)
{
	return f->amplifier.model == AMPLIFIER_IDEAL && e->oversampling == 1 ?
		       0.5 :
		       0.5 * OVERSAMPLE_MOST;
}

/* The remainder that is never negative. */
static int64_t modulo(int64_t value, size_t size)
{
	int64_t rest = value % (int64_t)size;

	return rest < 0 ? rest + (int64_t)size : rest;
}

struct block {
	int64_t tick;	      /* of what is radiated, at or just before the block's first sample */
	double late_ticks;    /* from there to that sample */
	double turns;	      /* of the shift, at that sample */
	long lowest, highest; /* the sender's bins that the receiver passes */
};

static struct block block_at(const struct translator *t, const struct translation *job,
			     int64_t sample)
{
	const int64_t out_size = (int64_t)t->out_size, time = sample * (int64_t)t->in_size;
	long sent = lrint(emission_reach(job->frontend, job->sent) * (double)t->in_size) - 1;
	long passed = (long)(t->out_size - 1) / 2;

	return (struct block){
		.tick = (time - modulo(time, t->out_size)) / out_size,
		.late_ticks = (double)modulo(time, t->out_size) / (double)out_size,
		.turns = (double)modulo(job->shift_bins * sample, t->out_size) / (double)out_size,
		.lowest = MAX(-sent, -passed - job->shift_bins),
		.highest = MIN(sent, passed - job->shift_bins),
	};
}

/* Adds the band or the skirts, whose samples are in the rows, to the spectra. */
static void add_part(struct translator *t, const struct translation *job, const struct block *b,
		     bool skirts)
{
	const struct fft *fft = skirts ? &t->skirts : &t->band;
	const long size = (long)t->in_size * (skirts ? OVERSAMPLE_MOST : 1);
	const long lowest = MAX(b->lowest, -(size - 1) / 2);
	const long highest = MIN(b->highest, (size - 1) / 2);
	const double step = b->late_ticks / (double)t->in_size;

	if (lowest > highest)
		return;
	dsp.phasors(t->ramp, 1 / (float)size, (float)(TAU * (b->turns + step * (double)lowest)),
		    (float)(TAU * step), highest - lowest + 1);
	for (long k = lowest; k <= highest; k++) {
		float own = converter_gain((double)k / (double)t->in_size);

		t->ramp[k - lowest] *=
			(skirts ? 1 - own : own) *
			converter_gain((double)(k + job->shift_bins) / (double)t->out_size);
	}
	for (size_t chain = 0; chain < job->radiated.channels; chain++) {
		fft_run_on(fft, fft->out, t->rows + chain * t->stride);
		/* A run of bins ends where either spectrum wraps round. */
		for (long k = lowest, run; k <= highest; k += run) {
			long from = modulo(k, size), to = modulo(k + job->shift_bins, t->out_size);

			run = MIN(highest - k + 1, MIN(size - from, (long)t->out_size - to));
			dsp.multiply_add(t->spectra + chain * t->stride + to, fft->out + from,
					 t->ramp + (k - lowest), run);
		}
	}
}

/* The loopback is tapped before the combiner, and before the phase noise, which skirts can lack. */
static void read_skirts(struct translator *t, const struct translation *job, int64_t tick)
{
	struct reception into = { t->rows, t->stride, OVERSAMPLE_MOST * t->in_size,
				  job->radiated.channels };

	for (size_t chain = 0; chain < into.chains; chain++)
		memset(t->rows + chain * t->stride, 0, into.count * sizeof(cf32));
	frontend_loop_back(job->frontend, job->sent, tick - job->lead_ticks, OVERSAMPLE_MOST, 1,
			   &into);
	for (size_t n = 0; job->frontend->combiner && into.chains > 1 && n < into.count; n++) {
		t->rows[n] = (t->rows[n] + t->rows[t->stride + n]) * (float)M_SQRT1_2;
		t->rows[t->stride + n] = 0;
	}
}

/* Leaves a block of each chain in the rows. */
static void translate_block(struct translator *t, const struct translation *job, int64_t sample)
{
	const struct block b = block_at(t, job, sample);

	for (size_t chain = 0; chain < job->radiated.channels; chain++)
		memset(t->spectra + chain * t->stride, 0, t->out_size * sizeof(cf32));
	samples_read(t->rows, t->stride, &job->radiated, b.tick, t->in_size);
	add_part(t, job, &b, false);
	if (emission_reach(job->frontend, job->sent) > 0.5 &&
	    (double)MAX(-b.lowest, b.highest) > CONVERTER_PASSBAND * (double)t->in_size) {
		read_skirts(t, job, b.tick);
		add_part(t, job, &b, true);
	}
	for (size_t chain = 0; chain < job->radiated.channels; chain++)
		fft_run_on(&t->inverse, t->rows + chain * t->stride,
			   t->spectra + chain * t->stride);
}

void translator_run(struct translator *t, const struct translation *job, int64_t first,
		    const struct wiglan_samples *out)
{
	const size_t spoilt = DIV_ROUND_UP(CHANNEL_RINGING * MAX(t->in_size, t->out_size),
					   t->in_size),
		     hop = t->out_size - 2 * spoilt;

	for (size_t at = 0; at < out->count; at += hop) {
		translate_block(t, job, first + (int64_t)at - (int64_t)spoilt);
		samples_write(out, at, t->rows + spoilt, t->stride, MIN(hop, out->count - at));
	}
}
