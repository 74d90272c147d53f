// SPDX-License-Identifier: GPL-2.0
/*
 * The flaws are learnt in the order in which a signal meets them, each with those before it already
 * corrected. While one chain sends alone, its own loopback sees no crosstalk.
 */
#include <string.h>

#include "base/error.h"
#include "dpd/steps.h"
#include "dpd/unmix.h"
#include "dsp/compare.h"
#include "papr/outphase.h"

#define LEAST_SNR_DB 15
#define MOST_COST_DB 15 /* in radiated power, for undoing crosstalk */
#define MEMORY_STEP  0.8f
#define MEMORY_RIDGE 1e-4
/* The memory polynomial is the dearest part to learn and to apply, so it must mend more. */
#define NEGLIGIBLE_MEMORY_DB (-38)

#define TRIM_ROUNDS	 3 /* in which the stronger branch is driven less */
#define MOST_MISMATCH_DB 6

int learn_delay(struct calibrator *c, struct wiglan_error *err)
{
	probe_find_delay(&c->probe);
	return 0;
}

int learn_mixers(struct calibrator *c, struct wiglan_error *err)
{
	probe_find_delay(&c->probe);
	for (size_t chain = 0; chain < c->setup.chains; chain++) {
		double snr_db = probe_snr_db(&c->probe, chain);

		if (!(snr_db >= LEAST_SNR_DB))
			return fail(
				err, EIO,
				"chain %zu comes back with an SNR of %.0f dB, and %d are needed; "
				"txpower is too low, or far too high",
				chain, snr_db, LEAST_SNR_DB);
	}
	probe_rate_linear(&c->probe, &c->before);
	if (calibrator_is_asked(c, CORRECT_IQ))
		unmix_learn_mixers(&c->found, &c->probe);
	return 0;
}

/* How far a curve is from a gain of 1, for Gaussian samples of this @rms. */
static double bend_db(const struct gain_curve *curve, float rms)
{
	double error = 0, power = 0;

	for (size_t point = 0; point < curve->points; point++) {
		double r = curve->top * (double)point / (double)(curve->points - 1) / rms;
		double weight = r * r * r * exp(-r * r);

		error += weight * norm(curve->gain[point] - 1);
		power += weight;
	}
	return power_to_db(error / power);
}

/* The memory is learnt behind the curve, however straight that is. */
static void keep_bent_curves(struct calibrator *c)
{
	bool bent = false;

	for (size_t chain = 0; chain < c->setup.chains; chain++)
		bent |= bend_db(&c->found.chain[chain].amplifier, calibrator_rms(c)) >
			NEGLIGIBLE_DB;
	if (!bent && !c->ceilings_tried)
		c->found.parts &= ~(1u << CORRECT_AMPLIFIER);
}

static void set_ceiling(struct calibrator *c)
{
	float reach = INFINITY;

	corrector_set(&c->corrector, &c->found);
	for (size_t chain = 0; chain < c->setup.chains; chain++)
		reach = fminf(reach, c->corrector.predistortion[chain].top);
	c->found.ceiling = reach * (float)db_to_amplitude(-c->ceiling_db);
}

int learn_curve(struct calibrator *c, struct wiglan_error *err)
{
	size_t chain = calibrator_chain(c);
	struct gain_curve *curve = &c->found.chain[chain].amplifier;

	probe_periods(&c->probe, chain, c->sent, c->heard);
	if (!curve_fit(curve, c->sent, c->heard, calibrator_periods(c)))
		return fail(err, ERANGE, CURVE_UNFIT);
	c->gains[chain] = curve_small_gain(curve);
	for (size_t point = 0; point < curve->points; point++)
		curve->gain[point] /= c->gains[chain];
	curve->top *= c->setup.amplitude;
	if (!curve_is_sane(curve))
		return fail(err, EIO, "the gain of chain %zu is like no amplifier's", chain);

	if (chain + 1 < c->setup.chains)
		return 0;
	c->found.parts |= 1 << CORRECT_AMPLIFIER;
	if (c->ceilings_tried)
		set_ceiling(c);
	for (size_t i = 0; i <= chain; i++)
		correction_init_memory(&c->found, i);
	if (!calibrator_is_asked(c, CORRECT_MEMORY))
		keep_bent_curves(c);
	return 0;
}

static double energy_of(const struct calibrator *c, const cf32 *periods)
{
	return dsp.dot((const float *)periods, (const float *)periods, 2 * calibrator_periods(c));
}

static bool is_negligible(const struct calibrator *c, const cf32 *flaw)
{
	return power_to_db(energy_of(c, flaw) / energy_of(c, c->sent)) < NEGLIGIBLE_MEMORY_DB;
}

/* Adds to the weights what would make up for @c->heard. The first round may find that too little.
 */
static int fit_memory(struct calibrator *c, struct polynomial *memory, struct wiglan_error *err)
{
	const bool first = !correction_has(&c->found, CORRECT_MEMORY);
	const size_t count = calibrator_periods(c);
	struct polynomial change = *memory;
	int status;

	if (first && is_negligible(c, c->heard))
		return 0;
	status = polynomial_fit(&change, c->sent, c->heard, count, MEMORY_RIDGE, err);
	if (status)
		return status;
	if (first) {
		memset(c->heard, 0, count * sizeof(cf32));
		polynomial_add(&change, 1, c->heard, c->sent, count);
		if (is_negligible(c, c->heard))
			return 0;
	}
	for (size_t term = 0; term < polynomial_terms(memory); term++)
		memory->weights[term] += MEMORY_STEP * change.weights[term];
	c->found.parts |= 1 << CORRECT_MEMORY;
	return 0;
}

/*
 * Behind its curve the amplifier has a gain of nearly 1, so what is missing at its output is what
 * to add at the input. Peaks that it cannot reach are not counted as missing.
 */
int learn_memory(struct calibrator *c, struct wiglan_error *err)
{
	size_t chain = calibrator_chain(c);
	float reach = c->corrector.predistortion[chain].top, amplitude = c->setup.amplitude;
	int status;

	probe_periods(&c->probe, chain, c->sent, c->heard);
	for (size_t n = 0; n < calibrator_periods(c); n++) {
		c->sent[n] *= amplitude;
		c->heard[n] = c->sent[n] * fminf(1, reach / cabsf(c->sent[n])) -
			      c->heard[n] * amplitude / c->gains[chain];
	}
	status = fit_memory(c, &c->found.chain[chain].memory, err);
	if (chain + 1 == c->setup.chains && !correction_has(&c->found, CORRECT_MEMORY)) {
		keep_bent_curves(c);
		c->course = COURSE_NEXT_STEP;
	}
	return status;
}

int learn_crosstalk(struct calibrator *c, struct wiglan_error *err)
{
	double cost_db;

	if (!(c->before.crosstalk_db > NEGLIGIBLE_DB))
		return 0;
	if (unmix_learn_crosstalk(&c->found, &c->probe, &cost_db, err))
		return -ERANGE;
	if (!(cost_db <= MOST_COST_DB))
		return fail(err, ERANGE,
			    "the crosstalk nearly cancels some signals, and undoing it would cost "
			    "%.0f dB of power; leave crosstalk out",
			    cost_db);
	c->found.parts |= 1 << CORRECT_CROSSTALK;
	return 0;
}

/* Takes what is left of the image and of DC out of a branch, which was @sent with this @gain. */
static void refine_mixer(struct calibrator *c, size_t chain, const cf32 *sent, cf32 gain)
{
	const size_t count = calibrator_periods(c);
	double complex image = 0, dc = 0;

	for (size_t n = 0; n < count; n++) {
		cf32 error = c->heard[n] / gain - sent[n];

		image += error * sent[n];
		dc += error;
	}
	c->found.chain[chain].image -= (cf32)(image / energy_of(c, sent));
	c->found.chain[chain].dc -= (cf32)(dc / (double)count);
	c->found.parts |= 1 << CORRECT_IQ;
}

/* From a branch as it is split off, through its correction, to the loopback. */
static cf32 branch_gain(struct calibrator *c, size_t chain)
{
	const size_t count = calibrator_periods(c);
	cf32 *sent = c->sent + chain * count, factor = c->found.chain[chain].branch, gain;

	probe_periods(&c->probe, 0, c->sent, c->heard);
	outphase_split(c->sent, c->sent + count, c->sent, shape_branch_amplitude(&c->setup.shape),
		       c->found.imbalance, count);
	for (size_t n = 0; n < count; n++)
		sent[n] *= factor;
	gain = compare_signals(sent, c->heard, count).gain;
	if (calibrator_is_asked(c, CORRECT_IQ))
		refine_mixer(c, chain, sent, gain);
	return gain * factor;
}

/*
 * A saturated amplifier hardly answers to its drive. So the drives are trimmed only a few times,
 * and the angles of the branches then allow for the difference that is left.
 */
int learn_branches(struct calibrator *c, struct wiglan_error *err)
{
	cf32 *first = &c->found.chain[0].branch, *second = &c->found.chain[1].branch, ratio;
	float size, stronger;

	for (size_t chain = 0; chain < 2; chain++) {
		struct wiglan_samples branch =
			calibrator_branch(c, chain, PROBE_TICKS * c->setup.oversampling);

		if (!probe_hear(&c->probe, &branch))
			return fail(err, ERANGE, "the loopback clips; txpower is too high");
		c->gains[chain] = branch_gain(c, chain);
	}
	ratio = c->gains[1] / c->gains[0];
	size = cabsf(ratio);
	if (!(fabsf(20 * log10f(size)) <= MOST_MISMATCH_DB))
		return fail(err, ERANGE, "the branches differ by %.0f dB, and %d can be corrected",
			    fabsf(20 * log10f(size)), MOST_MISMATCH_DB);

	*second *= size / ratio;
	if (c->round >= TRIM_ROUNDS) {
		c->found.imbalance = (1 - size) / (1 + size);
		return 0;
	}
	*second /= size;
	stronger = fmaxf(cabsf(*first), cabsf(*second));
	*first /= stronger;
	*second /= stronger;
	return 0;
}
