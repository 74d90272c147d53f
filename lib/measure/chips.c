// SPDX-License-Identifier: GPL-2.0
/* Timing and phase, block by block, from the nearest points. */
#include "measure/chips.h"
#include "dsp/interpolator.h"
#include "measure/line_fit.h"
#include "phy/dsss/format.h"

#define PHASES	     2048 /* between two samples */
#define TAPS	     48
#define RAMP_CHIPS   (3L * BARKER_CHIPS) /* the standard allows 2 us at each end */
#define TIMING_CHIPS ((size_t)256)

#define FIRST_TRIALS  16
#define EARLY_OR_LATE 0.5  /* chips: where even a flat pulse has a slope */
#define NUDGE	      0.01 /* chips */

struct sampler {
	struct interpolator interpolator;
	cf32 *row;
	size_t count;
	double origin, step; /* the sample of the first chip, and those from one to the next */
	double cfo;	     /* in radians a chip */
};

/* Takes @count chips from @first on, each so many chips @late. */
static void sample_chips(const struct sampler *s, cf32 *out, size_t first, size_t count,
			 double late)
{
	for (size_t i = 0; i < count; i++) {
		double at = s->origin + ((double)(first + i) + late) * s->step;
		int64_t tick = llrint(at * PHASES), from = tick / PHASES - (TAPS / 2 - 1);
		const float *weights = s->interpolator.weights + 2L * TAPS * (tick % PHASES);

		out[i] = 0;
		for (int64_t n = 0; from >= 0 && from + TAPS <= (int64_t)s->count && n < TAPS; n++)
			out[i] += s->row[from + n] * weights[2 * n];
	}
}

static cf32 nearest_chip(cf32 chip)
{
	return CMPLXF(copysignf(M_SQRT1_2, crealf(chip)), copysignf(M_SQRT1_2, cimagf(chip)));
}

/* Improves the @phase of some chips, which are left as they are, and gives their nearest points. */
static double follow_phase(const cf32 *seen, cf32 *ideal, size_t count, double phase)
{
	for (int round = 0; round < 2; round++) {
		cf32 back = phasor(-phase), match = 0;

		for (size_t i = 0; i < count; i++) {
			ideal[i] = nearest_chip(seen[i] * back);
			match += seen[i] * back * conjf(ideal[i]);
		}
		phase += cargf(match);
	}
	return phase;
}

/* The preamble is BPSK, so the squares of its chips add up best in their middles. */
static double acquire(struct sampler *s)
{
	cf32 chips[TIMING_CHIPS], best = 0;
	double late = 0;

	for (int trial = -FIRST_TRIALS / 2; trial < FIRST_TRIALS / 2; trial++) {
		cf32 squares = 0;

		sample_chips(s, chips, 0, TIMING_CHIPS, (double)trial / FIRST_TRIALS);
		for (size_t i = 0; i < TIMING_CHIPS; i++)
			squares += chips[i] * chips[i];
		if (cabsf(squares) > cabsf(best)) {
			best = squares;
			late = (double)trial / FIRST_TRIALS;
		}
	}
	s->origin += late * s->step;
	return cargf(best) / 2 - M_PI_4;
}

/* Where the parabola through three values, @spacing apart, has its vertex; at most that far. */
static double vertex(const double *values, double spacing)
{
	double bend = 2 * values[1] - values[0] - values[2];

	return bend > 0 ? spacing * CLAMP((values[2] - values[0]) / (2 * bend), -1, 1) : 0;
}

/* How much later than @late a block's chips match their points best. It follows the @phase too. */
static double time_block(const struct sampler *s, size_t first, double late, double *phase)
{
	cf32 chips[TIMING_CHIPS], ideal[TIMING_CHIPS];
	double matches[3];

	sample_chips(s, chips, first, TIMING_CHIPS, late);
	for (size_t at = 0; at < TIMING_CHIPS; at += PHASE_CHIPS) {
		*phase = follow_phase(chips + at, ideal + at, PHASE_CHIPS, *phase);
		for (size_t i = at; i < at + PHASE_CHIPS; i++)
			ideal[i] *= phasor(*phase);
	}
	for (int i = 0; i < 3; i++) {
		sample_chips(s, chips, first, TIMING_CHIPS, late + (i - 1) * EARLY_OR_LATE);
		matches[i] = 0;
		for (size_t n = 0; n < TIMING_CHIPS; n++)
			matches[i] += crealf(chips[n] * conjf(ideal[n]));
	}
	return vertex(matches, EARLY_OR_LATE);
}

/* Returns the standard error of the clock. */
static double fit_clock(struct sampler *s, size_t count, double phase)
{
	struct line_fit timing = { 0 };
	double late = 0;

	for (size_t first = 0; first + TIMING_CHIPS <= count; first += TIMING_CHIPS) {
		double step = time_block(s, first, late, &phase);

		line_add(&timing, (double)first + (TIMING_CHIPS - 1) / 2.0, late + step, 1);
		late += step / 2;
	}
	s->origin += line_at(&timing, 0) * s->step;
	s->step *= 1 + line_slope(&timing);
	return sqrt(fabs(line_misfit(&timing)) / (timing.weight - 2) / line_spread(&timing));
}

/* Samples all chips, and returns the power that is not in their points, as a share. */
static double take_chips(struct chips *c, const struct sampler *s, double late, double phase,
			 struct line_fit *phases)
{
	double match = 0, power = 0;

	*phases = (struct line_fit){ 0 };
	sample_chips(s, c->seen, 0, c->count, late);
	for (size_t at = 0; at < c->count; at += PHASE_CHIPS) {
		cf32 back;

		phase = follow_phase(c->seen + at, c->ideal + at, PHASE_CHIPS, phase);
		line_add(phases, (double)at + (PHASE_CHIPS - 1) / 2.0, phase, 1);
		back = phasor(-phase);
		for (size_t i = at; i < at + PHASE_CHIPS; i++) {
			c->seen[i] *= back;
			match += crealf(c->seen[i] * conjf(c->ideal[i]));
			power += norm(c->seen[i]);
		}
	}
	return 1 - match * match / (power * (double)c->count);
}

/* Takes a further @cfo, in radians a chip, out of the samples. The first chip keeps its phase. */
static void tune(struct sampler *s, double cfo)
{
	double complex carrier = cexp(I * cfo * s->origin / s->step);
	double complex advance = cexp(-I * cfo / s->step);

	for (size_t n = 0; n < s->count; n++, carrier *= advance)
		s->row[n] *= (cf32)carrier;
	s->cfo += cfo;
}

static void take_strongest(struct sampler *s, const struct wiglan_samples *in)
{
	const cf32 *samples = in->data;
	double powers[WIGLAN_MAX_ANTENNAS] = { 0 };
	size_t best = 0;

	for (size_t i = 0; i < in->count * in->channels; i++)
		powers[i % in->channels] += norm(samples[i]);
	for (size_t a = 0; a < in->channels; a++)
		best = powers[a] > powers[best] ? a : best;
	for (size_t n = 0; n < in->count; n++)
		s->row[n] = samples[n * in->channels + best];
}

bool chips_recover(struct chips *c, const struct excerpt *e, double cfo_hz, struct pool *pool)
{
	double step = e->rate_hz / DSSS_CHIP_RATE_HZ, phase, scores[3];
	struct sampler s = { .row = pool_alloc(pool, e->samples.count, sizeof(cf32)),
			     .count = e->samples.count,
			     .origin = e->start + RAMP_CHIPS * step,
			     .step = step };
	struct line_fit phases;

	*c = (struct chips){ .count = (size_t)(e->length / step - 2 * RAMP_CHIPS) / PHASE_CHIPS *
				      PHASE_CHIPS,
			     .skipped = RAMP_CHIPS };
	c->seen = pool_alloc(pool, c->count, sizeof(cf32));
	c->ideal = pool_alloc(pool, c->count, sizeof(cf32));
	interpolator_init(&s.interpolator, pool, PHASES, 1, TAPS);
	if (pool->failed)
		return false;
	take_strongest(&s, &e->samples);
	tune(&s, TAU * cfo_hz / DSSS_CHIP_RATE_HZ);
	phase = acquire(&s);
	fit_clock(&s, c->count, phase);
	take_chips(c, &s, 0, phase, &phases);
	tune(&s, line_slope(&phases));
	c->clock_doubt = fit_clock(&s, c->count, phase);
	for (int i = 0; i < 3; i++)
		scores[i] = -take_chips(c, &s, (i - 1) * NUDGE, phase, &phases);
	take_chips(c, &s, vertex(scores, NUDGE), phase, &phases);

	c->clock = step / s.step - 1;
	c->cfo_hz = (s.cfo + line_slope(&phases)) * e->rate_hz / s.step / TAU;
	c->first_phase = line_at(&phases, 0);
	c->last_phase = line_at(&phases, (double)c->count) + s.cfo * (double)c->count;
	return true;
}
