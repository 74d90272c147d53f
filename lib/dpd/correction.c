// SPDX-License-Identifier: GPL-2.0
/* Correcting a burst, in overlapping blocks. */
#include <string.h>

#include "base/util.h"
#include "dpd/correction.h"
#include "dsp/samples.h"
#include "papr/outphase.h"

/* The ticks that the filters spoil at the start and at the end of a block. */
#define LEAD (OVERSAMPLE_RINGING + LIMITER_REACH + UNMIXING_TAPS - UNMIXING_EARLY)
#define TAIL (OVERSAMPLE_RINGING + LIMITER_REACH + UNMIXING_EARLY)
#define HOP  (OVERSAMPLE_TICKS - LEAD - TAIL)

const char *const correction_part_names[CORRECTION_PARTS] = { "iq", "amplifier", "memory",
							      "crosstalk", "outphasing" };

/* Saved calibrations hold the weights of these terms, so a change here needs a new version. */
static const struct term_group memory_terms[] = {
	{ -8, 20, 0, 0, 0, 0 }, { -3, 8, 0, 0, 1, 2 },	 { 0, 0, 0, 0, 3, 7 },
	{ -1, 1, 1, 2, 1, 2 },	{ -1, 1, -2, -1, 1, 2 },
};

void correction_init_memory(struct correction *c, size_t chain)
{
	float top = c->ceiling > 0 ? c->ceiling : c->chain[chain].amplifier.top;

	c->chain[chain].memory = (struct polynomial){ memory_terms, ARRAY_SIZE(memory_terms), top };
}

float correction_backoff_db(const struct correction *c, float amplitude)
{
	if (!(c->most_rms > 0))
		return 0;
	return fmaxf(20 * log10f(amplitude / c->most_rms) + SHAPE_NOMINAL_DBFS, 0);
}

void corrector_init(struct corrector *c, struct pool *pool)
{
	c->correction.parts = 0;
	c->limiter = (struct limiter){ 0 };
	c->saturation = INFINITY;
	oversampler_init(&c->oversampler, pool);
	c->responses = pool_alloc(
		pool, OVERSAMPLE_TICKS * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS, sizeof(cf32));
	c->spectra = pool_alloc(pool, WIGLAN_MAX_ANTENNAS * OVERSAMPLE_TICKS, sizeof(cf32));
	c->rows = pool_alloc(pool, WIGLAN_MAX_ANTENNAS * OVERSAMPLE_ROOM, sizeof(cf32));
	c->scratch = pool_alloc(pool, OVERSAMPLE_ROOM, sizeof(cf32));
}

static cf32 *response_of(const struct corrector *c, size_t to, size_t from)
{
	return c->responses + (to * WIGLAN_MAX_ANTENNAS + from) * OVERSAMPLE_TICKS;
}

static void transform_taps(struct corrector *c, size_t to, size_t from)
{
	memset(c->scratch, 0, OVERSAMPLE_TICKS * sizeof(cf32));
	for (long tap = 0; tap < UNMIXING_TAPS; tap++)
		c->scratch[fft_bin(tap - UNMIXING_EARLY, OVERSAMPLE_TICKS)] =
			c->correction.chain[to].unmixing[from][tap] * OVERSAMPLE_TICKS;
	memcpy(response_of(c, to, from), oversample_analyse(&c->oversampler, c->scratch, 1),
	       OVERSAMPLE_TICKS * sizeof(cf32));
}

void corrector_set(struct corrector *c, const struct correction *correction)
{
	c->correction = *correction;
	c->saturation = INFINITY;
	for (size_t chain = 0; chain < correction->chains; chain++) {
		if (correction_has(correction, CORRECT_AMPLIFIER) &&
		    curve_invert(&c->predistortion[chain], &correction->chain[chain].amplifier, 1))
			c->saturation = fminf(c->saturation, c->predistortion[chain].top);
		for (size_t from = 0; from < correction->chains; from++)
			if (correction_has(correction, CORRECT_CROSSTALK))
				transform_taps(c, chain, from);
	}
}

static cf32 *row_of(const struct corrector *c, size_t chain)
{
	return c->rows + chain * OVERSAMPLE_ROOM;
}

static void unmix_and_oversample(struct corrector *c, size_t chains, unsigned int factor)
{
	for (size_t from = 0; from < chains; from++)
		memcpy(c->spectra + from * OVERSAMPLE_TICKS,
		       oversample_analyse(&c->oversampler, row_of(c, from), 1),
		       OVERSAMPLE_TICKS * sizeof(cf32));
	for (size_t to = 0; to < chains; to++) {
		memset(c->scratch, 0, OVERSAMPLE_TICKS * sizeof(cf32));
		for (size_t from = 0; from < chains; from++)
			dsp.multiply_add(c->scratch, response_of(c, to, from),
					 c->spectra + from * OVERSAMPLE_TICKS, OVERSAMPLE_TICKS);
		oversample_synthesise(&c->oversampler, row_of(c, to), factor, c->scratch, 1);
	}
}

static bool applies(const struct corrector *c, const struct correcting *how,
		    enum correction_part part)
{
	return !how->rests && correction_has(&c->correction, part);
}

static void predistort(struct corrector *c, const struct correcting *how, size_t chain,
		       unsigned int factor)
{
	const size_t size = factor * OVERSAMPLE_TICKS;
	cf32 *row = row_of(c, chain), *kept = row + LEAD * factor;

	if (c->correction.ceiling > 0)
		limiter_apply(&c->limiter, c->correction.ceiling / how->amplitude, row, size);
	if (applies(c, how, CORRECT_MEMORY)) {
		memcpy(c->scratch, row, size * sizeof(cf32));
		polynomial_add(&c->correction.chain[chain].memory, how->amplitude, row, c->scratch,
			       size);
	}
	curve_apply(&c->predistortion[chain], how->amplitude, kept, kept, HOP * factor);
}

static void outphase(struct corrector *c, const struct correcting *how, unsigned int factor)
{
	const bool matches = applies(c, how, CORRECT_OUTPHASING);
	const float amplitude = shape_branch_amplitude(&how->shape);
	cf32 *kept[2] = { row_of(c, 0) + LEAD * factor, row_of(c, 1) + LEAD * factor };

	limiter_apply(&c->limiter, amplitude, row_of(c, 0), factor * OVERSAMPLE_TICKS);
	outphase_split(kept[0], kept[1], kept[0], amplitude, matches ? c->correction.imbalance : 0,
		       HOP * factor);
	for (size_t chain = 0; matches && chain < 2; chain++)
		for (size_t n = 0; n < HOP * factor; n++)
			kept[chain][n] *= c->correction.chain[chain].branch;
}

static void correct_mixer(struct corrector *c, size_t chain, unsigned int factor)
{
	const cf32 image = c->correction.chain[chain].image, dc = c->correction.chain[chain].dc;
	cf32 *kept = row_of(c, chain) + LEAD * factor;

	for (size_t n = 0; n < HOP * factor; n++)
		kept[n] += image * conjf(kept[n]) + dc;
}

static void correct_block(struct corrector *c, const struct correcting *how, size_t antennas,
			  unsigned int factor)
{
	const float gain = (float)db_to_amplitude(-how->backoff_db);
	const bool unmix = applies(c, how, CORRECT_CROSSTALK);

	for (size_t chain = 0; gain < 1 && chain < antennas; chain++)
		dsp.scale((float *)row_of(c, chain), (float *)row_of(c, chain), gain,
			  2 * OVERSAMPLE_TICKS);
	if (unmix)
		unmix_and_oversample(c, antennas, factor);
	for (size_t chain = 0; chain < antennas; chain++) {
		if (!unmix)
			oversample_block(&c->oversampler, row_of(c, chain), factor,
					 row_of(c, chain), 1);
		if (applies(c, how, CORRECT_AMPLIFIER))
			predistort(c, how, chain, factor);
	}
	if (how->shape.outphased)
		outphase(c, how, factor);
}

void corrector_apply(struct corrector *c, const struct correcting *how,
		     const struct wiglan_samples *in, const struct wiglan_samples *out)
{
	const unsigned int factor = (unsigned int)(out->count / MAX(in->count, 1));

	limiter_tune(&c->limiter, shape_edge(&how->shape), factor);
	for (size_t at = 0; at < in->count; at += HOP) {
		samples_read(c->rows, OVERSAMPLE_ROOM, in, (int64_t)at - (int64_t)LEAD,
			     OVERSAMPLE_TICKS);
		correct_block(c, how, in->channels, factor);
		for (size_t chain = 0; applies(c, how, CORRECT_IQ) && chain < out->channels;
		     chain++)
			correct_mixer(c, chain, factor);
		samples_write(out, at * factor, c->rows + LEAD * factor, OVERSAMPLE_ROOM,
			      MIN(HOP, in->count - at) * factor);
	}
}
