// SPDX-License-Identifier: GPL-2.0
/*
 * The flaws are learnt in the order in which a signal meets them, each with those before it already
 * corrected. While one chain sends alone, its own loopback sees no crosstalk.
 */
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "shaping/calibrator.h"
#include "shaping/unmix.h"

#define LEAST_SNR_DB  15
#define NEGLIGIBLE_DB (-45) /* a flaw below this is not worth its correction */
#define TOLERANCE_DB  0.5   /* of a measurement */
#define MOST_COST_DB  15    /* in radiated power, for undoing crosstalk */
#define MEMORY_ROUNDS 4
#define MEMORY_STEP   0.8f
#define MEMORY_RIDGE  1e-4
#define ALWAYS	      CORRECTION_PARTS

struct calibration_step {
	enum correction_part part; /* it is passed over unless this is asked for */
	enum probe_kind kind;
	double level_db;
	size_t rounds; /* for each chain, if it probes one at a time */
	int (*learn)(struct calibrator *c, struct wiglan_error *err);
};

static bool is_asked(const struct calibrator *c, enum correction_part part)
{
	return part == ALWAYS || c->setup.parts >> part & 1;
}

static size_t chain_of(const struct calibrator *c)
{
	return c->round % c->setup.chains;
}

static size_t period_samples(const struct calibrator *c)
{
	return PROBE_SEGMENTS * OVERSAMPLE_TICKS * c->setup.oversampling;
}

static int survey(struct calibrator *c, struct wiglan_error *err)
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
	unmix_learn_mixers(&c->found, &c->probe);
	return 0;
}

static int measure_before(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_distortion(&c->probe, &c->before);
	if (is_asked(c, CORRECT_IQ) && fmax(c->before.image_db, c->before.dc_dbc) > NEGLIGIBLE_DB)
		c->found.parts |= 1 << CORRECT_IQ;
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

static int learn_curve(struct calibrator *c, struct wiglan_error *err)
{
	const float rms = c->setup.amplitude * (float)db_to_amplitude(PROBE_NOMINAL_DBFS);
	size_t chain = chain_of(c);
	struct gain_curve *curve = &c->found.chain[chain].amplifier;
	bool bent = is_asked(c, CORRECT_MEMORY);

	probe_periods(&c->probe, chain, c->sent, c->heard);
	curve_fit(curve, c->sent, c->heard, period_samples(c));
	c->gains[chain] = curve_small_gain(curve);
	for (size_t point = 0; point < curve->points; point++)
		curve->gain[point] /= c->gains[chain];
	curve->top *= c->setup.amplitude;
	correction_init_memory(&c->found.chain[chain].memory, curve->top);
	if (!curve_is_sane(curve))
		return fail(err, EIO, "the gain of chain %zu is like no amplifier's", chain);

	if (chain + 1 < c->setup.chains)
		return 0;
	for (size_t i = 0; i <= chain; i++)
		bent |= bend_db(&c->found.chain[i].amplifier, rms) > NEGLIGIBLE_DB;
	c->found.parts |= bent << CORRECT_AMPLIFIER;
	return 0;
}

/*
 * Behind its curve the amplifier has a gain of nearly 1, so what is missing at its output is what
 * to add at the input. Peaks that it cannot reach are not counted as missing.
 */
static int learn_memory(struct calibrator *c, struct wiglan_error *err)
{
	size_t chain = chain_of(c);
	struct polynomial *memory = &c->found.chain[chain].memory, change = *memory;
	float reach = c->corrector.predistortion[chain].top, amplitude = c->setup.amplitude;

	probe_periods(&c->probe, chain, c->sent, c->heard);
	for (size_t n = 0; n < period_samples(c); n++) {
		c->sent[n] *= amplitude;
		c->heard[n] = c->sent[n] * fminf(1, reach / cabsf(c->sent[n])) -
			      c->heard[n] * amplitude / c->gains[chain];
	}
	if (!polynomial_fit(&change, c->sent, c->heard, period_samples(c), MEMORY_RIDGE))
		return fail(err, ENOMEM, "no memory for a fit");
	for (size_t term = 0; term < polynomial_terms(memory); term++)
		memory->weights[term] += MEMORY_STEP * change.weights[term];
	c->found.parts |= 1 << CORRECT_MEMORY;
	return 0;
}

static int learn_crosstalk(struct calibrator *c, struct wiglan_error *err)
{
	double cost_db;

	if (!(c->before.crosstalk_db > NEGLIGIBLE_DB))
		return 0;
	cost_db = unmix_learn_crosstalk(&c->found, &c->probe);
	if (!(cost_db <= MOST_COST_DB))
		return fail(err, ERANGE,
			    "the crosstalk nearly cancels some signals, and undoing it would cost "
			    "%.0f dB of power; leave crosstalk out",
			    cost_db);
	c->found.parts |= 1 << CORRECT_CROSSTALK;
	return 0;
}

static int check_linear(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_linear(&c->probe, &c->after);
	if (correction_has(&c->found, CORRECT_CROSSTALK) &&
	    !(c->after.crosstalk_db < c->before.crosstalk_db))
		return fail(err, ERANGE, "it diverges: the crosstalk would go from %.1f to %.1f dB",
			    c->before.crosstalk_db, c->after.crosstalk_db);
	return 0;
}

static int check_distortion(struct calibrator *c, struct wiglan_error *err)
{
	probe_rate_distortion(&c->probe, &c->after);
	if (c->found.parts && !(c->after.evm_db < c->before.evm_db + TOLERANCE_DB))
		return fail(err, ERANGE, "it diverges: the EVM would go from %.1f to %.1f dB%s",
			    c->before.evm_db, c->after.evm_db,
			    isfinite(c->corrector.saturation) ? "; a lower txpower may help" : "");
	return 0;
}

/* The curve's probe is stronger than a burst, so that it reaches all of a burst's peaks. */
static const struct calibration_step steps[] = {
	{ ALWAYS, PROBE_LINEAR, -12, 1, survey },
	{ ALWAYS, PROBE_ALL_CHAINS, 0, 1, measure_before },
	{ CORRECT_AMPLIFIER, PROBE_ONE_CHAIN, 3, 1, learn_curve },
	{ CORRECT_MEMORY, PROBE_ONE_CHAIN, 1, MEMORY_ROUNDS, learn_memory },
	{ CORRECT_CROSSTALK, PROBE_LINEAR, -9, 1, learn_crosstalk },
	{ ALWAYS, PROBE_LINEAR, -12, 1, check_linear },
	{ ALWAYS, PROBE_ALL_CHAINS, 0, 1, check_distortion },
};

struct calibrator *calibrator_create(const struct calibration_setup *setup)
{
	struct calibrator *c = calloc(1, sizeof(*c));

	if (!c)
		return NULL;
	c->setup = *setup;
	c->setup.parts |= is_asked(c, CORRECT_MEMORY) << CORRECT_AMPLIFIER;
	c->step = steps;
	c->found.chains = setup->chains;
	c->found.oversampling = setup->oversampling;
	probe_init(&c->probe, &c->pool, setup->chains, setup->oversampling);
	corrector_init(&c->corrector, &c->pool);
	c->sent = pool_alloc(&c->pool, period_samples(c), sizeof(cf32));
	c->heard = pool_alloc(&c->pool, period_samples(c), sizeof(cf32));
	if (!c->pool.failed)
		return c;
	calibrator_destroy(c);
	return NULL;
}

void calibrator_destroy(struct calibrator *c)
{
	if (c)
		pool_release(&c->pool);
	free(c);
}

/* Before and after are measured on the same probe, which is not one that anything is fitted to. */
void calibrator_probe(struct calibrator *c, const struct wiglan_samples *out)
{
	uint64_t seed =
		c->step->part == ALWAYS ? c->step->kind : 100 * (c->step - steps) + c->round;

	probe_make(&c->probe, c->step->kind, chain_of(c), c->step->level_db, seed);
	corrector_set(&c->corrector, &c->found);
	corrector_apply(&c->corrector, c->setup.amplitude, &c->probe.signal, out);
}

int calibrator_hear(struct calibrator *c, const struct wiglan_samples *loopback,
		    struct wiglan_error *err)
{
	size_t rounds = c->step->rounds * (c->step->kind == PROBE_ONE_CHAIN ? c->setup.chains : 1);
	int status;

	if (!probe_hear(&c->probe, loopback))
		return fail(err, ERANGE,
			    "the loopback clips; txpower is too high, or the amplifiers oscillate");
	status = c->step->learn(c, err);
	if (status || ++c->round < rounds)
		return status ? status : 1;

	c->round = 0;
	do
		c->step++;
	while (c->step < steps + ARRAY_SIZE(steps) && !is_asked(c, c->step->part));
	return c->step < steps + ARRAY_SIZE(steps);
}
