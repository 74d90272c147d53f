// SPDX-License-Identifier: GPL-2.0
/* A radio of a scenario by itself, as the lab's bench has it. */
#include <stdlib.h>
#include <string.h>

#include "dsp/samples.h"
#include "lab/experiments/frontend/loopback.h"
#include "python/native/frontend.h"
#include "python/native/keywords.h"

#define CS16_BITS 16

struct py_frontend {
	struct radio_config radio;
	struct loopback bench;
};

struct py_calibration {
	struct calibrator *calibrator;
	struct correcting how;
};

#define AMPLIFIER_KEYS                                                                          \
	"amplifier", "saturation", "smoothness", "am-pm", "amplifier-table", "amplifier-input", \
		"amplifier-output"

/* A scenario may hold Rapp's keys for another model, but here that is a model left unnamed. */
static int read_radio(struct radio_config *radio, const char *const *heeded,
		      const char *const *keywords, struct wiglan_error *err)
{
	int status = keywords_read(radio_keys, heeded, radio, keywords, err);
	const int model = radio->frontend.amplifier;

	for (; !status && model != AMPLIFIER_RAPP && *keywords; keywords += 2) {
		const char *name = keyword_find(radio_keys, *keywords)->name;

		if (!strcmp(name, "smoothness") || !strcmp(name, "am-pm") ||
		    (!strcmp(name, "saturation") && model != AMPLIFIER_POLYNOMIAL))
			status = fail(err, EINVAL, "%s has no effect, since the amplifier is '%s'",
				      name, amplifier_model_names[model]);
	}
	return status;
}

static int check_delays(const struct frontend_config *c, double rate_hz, struct wiglan_error *err)
{
	double delay_ns = fmax(c->tx_crosstalk.delay_ns, c->rx_crosstalk.delay_ns);

	if (delay_ns * rate_hz * OVERSAMPLE_MOST > CROSSTALK_MAX_DELAY * 1e9)
		return fail(err, EINVAL, "at this rate the crosstalk's delay can be up to %g ns",
			    CROSSTALK_MAX_DELAY * 1e9 / OVERSAMPLE_MOST / rate_hz);
	return 0;
}

struct amplifier *py_amplifier_create(const char *const *keywords, struct wiglan_error *err)
{
	struct amplifier *a = calloc(1, sizeof(*a));
	struct radio_config radio;

	if (!a)
		error_set(err, "no memory for an amplifier");
	else if (!read_radio(&radio, (const char *[]){ AMPLIFIER_KEYS, NULL }, keywords, err) &&
		 !amplifier_init(a, &radio.frontend, err))
		return a;
	free(a);
	return NULL;
}

void py_amplifier_destroy(struct amplifier *a)
{
	free(a);
}

float py_amplifier_saturation(const struct amplifier *a)
{
	return a->model == AMPLIFIER_IDEAL ? INFINITY : a->saturation;
}

void py_amplifier_apply(const struct amplifier *a, float *samples, float *scratch, size_t count)
{
	amplifier_apply(a, 1, (cf32 *)samples, (cf32 *)scratch, count);
}

struct py_frontend *py_frontend_create(const char *const *keywords, double rate_hz,
				       double txpower_dbm, uint64_t seed, struct wiglan_error *err)
{
	static const char *const heeded[] = {
		AMPLIFIER_KEYS, "amplifier-gain", "antennas",	"converter-*",
		"phase-noise*", "feedback-*",	  "mismatch-*", "combiner",
		"tx-*",		"rx-*",		  NULL
	};
	struct py_frontend *f = calloc(1, sizeof(*f));

	if (!f) {
		error_set(err, "no memory for a front end");
	} else if (!read_radio(&f->radio, heeded, keywords, err) &&
		   !check_delays(&f->radio.frontend, rate_hz, err)) {
		f->bench = (struct loopback){ frontend_create(&f->radio, seed, err), &f->radio,
					      rate_hz, txpower_dbm - power_to_db(f->radio.antennas),
					      .seed = seed };
		if (f->bench.frontend)
			return f;
	}
	free(f);
	return NULL;
}

void py_frontend_destroy(struct py_frontend *f)
{
	frontend_destroy(f->bench.frontend);
	free(f);
}

bool py_frontend_warn(const struct py_frontend *f, struct wiglan_error *warning)
{
	return frontend_warn(&f->radio, warning);
}

int py_frontend_transmit(struct py_frontend *f, const float *rows, size_t count,
			 unsigned int oversampling, double time_s, float *out,
			 struct wiglan_error *err)
{
	const unsigned int antennas = f->bench.frontend->antennas;
	struct pool pool = { 0 };
	struct wiglan_samples radiated,
		codes = { pool_alloc(&pool, count * antennas, 2 * sizeof(int16_t)), count, antennas,
			  WIGLAN_CS16 };
	struct emission emission;

	if (pool.failed)
		goto no_memory;
	dsp.pack_cs16(codes.data, (const cf32 *)rows, count, antennas, count, CS16_BITS);
	emission = loopback_emit(&f->bench, &codes, oversampling);
	emission.start_s = time_s;
	radiated = frontend_radiated(f->bench.frontend, &emission);
	radiated.data = pool_alloc(&pool, radiated.count * antennas, sizeof(cf32));
	if (pool.failed)
		goto no_memory;
	frontend_radiate(f->bench.frontend, &emission, &radiated);
	memcpy(out, samples_part(&radiated, FRONTEND_LEAD, 0).data,
	       count / oversampling * antennas * sizeof(cf32));
	pool_release(&pool);
	return 0;

no_memory:
	pool_release(&pool);
	return fail(err, ENOMEM, "no memory for the samples");
}

int py_frontend_receive(struct py_frontend *f, float *rows, size_t count, double time_s,
			float noise_rms, uint64_t seed, float *out, struct wiglan_error *err)
{
	const unsigned int antennas = f->bench.frontend->antennas;
	const struct reception heard = { (cf32 *)rows,	   count,  count,     antennas,
					 f->bench.rate_hz, time_s, noise_rms, seed };
	int16_t *codes = calloc(count * antennas + 1, 2 * sizeof(*codes));

	if (!codes)
		return fail(err, ENOMEM, "no memory for the samples");
	frontend_receive(f->bench.frontend, &heard);
	dsp.pack_cs16(codes, heard.rows, count, antennas, count, f->radio.converter_bits);
	dsp.unpack_cs16((cf32 *)out, 0, codes, 1, count * antennas);
	free(codes);
	return 0;
}

const char *py_correction_part_name(unsigned int part)
{
	return part < CORRECT_OUTPHASING ? correction_part_names[part] : NULL;
}

static struct py_transmitter_figures figures_of(const struct transmitter_figures *f)
{
	return (struct py_transmitter_figures){ f->evm_db,	   f->out_of_band_db,
						f->mask_margin_db, f->crosstalk_db,
						f->image_db,	   f->dc_dbc };
}

struct py_calibration *py_calibrate(struct py_frontend *f, unsigned int parts,
				    unsigned int oversampling, double most_backoff_db,
				    struct py_calibration_report *report, struct wiglan_error *err)
{
	struct py_calibration *c = calloc(1, sizeof(*c));
	struct loopback bench = f->bench;
	const struct correction *found;

	bench.most_backoff_db = most_backoff_db;
	if (!c || f->radio.frontend.combiner) {
		error_set(err, c ? "a combiner needs outphasing, which only the daemon calibrates" :
				   "no memory for a calibration");
		goto destroy;
	}
	if (loopback_calibrate(&bench, parts, oversampling, &c->calibrator, err))
		goto destroy;
	found = &c->calibrator->found;
	corrector_set(&c->calibrator->corrector, found);
	c->how.amplitude = loopback_amplitude(&bench);
	c->how.backoff_db = correction_backoff_db(found, c->how.amplitude);
	*report = (struct py_calibration_report){ found->parts, correction_oversampling(found),
						  c->how.backoff_db,
						  figures_of(&c->calibrator->before),
						  figures_of(&c->calibrator->after) };
	return c;

destroy:
	py_calibration_destroy(c);
	return NULL;
}

void py_calibration_destroy(struct py_calibration *c)
{
	if (c)
		calibrator_destroy(c->calibrator);
	free(c);
}

void py_calibration_apply(struct py_calibration *c, const struct wiglan_samples *in,
			  const struct wiglan_samples *out)
{
	corrector_apply(&c->calibrator->corrector, &c->how, in, out);
}
