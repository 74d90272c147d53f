/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the calibrator does with each probe that it has heard. learn.c fits the correction, and
 * judge.c measures it and decides how to go on. Each returns 0 or an error.
 */
#ifndef DPD_STEPS_H
#define DPD_STEPS_H

#include "dpd/state.h"

#define NEGLIGIBLE_DB (-45) /* a flaw below this is not worth its correction */
#define MEMORY_ROUNDS 4
#define BRANCH_ROUNDS 5

/*
 * What crosses the mask is mostly the splatter of a few high peaks, and so differs by some dB from
 * one burst to the next. The mask's probes are therefore many, and stronger than a burst, and a
 * correction must pass with something to spare.
 */
#define MASK_ROUNDS   8
#define MASK_LEVEL_DB 1
#define MASK_SPARE_DB 1

typedef int calibration_step_fn(struct calibrator *c, struct wiglan_error *err);

calibration_step_fn learn_delay, learn_mixers, learn_curve, learn_memory, learn_crosstalk,
	learn_branches;
calibration_step_fn measure_distortion, measure_noise, measure_mask;
calibration_step_fn judge_linear, judge_distortion, judge_mask;

static inline bool calibrator_is_asked(const struct calibrator *c, enum correction_part part)
{
	return c->setup.parts >> part & 1;
}

/* In a step that probes one chain at a time. */
static inline size_t calibrator_chain(const struct calibrator *c)
{
	return c->round % c->probe.chains;
}

/* The samples in the periods of a probe. */
static inline size_t calibrator_periods(const struct calibrator *c)
{
	return PROBE_SEGMENTS * OVERSAMPLE_TICKS * c->setup.oversampling;
}

/* The amplitude of a burst of the nominal power, in square roots of milliwatts. */
static inline float calibrator_rms(const struct calibrator *c)
{
	return c->setup.amplitude * (float)db_to_amplitude(SHAPE_NOMINAL_DBFS);
}

/* With outphasing: what the loopback has heard of a branch, or in row 2 their mean. */
static inline struct wiglan_samples calibrator_branch(const struct calibrator *c, size_t row,
						      size_t count)
{
	return (struct wiglan_samples){ c->branches + row * count, count, 1, WIGLAN_CF32 };
}

/* Whether more oversampling might mend the spectrum. */
bool calibrator_could_widen(const struct calibrator *c);

#endif
