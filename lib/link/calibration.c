// SPDX-License-Identifier: GPL-2.0
/* The calibrator's probes on a radio, and the commands around them. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/level.h"
#include "io/json.h"
#include "link/calibration.h"
#include "link/calibration_file.h"

#define MOST_FAILURES 20

static void stop(struct calibration *c)
{
	calibrator_destroy(c->calibrator);
	c->calibrator = NULL;
}

void calibration_release(struct calibration *c)
{
	stop(c);
	free(c->upload);
}

static int check_oversampling(const struct radio *radio, unsigned int factor,
			      struct wiglan_error *err)
{
	if (factor && powerof2(factor) && factor <= MAX(radio->max_oversampling, 1))
		return 0;
	return fail(err, EINVAL,
		    "oversampling is %u; on this radio it must be a power of two up to %u", factor,
		    MAX(radio->max_oversampling, 1));
}

int calibration_start(struct calibration *c, const struct exciter *e, const struct radio *radio,
		      unsigned int parts, unsigned int oversampling, struct wiglan_error *err)
{
	struct calibration_setup setup = { parts, e->chains, oversampling, exciter_amplitude(e) };

	if (!radio->loopback)
		return fail(err, EOPNOTSUPP, "the radio has no loopback to calibrate through");
	if (c->calibrator || c->probing)
		return fail(err, EBUSY, "a calibration is under way");
	if (!oversampling)
		setup.oversampling = CLAMP(radio->max_oversampling, 1, 2);
	if (check_oversampling(radio, setup.oversampling, err))
		return -EINVAL;
	c->calibrator = calibrator_create(&setup);
	if (!c->calibrator)
		return fail(err, ENOMEM, "no memory for a calibration");
	c->tuning = e->tuning;
	c->failures = 0;
	*c->refusal.text = '\0';
	return 0;
}

/* The gain at which the loopback gives back the level of the DACs, less the headroom. */
static float loopback_gain_db(const struct calibration *c, const struct radio *radio)
{
	double full_scale_out_dbm = 20 * log10f(c->calibrator->setup.amplitude) - LOOPBACK_LOSS_DB;
	double gain_db =
		radio->limits.full_scale_cdbm / 100.0 - full_scale_out_dbm - CALIBRATOR_HEADROOM_DB;

	return (float)CLAMP(gain_db, 0, radio->limits.max_gain_cdb / 100.0);
}

bool calibration_probe(struct calibration *c, struct radio *radio, uint64_t start)
{
	const struct calibration_setup *setup = &c->calibrator->setup;
	struct wiglan_samples probe = { .count = PROBE_TICKS * setup->oversampling,
					.channels = setup->chains };

	c->probing = radio->ops->reserve(radio, &probe) &&
		     radio->ops->loop_back(radio, start, PROBE_TICKS, setup->chains,
					   loopback_gain_db(c, radio), setup->oversampling);
	if (!c->probing)
		return false;
	calibrator_probe(c->calibrator, &probe);
	radio->ops->send(radio,
			 (struct radio_sending){ start, .oversampling = setup->oversampling },
			 &probe);
	return true;
}

static int learn(struct calibration *c, const struct exciter *e,
		 const struct wiglan_samples *loopback)
{
	if (memcmp(&c->tuning, &e->tuning, sizeof(c->tuning)) != 0 ||
	    e->chains != c->calibrator->setup.chains)
		return fail(&c->refusal, EAGAIN, "the tuning changed during the calibration");
	if (loopback->count)
		return calibrator_hear(c->calibrator, loopback, &c->refusal);
	return ++c->failures < MOST_FAILURES ?
		       1 :
		       fail(&c->refusal, EIO, "the loopback's windows keep failing");
}

bool calibration_hear(struct calibration *c, struct exciter *e,
		      const struct wiglan_samples *loopback)
{
	struct calibrator *calibrator = c->calibrator;
	int status = calibrator ? learn(c, e, loopback) : 1;

	c->probing = false;
	if (!status) {
		calibrator->found.freq_khz = c->tuning.freq_khz;
		calibrator->found.rate_hz = c->tuning.rate_hz;
		corrector_set(&e->corrector, &calibrator->found);
		c->before = calibrator->before;
		c->after = calibrator->after;
		c->measured = true;
	}
	if (status <= 0)
		stop(c);
	return !status;
}

static int append(struct calibration *c, size_t offset, const char *text, struct wiglan_error *err)
{
	size_t length = strlen(text);
	char *longer;

	if (offset && offset != c->upload_length)
		return fail(err, EBUSY, "another program is loading a calibration");
	if (offset + length > CALIBRATION_FILE_BYTES)
		return fail(err, EFBIG, "a calibration has at most %d bytes",
			    CALIBRATION_FILE_BYTES);
	longer = realloc(c->upload, offset + length + 1);
	if (!longer)
		return fail(err, ENOMEM, "no memory for a calibration");
	c->upload = longer;
	c->upload_length = offset + length;
	memcpy(c->upload + offset, text, length + 1);
	return 0;
}

static int put_in_force(struct calibration *c, struct exciter *e,
			const struct correction *correction)
{
	stop(c);
	corrector_set(&e->corrector, correction);
	c->measured = false;
	*c->refusal.text = '\0';
	return 0;
}

static int load(struct calibration *c, struct exciter *e, const struct radio *radio,
		struct wiglan_error *err)
{
	struct correction *correction = malloc(sizeof(*correction));
	int status = correction ?
			     calibration_from_text(correction, c->upload, c->upload_length, err) :
			     fail(err, ENOMEM, "no memory for a calibration");

	if (!status)
		status = exciter_check(e, correction, err);
	if (!status)
		status = check_oversampling(radio, correction_oversampling(correction), err);
	if (!status)
		put_in_force(c, e, correction);
	free(correction);
	c->upload_length = 0;
	return status;
}

int calibration_command(struct calibration *c, struct exciter *e, const struct radio *radio,
			const char *words, struct wiglan_error *err)
{
	static const struct correction none;
	char *rest;
	unsigned long number = strtoul(strchrnul(words, ' '), &rest, 10);

	if (!strncmp(words, "start ", strlen("start ")))
		return calibration_start(c, e, radio, number % (1 << CORRECTION_PARTS),
					 strtoul(rest, NULL, 10), err);
	if (!strncmp(words, "append ", strlen("append ")) && *rest == ' ')
		return append(c, number, rest + 1, err);
	if (!strcmp(words, "load"))
		return load(c, e, radio, err);
	if (!strcmp(words, "clear"))
		return put_in_force(c, e, &none);
	return fail(err, EINVAL, "the daemon does not know 'calibrate %.40s'", words);
}

static json_t *report_figures(const struct transmitter_figures *f)
{
	return json_pack("{so so so so so so}", "evm_db", json_rounded(f->evm_db, 1),
			 "out_of_band_db", json_rounded(f->out_of_band_db, 1), "crosstalk_db",
			 json_rounded(f->crosstalk_db, 1), "image_db", json_rounded(f->image_db, 1),
			 "dc_dbc", json_rounded(f->dc_dbc, 1), "output_db",
			 json_rounded(f->output_db, 1));
}

json_t *calibration_report(const struct calibration *c, const struct exciter *e)
{
	const struct correction *correction = &e->corrector.correction;
	const char *state = !correction->chains		       ? "none" :
			    exciter_check(e, correction, NULL) ? "for another tuning" :
								 "in force";
	json_t *report =
		json_pack("{ss sb ss* so}", "state", state, "running", c->calibrator != NULL,
			  "refused", *c->refusal.text ? c->refusal.text : NULL, "corrects",
			  calibration_parts_json(correction));

	if (isfinite(e->corrector.saturation))
		json_object_set_new(report, "saturation_dbm",
				    json_rounded(20 * log10f(e->corrector.saturation), 1));
	if (c->measured)
		json_object_update_new(report,
				       json_pack("{so so}", "before", report_figures(&c->before),
						 "after", report_figures(&c->after)));
	return report;
}
