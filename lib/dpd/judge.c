// SPDX-License-Identifier: GPL-2.0
/*
 * Predistortion cannot help peaks that the amplifier does not reach, and drives them harder still.
 * There are two remedies, and each has its own figure. If the spectrum does not improve, the peaks
 * are lowered to a ceiling, which moves their error into the band. If the EVM does not, the whole
 * signal is backed off.
 */
#include "base/error.h"
#include "dpd/steps.h"

#define TOLERANCE_DB 0.5 /* of a measurement */

/* Predistortion should gain this much, or reach the figure beyond which no link gains. */
#define WANTED_EVM_GAIN_DB	7
#define AMPLE_EVM_DB		(-35)
#define WANTED_ADJACENT_GAIN_DB 3

#define BACKOFF_STEP_DB 0.5f
#define LEAST_REWARD_DB 0.4 /* in EVM, for such a step */

/* The ceilings that are tried in turn, below the amplifiers' highest output. */
static const float ceilings_db[] = { 0.3f, 1, 2, 3, 4 };

int measure_distortion(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_distortion(&c->probe, &c->before);
	if (calibrator_is_asked(c, CORRECT_IQ) &&
	    fmax(c->before.image_db, c->before.dc_dbc) > NEGLIGIBLE_DB)
		c->found.parts |= 1 << CORRECT_IQ;
	return 0;
}

int measure_noise(struct calibrator *c, struct wiglan_error *err)
{
	mask_meter_take_noise(&c->meter);
	return 0;
}

int measure_mask(struct calibrator *c, struct wiglan_error *err)
{
	if (c->round + 1 < MASK_ROUNDS)
		return 0;
	mask_meter_read(&c->meter, &c->before);
	mask_meter_forget(&c->meter);
	c->knows_mask = true;
	return 0;
}

static const char *fault_of(const struct calibrator *c)
{
	return c->given ? "it does not suit this radio" : "it diverges";
}

int judge_linear(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_linear(&c->probe, &c->after);
	if (correction_has(&c->found, CORRECT_CROSSTALK) &&
	    !(c->after.crosstalk_db < c->before.crosstalk_db))
		return fail(err, ERANGE, "%s: the crosstalk would go from %.1f to %.1f dB",
			    fault_of(c), c->before.crosstalk_db, c->after.crosstalk_db);
	return 0;
}

static bool learns_predistortion(const struct calibrator *c)
{
	return !c->given && correction_has(&c->found, CORRECT_AMPLIFIER);
}

static void set_backoff(struct calibrator *c, float backoff_db)
{
	c->found.most_rms =
		backoff_db > 0 ? calibrator_rms(c) * (float)db_to_amplitude(-backoff_db) : 0;
	c->backoff_db = backoff_db;
}

/*
 * Returns true if the EVM is to be measured again. A step that did not repay is taken back. What a
 * receiver would equalise anyway does not count as a gain.
 */
static bool back_off(struct calibrator *c)
{
	const double evm_db = c->after.equalised_evm_db, last_db = c->evm_before_step_db;

	c->evm_before_step_db = NAN;
	if (evm_db <= fmax(c->before.equalised_evm_db - WANTED_EVM_GAIN_DB, AMPLE_EVM_DB) ||
	    c->backoff_settled)
		return false;
	if (evm_db > last_db - LEAST_REWARD_DB) {
		set_backoff(c, c->backoff_db - BACKOFF_STEP_DB);
		c->backoff_settled = true;
		return true;
	}
	if (c->backoff_db + BACKOFF_STEP_DB > c->setup.most_backoff_db)
		return false;
	if (c->backoff_db == 0)
		c->full_drive_evm_db = evm_db;
	set_backoff(c, c->backoff_db + BACKOFF_STEP_DB);
	c->evm_before_step_db = evm_db;
	return true;
}

static int take_reserve(struct calibrator *c)
{
	c->found = c->reserve.found;
	c->after = c->reserve.after;
	c->backoff_db = correction_backoff_db(&c->found, c->setup.amplitude);
	corrector_set(&c->corrector, &c->found);
	c->course = COURSE_END;
	return 0;
}

int judge_distortion(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_distortion(&c->probe, &c->after);
	if (learns_predistortion(c) && back_off(c)) {
		c->course = COURSE_REPEAT;
		return 0;
	}
	if (c->reserve.found.parts && c->after.equalised_evm_db > c->before.equalised_evm_db)
		return take_reserve(c);
	if (!c->found.parts || c->after.evm_db < c->before.evm_db + TOLERANCE_DB)
		return 0;
	if (learns_predistortion(c) && c->found.ceiling > 0)
		return fail(
			err, ERANGE,
			"the drive is too high: keeping to the spectral mask would take the EVM "
			"from %.1f to %.1f dB; lower txpower, or allow more backoff",
			c->before.evm_db, c->after.evm_db);
	return fail(err, ERANGE, "%s: the EVM would go from %.1f to %.1f dB%s", fault_of(c),
		    c->before.evm_db, c->after.evm_db,
		    !c->given && isfinite(c->corrector.saturation) ? "; a lower txpower may help" :
								     "");
}

/* With too few samples a tick, what predistortion adds is aliased or cut off. */
bool calibrator_could_widen(const struct calibrator *c)
{
	return correction_has(&c->found, CORRECT_AMPLIFIER) &&
	       c->found.oversampling < c->meter.oversampling;
}

static bool will_widen(const struct calibrator *c)
{
	return c->setup.may_widen && calibrator_could_widen(c);
}

static bool has_remedy(const struct calibrator *c)
{
	return learns_predistortion(c) &&
	       (will_widen(c) || c->ceilings_tried < ARRAY_SIZE(ceilings_db));
}

/* Peaks far beyond saturation have blurred the curve, so that is learnt again too. */
static void lower_ceiling(struct calibrator *c)
{
	c->ceiling_db = ceilings_db[c->ceilings_tried++];
	c->found.parts &= 1 << CORRECT_IQ;
	mask_meter_forget(&c->meter);
	c->backoff_settled = false;
	c->course = COURSE_REFIT;
}

/*
 * If a wide margin has all but gone, rare peaks have taken it, and a burst may hold higher ones.
 * Merely to cross the mask by less will do only once nothing else is left to try.
 */
static double needed_margin_db(const struct calibrator *c)
{
	double before_db = c->before.mask_margin_db;

	if (before_db < 0 && !has_remedy(c))
		return before_db + MASK_SPARE_DB;
	if (c->setup.shape.outphased)
		return before_db - TOLERANCE_DB;
	return fmax(MASK_SPARE_DB, before_db / 5);
}

static bool adjacent_gains(const struct calibrator *c, double gain_db)
{
	return !learns_predistortion(c) ||
	       c->after.out_of_band_db <= fmax(c->before.out_of_band_db - gain_db, NEGLIGIBLE_DB);
}

static int refuse_spectrum(struct calibrator *c, bool keeps_mask, struct wiglan_error *err)
{
	const char *help = calibrator_could_widen(c) ? "more oversampling or a lower txpower" :
						       "a lower txpower";

	c->spoils_spectrum = true;
	if (c->setup.shape.outphased)
		return fail(
			err, ERANGE,
			"matched branches leave a margin of %.1f dB under the spectral mask, and "
			"unmatched ones %.1f; amplifiers deep in saturation need wider branches "
			"than the DACs pass, so lower txpower",
			c->after.mask_margin_db, c->before.mask_margin_db);
	if (keeps_mask)
		return fail(err, ERANGE,
			    "it would take the adjacent channel from %.1f to %.1f dBc; %s may help",
			    c->before.out_of_band_db, c->after.out_of_band_db, help);
	return fail(err, ERANGE,
		    "it could break the spectral mask: the margin would go from %.1f to %.1f dB, "
		    "and %.1f is needed; %s may help",
		    c->before.mask_margin_db, c->after.mask_margin_db, needed_margin_db(c), help);
}

/*
 * Probes that cross the mask are not sent for longer than need be: it gives up as soon as the mean
 * would fail even if all the rest were spotless.
 */
int judge_mask(struct calibrator *c, struct wiglan_error *err)
{
	const double hope_db = power_to_db((double)MASK_ROUNDS / (double)(c->round + 1));
	bool keeps_mask, harmless;

	mask_meter_read(&c->meter, &c->after);
	if (isnan(c->after.mask_margin_db) && correction_has(&c->found, CORRECT_AMPLIFIER))
		return fail(err, EOPNOTSUPP,
			    "the loopback is too narrow to show what predistortion does to the "
			    "spectral mask; leave amplifier out");
	if (!c->found.parts || isnan(c->after.mask_margin_db))
		return 0;
	keeps_mask = c->after.mask_margin_db + hope_db >= needed_margin_db(c);
	harmless = keeps_mask && adjacent_gains(c, -TOLERANCE_DB - hope_db);
	if (harmless && (c->round + 1 < MASK_ROUNDS || !has_remedy(c) || c->meter.noisy ||
			 adjacent_gains(c, WANTED_ADJACENT_GAIN_DB)))
		return 0;
	if (c->meter.noisy)
		return fail(err, EIO,
			    "the loopback's noise hides the spectral mask; txpower is too low, "
			    "or the converters have too few bits");
	if (!has_remedy(c) && c->reserve.found.parts)
		return take_reserve(c);
	if (!has_remedy(c) || will_widen(c))
		return refuse_spectrum(c, keeps_mask, err);
	if (harmless) {
		c->reserve.found = c->found;
		c->reserve.after = c->after;
	}
	lower_ceiling(c);
	return 0;
}
