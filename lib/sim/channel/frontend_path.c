// SPDX-License-Identifier: GPL-2.0
/* The front end's signal paths. */
#include <string.h>

#include "base/random.h"
#include "dsp/samples.h"
#include "sim/channel/delay.h"
#include "sim/channel/frontend.h"
#include "sim/channel/kernels.h"

/* Ticks that are spoilt at each end of a block, by the filters and an amplifier's memory. */
#define MARGIN (OVERSAMPLE_RINGING + DELAY_REACH + POLYNOMIAL_REACH / OVERSAMPLE_MOST)

#define GOLDEN_ANGLE 2.39996

void dac_convert(int16_t *out, const int16_t *in, size_t count, int bits)
{
	int16_t mask = (int16_t)(0xffff << (16 - bits)), half_step = (int16_t)(0x8000 >> bits);

	for (size_t i = 0; i < count; i++)
		out[i] = (int16_t)((in[i] & mask) | half_step);
}

static void clip(cf32 *samples, float level, size_t count)
{
	float *part = (float *)samples;

	for (size_t i = 0; level < 1 && i < 2 * count; i++)
		part[i] = CLAMP(part[i], -level, level);
}

static void mix(const struct mixer *m, size_t chain, cf32 *samples, size_t count)
{
	cf32 image = m->images[chain], dc = m->dc * phasor(GOLDEN_ANGLE * (double)(chain + 1));

	for (size_t n = 0; mixer_is_flawed(m) && n < count; n++)
		samples[n] += image * conjf(samples[n]) + dc;
}

/* One oscillator serves all chains. Its phase goes onto what is sent, and off what is received. */
static void add_phase_noise(const struct frontend *f, const struct reception *r, float sign)
{
	double step = f->phase_noise_rate_hz / r->rate_hz;
	double start = remainder(r->start_s * f->phase_noise_rate_hz, PHASE_NOISE_PERIOD) +
		       PHASE_NOISE_PERIOD;

	for (size_t n = 0; f->phase_noise && n < r->count; n++) {
		double position = start + step * (double)n;
		const cf32 *at = f->phase_noise + (size_t)position % PHASE_NOISE_PERIOD;
		cf32 turn = at[0] + (at[1] - at[0]) * (float)(position - (double)(size_t)position);

		turn = CMPLXF(crealf(turn), sign * cimagf(turn));
		for (size_t chain = 0; chain < r->chains; chain++)
			r->rows[chain * r->stride + n] *= turn;
	}
}

static cf32 *row_of(const struct frontend *f, size_t chain)
{
	return f->rows + chain * OVERSAMPLE_ROOM;
}

/* The burst's samples from tick @first on, through the DACs and the mixers. */
static void convert_block(struct frontend *f, const struct emission *e, int64_t first,
			  unsigned int factor)
{
	const int64_t size = (int64_t)(e->oversampling * OVERSAMPLE_TICKS);
	int64_t start = CLAMP(-first * e->oversampling, 0, size);
	int64_t end = CLAMP((int64_t)e->samples.count - first * e->oversampling, start, size);

	samples_read(f->rows, OVERSAMPLE_ROOM, &e->samples, first * e->oversampling, size);
	for (size_t chain = 0; chain < e->samples.channels; chain++) {
		clip(row_of(f, chain), f->clip, size);
		mix(&f->tx_mixer, chain, row_of(f, chain) + start, end - start);
		oversample_block(&f->oversampler, row_of(f, chain), factor, row_of(f, chain),
				 e->oversampling);
	}
	for (size_t chain = e->samples.channels; chain < f->antennas; chain++)
		memset(row_of(f, chain), 0, factor * OVERSAMPLE_TICKS * sizeof(cf32));
}

/* Chains that carry nothing still radiate what leaks into them. */
static unsigned int live_chains(const struct frontend *f, const struct emission *e)
{
	return crosstalk_couples(&f->feedback) || crosstalk_couples(&f->tx_crosstalk) ?
		       f->antennas :
		       e->samples.channels;
}

/*
 * Outphasing branches fill all of the DACs' band, whose filters give them a ripple that the
 * amplifiers then flatten. To show that, they are amplified at twice the rate.
 */
static void amplify_branch(struct frontend *f, const struct emission *e, cf32 *row, size_t size)
{
	oversample_signal(&f->oversampler, f->branch, 2, row, 1, size);
	amplifier_apply(&f->amplifier, e->amplitude, f->branch, NULL, 2 * size);
	oversample_signal(&f->oversampler, row, 1, f->branch, 2, size);
}

/* Leaves a block of each amplifier's output in the rows, at @wanted samples a tick. */
static void amplify_block(struct frontend *f, const struct emission *e, int64_t first,
			  unsigned int wanted)
{
	unsigned int factor =
		MAX(MAX(e->oversampling, wanted), amplifier_oversampling(&f->amplifier));
	size_t size = factor * OVERSAMPLE_TICKS;

	convert_block(f, e, first, factor);
	crosstalk_apply(&f->feedback, 0, f->rows, OVERSAMPLE_ROOM, size);
	for (size_t chain = 0; chain < live_chains(f, e); chain++) {
		cf32 *row = row_of(f, chain), mismatch = f->mismatch;

		if (f->branch)
			amplify_branch(f, e, row, size);
		else
			amplifier_apply(&f->amplifier, e->amplitude, row, row_of(f, f->antennas),
					size);
		oversample_block(&f->oversampler, row, wanted, row, factor);
		for (size_t n = 0; chain % 2 && mismatch != 1 && n < wanted * OVERSAMPLE_TICKS; n++)
			row[n] *= mismatch;
	}
	crosstalk_apply(&f->tx_crosstalk, wanted * e->rate_hz, f->rows, OVERSAMPLE_ROOM,
			wanted * OVERSAMPLE_TICKS);
}

/* The ticks at the start of a block that are spoilt. */
static size_t lead_of(const struct frontend *f, const struct emission *e)
{
	return MARGIN + crosstalk_memory(&f->tx_crosstalk, e->rate_hz);
}

struct wiglan_samples frontend_radiated(const struct frontend *f, const struct emission *e)
{
	return (struct wiglan_samples){ NULL,
					FRONTEND_LEAD + e->samples.count / e->oversampling +
						lead_of(f, e),
					live_chains(f, e), WIGLAN_CF32 };
}

/* Wilkinson's: half the power of the sum goes on, and the difference is lost in a resistor. */
static void combine(const struct reception *block)
{
	cf32 *first = block->rows, *second = block->rows + block->stride;

	for (size_t n = 0; n < block->count; n++) {
		first[n] = (first[n] + second[n]) * (float)M_SQRT1_2;
		second[n] = 0;
	}
}

void frontend_radiate(struct frontend *f, const struct emission *e,
		      const struct wiglan_samples *out)
{
	const size_t lead = lead_of(f, e), hop = OVERSAMPLE_TICKS - lead - MARGIN;

	for (size_t at = 0; at < out->count; at += hop) {
		int64_t first = (int64_t)at - FRONTEND_LEAD;
		struct reception block = {
			f->rows + lead, OVERSAMPLE_ROOM, MIN(hop, out->count - at),
			out->channels,	e->rate_hz,	 e->start_s + (double)first / e->rate_hz
		};

		amplify_block(f, e, first - (int64_t)lead, 1);
		if (f->combiner)
			combine(&block);
		add_phase_noise(f, &block, 1);
		samples_write(out, at, block.rows, block.stride, block.count);
	}
}

/* The loopback shares the oscillator, and so does not see its phase noise. */
void frontend_loop_back(struct frontend *f, const struct emission *e, int64_t first,
			unsigned int oversampling, float gain, const struct reception *into)
{
	const int64_t lead = (int64_t)lead_of(f, e),
		      hop = (int64_t)(OVERSAMPLE_TICKS - MARGIN) - lead;
	const int64_t end = MIN(first + (int64_t)(into->count / oversampling),
				(int64_t)(e->samples.count / e->oversampling) + lead);

	for (int64_t tick = MAX(first, -FRONTEND_LEAD); tick < end; tick += hop) {
		amplify_block(f, e, tick - lead, oversampling);
		for (size_t chain = 0; chain < into->chains; chain++)
			model.scale_add(into->rows + chain * into->stride +
						(tick - first) * oversampling,
					row_of(f, chain) + lead * oversampling, gain,
					MIN(hop, end - tick) * oversampling);
	}
}

/* The noise's count has 32 bits; its key has the rest. */
void reception_add_noise(const struct reception *r)
{
	for (size_t chain = 0; chain < r->chains; chain++)
		dsp.noise_add(r->rows + chain * r->stride, r->noise_rms,
			      (uint32_t)random_split(r->seed, r->first >> 32 << 2 | chain),
			      (uint32_t)r->first, r->count);
}

size_t frontend_rx_margin(const struct frontend *f, double rate_hz)
{
	return crosstalk_memory(&f->rx_crosstalk, rate_hz);
}

void frontend_receive(const struct frontend *f, const struct reception *r)
{
	if (!f->noise_after_crosstalk)
		reception_add_noise(r);
	crosstalk_apply(&f->rx_crosstalk, r->rate_hz, r->rows, r->stride, r->count);
	if (f->noise_after_crosstalk)
		reception_add_noise(r);
	add_phase_noise(f, r, -1);
	for (size_t chain = 0; chain < r->chains; chain++) {
		mix(&f->rx_mixer, chain, r->rows + chain * r->stride, r->count);
		clip(r->rows + chain * r->stride, f->clip, r->count);
	}
}
