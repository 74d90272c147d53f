// SPDX-License-Identifier: GPL-2.0
/* Making a front end from a scenario's keys. */
#include <stdlib.h>

#include "base/error.h"
#include "base/random.h"
#include "sim/channel/frontend.h"

static double draw_within(double middle, double spread, uint64_t *random)
{
	return middle + spread * (2 * random_uniform(random) - 1);
}

/* I/Q imbalance: Q has more gain than I, and leans away from it. */
static void make_mixer(struct mixer *m, const struct mixer_config *c, uint64_t seed)
{
	for (size_t chain = 0; chain < WIGLAN_MAX_ANTENNAS; chain++) {
		double gain_db = draw_within(c->iq_gain_db, c->iq_gain_spread_db, &seed);
		double phase_deg = draw_within(c->iq_phase_deg, c->iq_phase_spread_deg, &seed);
		double complex q = db_to_amplitude(gain_db) * cexp(I * phase_deg * M_PI / 180);

		m->images[chain] = (cf32)((1 - q) / (1 + q));
	}
	m->dc = c->dc_dbfs > -FRONTEND_NONE_DB ? (float)db_to_amplitude(c->dc_dbfs) : 0;
}

static cf32 loop_gain(const struct frontend_config *c)
{
	if (c->feedback_isolation_db >= FRONTEND_NONE_DB)
		return 0;
	return (float)db_to_amplitude(c->amplifier_gain_db - c->feedback_isolation_db) *
	       phasor(c->feedback_phase_deg * M_PI / 180);
}

/* A locked oscillator: Gaussian phase, with a spectrum that is flat and then falls as 1 / f^2. */
static void draw_phase_noise(struct frontend *f, const struct frontend_config *c, uint64_t seed)
{
	struct pool pool = { 0 };
	struct fft inverse;
	double power = 0;

	f->phase_noise_rate_hz = PHASE_NOISE_RATE * c->phase_noise_khz * 1e3;
	f->phase_noise = pool_alloc(&f->pool, PHASE_NOISE_PERIOD + 1, sizeof(cf32));
	fft_init(&inverse, &pool, PHASE_NOISE_PERIOD, 1, FFT_INVERSE);
	f->pool.failed |= pool.failed;
	if (!f->pool.failed) {
		for (size_t bin = 1; bin < PHASE_NOISE_PERIOD; bin++) {
			double frequency = fft_frequency(bin, PHASE_NOISE_PERIOD) *
					   (double)PHASE_NOISE_RATE / PHASE_NOISE_PERIOD;

			inverse.in[bin] = (cf32)(random_gaussian(&seed) / hypot(1, frequency));
		}
		fft_run(&inverse);
		for (size_t n = 0; n < PHASE_NOISE_PERIOD; n++)
			power += pow(crealf(inverse.out[n]), 2) / PHASE_NOISE_PERIOD;
		for (size_t n = 0; n <= PHASE_NOISE_PERIOD; n++)
			f->phase_noise[n] = phasor(crealf(inverse.out[n % PHASE_NOISE_PERIOD]) /
						   sqrt(power) * c->phase_noise_deg * M_PI / 180);
	}
	pool_release(&pool);
}

static int check_keys(const struct radio_config *config, struct wiglan_error *err)
{
	const struct frontend_config *c = &config->frontend;

	for (int rx = 0; rx < 2; rx++) {
		const struct crosstalk_config *crosstalk = rx ? &c->rx_crosstalk : &c->tx_crosstalk;

		if (crosstalk->angle_deg > 0 && crosstalk->isolation_db < FRONTEND_NONE_DB)
			return fail(err, EINVAL,
				    "give %s-isolation or %s-crosstalk-angle, not both",
				    rx ? "rx" : "tx", rx ? "rx" : "tx");
	}
	if (c->combiner && config->antennas < 2)
		return fail(err, EINVAL, "a combiner needs two chains");
	return 0;
}

int frontend_check(const struct radio_config *config, struct wiglan_error *err)
{
	return check_keys(config, err) ? -EINVAL : amplifier_check(&config->frontend, err);
}

bool frontend_warn(const struct radio_config *config, struct wiglan_error *warning)
{
	const struct frontend_config *c = &config->frontend;
	double others_db = 20 * log10(config->antennas - 1);

	if (config->antennas < 2 || c->amplifier_gain_db + others_db < c->feedback_isolation_db)
		return false;
	if (c->amplifier_gain_db >= c->feedback_isolation_db)
		error_set(warning, "amplifier-gain, %g dB, reaches feedback-isolation, %g dB",
			  c->amplifier_gain_db, c->feedback_isolation_db);
	else
		error_set(warning,
			  "amplifier-gain, %g dB, reaches the %.1f dB of feedback-isolation "
			  "from the other %d chains together",
			  c->amplifier_gain_db, c->feedback_isolation_db - others_db,
			  config->antennas - 1);
	error_prefix(warning, "the amplifiers may oscillate or cancel each other");
	return true;
}

struct frontend *frontend_create(const struct radio_config *config, uint64_t seed,
				 struct wiglan_error *err)
{
	const struct frontend_config *c = &config->frontend;
	struct frontend *f = calloc(1, sizeof(*f));

	if (!f)
		goto no_memory;
	if (check_keys(config, err) || amplifier_init(&f->amplifier, c, err))
		goto destroy;
	f->antennas = config->antennas;
	make_mixer(&f->tx_mixer, &c->tx_mixer, random_split(seed, 0));
	make_mixer(&f->rx_mixer, &c->rx_mixer, random_split(seed, 1));
	crosstalk_feedback(&f->feedback, loop_gain(c), f->antennas);
	crosstalk_passive(&f->tx_crosstalk, &c->tx_crosstalk, f->antennas);
	crosstalk_passive(&f->rx_crosstalk, &c->rx_crosstalk, f->antennas);
	f->mismatch = (float)db_to_amplitude(c->mismatch_gain_db) *
		      phasor(c->mismatch_phase_deg * M_PI / 180);
	f->combiner = c->combiner;
	f->noise_after_crosstalk = c->noise_after_crosstalk;
	f->clip = (float)db_to_amplitude(c->clip_dbfs);
	if (c->phase_noise_deg > 0)
		draw_phase_noise(f, c, seed);
	f->shapes_bursts = c->amplifier != AMPLIFIER_IDEAL || mixer_is_flawed(&f->tx_mixer) ||
			   crosstalk_couples(&f->feedback) || crosstalk_couples(&f->tx_crosstalk) ||
			   f->mismatch != 1 || f->combiner || f->clip < 1 || f->phase_noise;

	oversampler_init(&f->oversampler, &f->pool);
	f->rows = pool_alloc(&f->pool, (f->antennas + 1) * OVERSAMPLE_ROOM, sizeof(cf32));
	if (f->combiner && (c->amplifier == AMPLIFIER_RAPP || c->amplifier == AMPLIFIER_TABLE))
		f->branch = pool_alloc(&f->pool, 2 * OVERSAMPLE_ROOM, sizeof(cf32));
	if (!f->pool.failed)
		return f;

no_memory:
	error_set(err, "no memory for a front end");
destroy:
	frontend_destroy(f);
	return NULL;
}

void frontend_destroy(struct frontend *f)
{
	if (f)
		pool_release(&f->pool);
	free(f);
}
