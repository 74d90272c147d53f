// SPDX-License-Identifier: GPL-2.0
/* The steps of a calibration, and their probes. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dpd/calibrator.h"
#include "dpd/steps.h"
#include "dsp/samples.h"

#define ALWAYS CORRECTION_PARTS

/* In silence the ADCs would not show their rounding, which is part of the loopback's noise. */
#define NOISE_LEVEL_DB (-20)

/* A probe that something is fitted to stays under the ceiling, and is still much like a burst. */
#define UNDER_CEILING	  0.99f
#define LEAST_HEADROOM_DB 6

struct calibration_step {
	calibration_step_fn *take;
	enum correction_part part; /* it is passed over unless this is asked for */
	enum probe_kind kind;
	float level_db;
	unsigned int rounds; /* for each chain, if it probes one at a time */
	bool plain;	     /* its probes go out without any correction */
	bool refits;	     /* a new ceiling sends the calibration back to here */
};

/* The curve's probe is stronger than a burst, so that it reaches all of a burst's peaks. */
static const struct calibration_step usual_steps[] = {
	{ learn_mixers, ALWAYS, PROBE_LINEAR, -12, 1, .plain = true },
	{ measure_distortion, ALWAYS, PROBE_ALL_CHAINS, 0, 1, .plain = true },
	{ learn_curve, CORRECT_AMPLIFIER, PROBE_ONE_CHAIN, 3, 1, .refits = true },
	{ learn_memory, CORRECT_MEMORY, PROBE_ONE_CHAIN, 1, MEMORY_ROUNDS },
	{ learn_crosstalk, CORRECT_CROSSTALK, PROBE_LINEAR, -9, 1 },
	{ judge_linear, ALWAYS, PROBE_LINEAR, -12, 1 },
	{ judge_distortion, ALWAYS, PROBE_ALL_CHAINS, 0, 1 },
	{ measure_noise, ALWAYS, PROBE_SYMBOLS, NOISE_LEVEL_DB, 1, .plain = true },
	{ measure_mask, ALWAYS, PROBE_SYMBOLS, MASK_LEVEL_DB, MASK_ROUNDS, .plain = true },
	{ judge_mask, ALWAYS, PROBE_SYMBOLS, MASK_LEVEL_DB, MASK_ROUNDS },
	{ 0 },
};

/* The branches are as strong for a weak signal as for any, so no probe is weak. */
static const struct calibration_step outphasing_steps[] = {
	{ learn_delay, ALWAYS, PROBE_LINEAR, 0, 1, .plain = true },
	{ measure_distortion, ALWAYS, PROBE_ALL_CHAINS, 0, 1, .plain = true },
	{ learn_branches, CORRECT_OUTPHASING, PROBE_ONE_CHAIN, 0, BRANCH_ROUNDS },
	{ judge_distortion, ALWAYS, PROBE_ALL_CHAINS, 0, 1 },
	{ measure_mask, ALWAYS, PROBE_SYMBOLS, 0, MASK_ROUNDS, .plain = true },
	{ judge_mask, ALWAYS, PROBE_SYMBOLS, 0, MASK_ROUNDS },
	{ 0 },
};

static const struct calibration_step *first_step(const struct calibrator *c)
{
	return c->setup.shape.outphased ? outphasing_steps : usual_steps;
}

static unsigned int parts_for(const struct calibration_setup *setup)
{
	unsigned int parts = setup->parts & ~(1u << CORRECT_OUTPHASING);

	if (setup->shape.outphased)
		return (parts & 1 << CORRECT_IQ) | 1 << CORRECT_OUTPHASING;
	return parts & 1 << CORRECT_MEMORY ? parts | 1 << CORRECT_AMPLIFIER : parts;
}

struct calibrator *calibrator_create(const struct calibration_setup *setup)
{
	const bool outphased = setup->shape.outphased;
	const unsigned int antennas = outphased ? 1 : setup->chains;
	struct calibrator *c = calloc(1, sizeof(*c));

	if (!c)
		return NULL;
	c->setup = *setup;
	c->setup.parts = parts_for(setup);
	c->step = first_step(c);
	c->found.parts = outphased << CORRECT_OUTPHASING;
	c->found.chains = setup->chains;
	c->found.oversampling = setup->oversampling;
	c->found.chain[0].branch = c->found.chain[1].branch = 1;
	c->before = c->after =
		(struct transmitter_figures){ NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN };
	c->evm_before_step_db = NAN;

	probe_init(&c->probe, &c->pool, antennas, setup->oversampling);
	mask_meter_init(&c->meter, &c->pool, antennas,
			MAX(setup->oversampling, setup->widest_oversampling));
	corrector_init(&c->corrector, &c->pool);
	limiter_tune(&c->limiter, shape_edge(&setup->shape), OVERSAMPLE_MOST);
	c->sent = pool_alloc(&c->pool, 2 * calibrator_periods(c), sizeof(cf32));
	c->heard = pool_alloc(&c->pool, calibrator_periods(c), sizeof(cf32));
	if (outphased)
		c->branches = pool_alloc(&c->pool, 3 * PROBE_TICKS * OVERSAMPLE_MOST, sizeof(cf32));
	if (!c->pool.failed)
		return c;
	calibrator_destroy(c);
	return NULL;
}

struct calibrator *calibrator_create_wider(const struct calibrator *c)
{
	struct calibration_setup setup = c->setup;
	struct calibrator *wider;

	setup.oversampling *= 2;
	wider = c->spoils_spectrum && setup.may_widen && calibrator_could_widen(c) ?
			calibrator_create(&setup) :
			NULL;
	if (!wider)
		return NULL;
	wider->knows_mask = true;
	wider->before = c->before;
	memcpy(wider->meter.noise, c->meter.noise, sizeof(c->meter.noise));
	return wider;
}

void calibrator_destroy(struct calibrator *c)
{
	if (c)
		pool_release(&c->pool);
	free(c);
}

void calibrator_give(struct calibrator *c, const struct correction *correction)
{
	c->setup.parts = 0;
	c->found = *correction;
	c->given = true;
}

/* The mask's probes go out at the rate that a burst would, so the DACs' filters act alike. */
unsigned int calibrator_probe_oversampling(const struct calibrator *c)
{
	if (c->step->kind != PROBE_SYMBOLS || c->setup.shape.outphased)
		return c->setup.oversampling;
	return c->step->plain ? 1 : correction_oversampling(&c->found);
}

unsigned int calibrator_window_oversampling(const struct calibrator *c)
{
	return c->step->kind == PROBE_SYMBOLS ? c->meter.oversampling : c->setup.oversampling;
}

/* Probes that judge a correction have the peaks of a burst. */
static struct probe_level level_of(const struct calibrator *c)
{
	const struct burst_shape *shape = &c->setup.shape;
	struct probe_level level = { &c->limiter, c->step->level_db, INFINITY };

	if (c->step->kind == PROBE_LINEAR)
		return level;
	if (c->step->part == CORRECT_AMPLIFIER) {
		level.mean_db -= c->backoff_db;
	} else if (c->step->part == ALWAYS && shape->peak_db > 0) {
		level.peak =
			(float)db_to_amplitude(SHAPE_NOMINAL_DBFS + level.mean_db + shape->peak_db);
	} else if (c->step->part == CORRECT_OUTPHASING) {
		level.peak = UNDER_CEILING * shape_branch_amplitude(shape);
	} else if (c->step->part == CORRECT_MEMORY && c->found.ceiling > 0) {
		level.peak = UNDER_CEILING * c->found.ceiling / c->setup.amplitude;
		level.mean_db = fminf(level.mean_db, 20 * log10f(level.peak) - SHAPE_NOMINAL_DBFS -
							     LEAST_HEADROOM_DB);
	}
	return level;
}

/*
 * Before and after are measured on the same probes, which are not those that anything is fitted to.
 * A correction that is given is held against none at the same drive, so that it cannot pass merely
 * by backing off.
 */
void calibrator_probe(struct calibrator *c, const struct wiglan_samples *out)
{
	const struct calibration_step *step = c->step;
	struct correcting how = { c->setup.shape, c->setup.amplitude, .rests = step->plain };
	uint64_t seed =
		(step->part == ALWAYS ? step->kind : 100 * (step - first_step(c))) + c->round;

	if (c->given || (step->part == ALWAYS && !step->plain))
		how.backoff_db = correction_backoff_db(&c->found, c->setup.amplitude);
	if (step->kind == PROBE_SYMBOLS)
		mask_meter_make(&c->meter, &c->probe.signal, level_of(c), seed);
	else
		probe_make(&c->probe, step->kind, calibrator_chain(c), level_of(c), seed);
	corrector_set(&c->corrector, &c->found);
	corrector_apply(&c->corrector, &how, &c->probe.signal, out);
}

/* The loopback hears the branches before their combiner, so their mean is taken here. */
static struct wiglan_samples combine(struct calibrator *c, const struct wiglan_samples *loopback)
{
	struct wiglan_samples mean =
		calibrator_branch(c, 2, PROBE_TICKS * calibrator_window_oversampling(c));

	samples_read(c->branches, mean.count, loopback, 0, mean.count);
	for (size_t n = 0; n < mean.count; n++)
		((cf32 *)mean.data)[n] = (c->branches[n] + c->branches[mean.count + n]) / 2;
	return mean;
}

static bool is_needed(const struct calibrator *c, const struct calibration_step *step)
{
	if (step->part != ALWAYS)
		return calibrator_is_asked(c, step->part);
	return !(c->knows_mask && step->plain && step->kind == PROBE_SYMBOLS);
}

static void go_on(struct calibrator *c)
{
	size_t rounds =
		(size_t)c->step->rounds * (c->step->kind == PROBE_ONE_CHAIN ? c->probe.chains : 1);

	if (c->course == COURSE_REPEAT || (c->course == COURSE_ON && ++c->round < rounds))
		return;
	c->round = 0;
	c->step++;
	while (c->course == COURSE_REFIT && !c->step->refits)
		c->step--;
	while (c->step->take && !is_needed(c, c->step))
		c->step++;
}

int calibrator_hear(struct calibrator *c, const struct wiglan_samples *loopback,
		    struct wiglan_error *err)
{
	struct wiglan_samples heard = c->setup.shape.outphased ? combine(c, loopback) : *loopback;
	int status;

	if (!(c->step->kind == PROBE_SYMBOLS ? mask_meter_hear(&c->meter, &heard) :
					       probe_hear(&c->probe, &heard)))
		return fail(err, ERANGE,
			    "the loopback clips; txpower is too high, or the amplifiers oscillate");
	c->course = COURSE_ON;
	status = c->step->take(c, err);
	if (status || c->course == COURSE_END)
		return status;
	go_on(c);
	return c->step->take != NULL;
}

void calibrator_explain_backoff(const struct calibrator *c, struct wiglan_error *reason)
{
	*reason->text = '\0';
	if (c->backoff_db > 0)
		error_set(reason,
			  "the amplifiers cannot reach the peaks: at full drive, predistortion "
			  "would take the equalised EVM from %.1f to %.1f dB",
			  c->before.equalised_evm_db, c->full_drive_evm_db);
}
