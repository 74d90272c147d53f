// SPDX-License-Identifier: GPL-2.0
/* The card's loopback, with its loss, noise and converters. */
#include <card/wgl1.h>

#include "base/error.h"
#include "base/random.h"
#include "dsp/samples.h"
#include "lab/experiments/frontend/loopback.h"
#include "sim/channel/channel.h"

float loopback_amplitude(const struct loopback *l)
{
	return (float)db_to_amplitude(l->chain_dbm - WGL1_NOMINAL_DBFS);
}

struct emission loopback_emit(const struct loopback *l, const struct wiglan_samples *samples,
			      unsigned int oversampling)
{
	dac_convert(samples->data, samples->data, 2 * samples->count * samples->channels,
		    l->radio->converter_bits);
	return (struct emission){ *samples, oversampling, loopback_amplitude(l), l->rate_hz };
}

int loopback_step(struct loopback *l, struct calibrator *c, struct wiglan_error *err)
{
	const unsigned int oversampling = calibrator_window_oversampling(c),
			   chains = c->setup.chains;
	const float gain = (float)db_to_amplitude(-CALIBRATOR_HEADROOM_DB);
	double noise_dbm = thermal_noise_dbm(l->rate_hz * oversampling) +
			   l->radio->noise_figure_db + WGL1_LOOPBACK_LOSS_DB;
	struct pool pool = { 0 };
	size_t count = PROBE_TICKS * oversampling;
	struct wiglan_samples samples = { pool_alloc(&pool, count * chains, 2 * sizeof(int16_t)),
					  count, chains, WIGLAN_CS16 };
	struct reception heard = {
		pool_alloc(&pool, count * chains, sizeof(cf32)),
		count,
		count,
		chains,
		.noise_rms = gain * (float)db_to_amplitude(noise_dbm) / loopback_amplitude(l),
		.seed = random_next(&l->seed),
	};
	int status = fail(err, ENOMEM, "no memory for a probe");

	if (!pool.failed) {
		unsigned int factor = calibrator_probe_oversampling(c);
		struct wiglan_samples probe = samples_part(&samples, 0, PROBE_TICKS * factor);
		struct emission sent;

		calibrator_probe(c, &probe);
		sent = loopback_emit(l, &probe, factor);
		frontend_loop_back(l->frontend, &sent, -l->delay_ticks, oversampling, gain, &heard);
		reception_add_noise(&heard);
		dsp.pack_cs16(samples.data, heard.rows, count, chains, count,
			      l->radio->converter_bits);
		status = calibrator_hear(c, &samples, err);
	}
	pool_release(&pool);
	return status;
}

int loopback_calibrate(struct loopback *l, unsigned int parts, unsigned int oversampling,
		       struct calibrator **c, struct wiglan_error *err)
{
	int status = 1;

	*c = calibrator_create(&(struct calibration_setup){
		parts, l->frontend->antennas, oversampling, loopback_amplitude(l), OVERSAMPLE_MOST,
		(float)l->most_backoff_db });
	if (!*c)
		return fail(err, ENOMEM, "no memory for a calibration");
	while (status > 0)
		status = loopback_step(l, *c, err);
	return status;
}

int loopback_check_scenario(const struct point *p, const struct scenario *scenario,
			    struct wiglan_error *err)
{
	static const char *const outside[] = { "turnaround", "offset", "phase-noise*",
					       "combiner",   "rx-*",   NULL };
	static const char *const chains[] = { "antennas",     "feedback-*",	"mismatch-*",
					      "tx-isolation", "tx-crosstalk-*", NULL };
	static const char *const why = "the loopback takes the signal from the amplifiers";
	int status = point_unheeded(p, outside, why, err);

	for (const struct key *key = path_keys; !status && key->name; key++)
		status = point_unheeded(p, (const char *[]){ key->name, NULL }, why, err);
	if (!status && !key_find(p->experiment->keys, "antennas"))
		status = point_unheeded(p, chains, "there is one chain", err);
	if (!status && scenario->count)
		return fail(err, EINVAL, "%s reads only a scenario's keys under [air]",
			    p->experiment->name);
	return status;
}
