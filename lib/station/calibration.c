// SPDX-License-Identifier: GPL-2.0
/* The calibrator's probes on a radio, and the commands around them. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/level.h"
#include "io/json.h"
#include "station/calibration.h"
#include "station/calibration_file.h"

#define MOST_FAILURES 20

static void stop(struct calibration *c)
{
	calibrator_destroy(c->calibrator);
	c->calibrator = NULL;
	c->rechecking = false;
	c->abandoned = c->probing;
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

static unsigned int usual_oversampling(const struct predistorter *e, const struct radio *radio)
{
	return CLAMP(radio->max_oversampling, 1, e->shape.outphased ? OVERSAMPLE_MOST : 2);
}

/* Whether a user is waiting for a verdict. */
static bool is_running(const struct calibration *c)
{
	return c->calibrator && !c->rechecking;
}

static int begin(struct calibration *c, const struct predistorter *e, const struct radio *radio,
		 struct calibration_request request, struct wiglan_error *err)
{
	struct calibration_setup setup = {
		.parts = request.parts,
		.chains = e->chains,
		.oversampling =
			request.oversampling ? request.oversampling : usual_oversampling(e, radio),
		.amplitude = predistorter_amplitude(e),
		.widest_oversampling = radio->max_oversampling,
		.most_backoff_db = request.most_backoff_db,
		.shape = e->shape,
		.may_widen = !request.oversampling,
	};

	if (is_running(c))
		return fail(err, EBUSY, "a calibration is under way");
	stop(c);
	c->calibrator = calibrator_create(&setup);
	if (!c->calibrator)
		return fail(err, ENOMEM, "no memory for a calibration");
	c->predistorter = e;
	c->tuning = e->tuning;
	c->failures = 0;
	return 0;
}

static int begin_check(struct calibration *c, const struct predistorter *e,
		       const struct radio *radio, const struct correction *correction,
		       struct wiglan_error *err)
{
	struct calibration_request request = {
		.oversampling = MAX(correction_oversampling(correction),
				    e->shape.outphased ? 1 : usual_oversampling(e, radio)),
	};
	int status = begin(c, e, radio, request, err);

	if (!status)
		calibrator_give(c->calibrator, correction);
	return status;
}

int calibration_start(struct calibration *c, const struct predistorter *e,
		      const struct radio *radio, struct calibration_request request,
		      struct wiglan_error *err)
{
	int status = 0;

	if (!radio->loopback)
		return fail(err, EOPNOTSUPP, "the radio has no loopback to calibrate through");
	if (request.oversampling)
		status = check_oversampling(radio, request.oversampling, err);
	if (!status)
		status = begin(c, e, radio, request, err);
	if (status)
		return status;
	*c->refusal.text = '\0';
	return 0;
}

static bool failed_recheck(const struct calibration *c, const struct predistorter *e)
{
	return *c->objection.text && c->objection_cdbm == e->tuning.txpower_cdbm;
}

static bool needs_recheck(const struct calibration *c)
{
	return c->predistorter && predistorter_is_unproven(c->predistorter) &&
	       !failed_recheck(c, c->predistorter);
}

static void begin_recheck(struct calibration *c, const struct radio *radio)
{
	const struct predistorter *e = c->predistorter;

	*c->objection.text = '\0';
	c->objection_cdbm = e->tuning.txpower_cdbm;
	c->rechecking = !begin_check(c, e, radio, &e->corrector.correction, &c->objection);
}

bool calibration_wants_slot(const struct calibration *c)
{
	return !c->probing && (c->calibrator || needs_recheck(c));
}

/* The gain at which the loopback gives back the level of the DACs, less the headroom. */
static float loopback_gain_db(const struct calibration *c, const struct radio *radio)
{
	double full_scale_out_dbm = 20 * log10f(c->calibrator->setup.amplitude) - LOOPBACK_LOSS_DB;
	double gain_db =
		radio->limits.full_scale_cdbm / 100.0 - full_scale_out_dbm - CALIBRATOR_HEADROOM_DB;

	return (float)CLAMP(gain_db, 0, radio->limits.max_gain_cdb / 100.0);
}

static bool send_probe(struct calibration *c, struct radio *radio, uint64_t start)
{
	unsigned int chains = c->calibrator->setup.chains;
	struct radio_sending how = { start,
				     .oversampling = calibrator_probe_oversampling(c->calibrator) };
	struct wiglan_samples probe = { .count = PROBE_TICKS * how.oversampling,
					.channels = chains };

	if (!radio->ops->reserve(radio, &probe))
		return false;
	if (radio->ops->loop_back(radio, start, PROBE_TICKS, chains, loopback_gain_db(c, radio),
				  calibrator_window_oversampling(c->calibrator)))
		calibrator_probe(c->calibrator, &probe);
	else
		probe.count = 0;
	radio->ops->send(radio, how, &probe);
	return probe.count;
}

bool calibration_probe(struct calibration *c, struct radio *radio, uint64_t start)
{
	if (!c->calibrator)
		begin_recheck(c, radio);
	c->probing = c->calibrator && send_probe(c, radio, start);
	c->abandoned = false;
	return c->probing;
}

/* A recheck that a new tuning cuts short has found nothing wrong, and is begun again if need be. */
static int learn(struct calibration *c, const struct predistorter *e,
		 const struct wiglan_samples *loopback)
{
	struct wiglan_error *err = c->rechecking ? &c->objection : &c->refusal;

	if (memcmp(&c->tuning, &e->tuning, sizeof(c->tuning)) != 0 ||
	    e->chains != c->calibrator->setup.chains ||
	    e->shape.outphased != c->calibrator->setup.shape.outphased)
		return c->rechecking ?
			       -EAGAIN :
			       fail(err, EAGAIN, "the tuning changed during the calibration");
	if (loopback->count)
		return calibrator_hear(c->calibrator, loopback, err);
	return ++c->failures < MOST_FAILURES ?
		       1 :
		       fail(err, EIO, "the loopback's windows keep failing");
}

static void put_in_force(struct calibration *c, struct predistorter *e,
			 const struct correction *correction, int32_t proven_cdbm)
{
	corrector_set(&e->corrector, correction);
	e->proven_cdbm = proven_cdbm;
	*c->objection.text = '\0';
}

static bool widen(struct calibration *c)
{
	struct calibrator *wider = calibrator_create_wider(c->calibrator);

	if (!wider)
		return false;
	calibrator_destroy(c->calibrator);
	c->calibrator = wider;
	*c->refusal.text = '\0';
	return true;
}

bool calibration_hear(struct calibration *c, struct predistorter *e,
		      const struct wiglan_samples *loopback)
{
	struct calibrator *calibrator = c->calibrator;
	int status = calibrator && !c->abandoned ? learn(c, e, loopback) : 1;

	c->probing = false;
	if (!status) {
		calibrator->found.freq_khz = c->tuning.freq_khz;
		calibrator->found.rate_hz = c->tuning.rate_hz;
		put_in_force(c, e, &calibrator->found, c->tuning.txpower_cdbm);
		c->before = calibrator->before;
		c->after = calibrator->after;
		c->measured = true;
		if (!c->rechecking)
			calibrator_explain_backoff(calibrator, &c->backoff_reason);
	}
	if (status <= 0 && !widen(c))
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

/* This is for a correction that does nothing, and for a radio that has no loopback to judge by. */
static int take_unchecked(struct calibration *c, struct predistorter *e,
			  const struct correction *correction)
{
	*c->refusal.text = '\0';
	if (is_running(c))
		error_set(&c->refusal, "another command has cut it short");
	stop(c);
	put_in_force(c, e, correction, INT32_MAX);
	c->measured = false;
	*c->backoff_reason.text = '\0';
	return 0;
}

static int load(struct calibration *c, struct predistorter *e, const struct radio *radio,
		struct wiglan_error *err)
{
	struct correction *correction = malloc(sizeof(*correction));
	int status = correction ?
			     calibration_from_text(correction, c->upload, c->upload_length, err) :
			     fail(err, ENOMEM, "no memory for a calibration");

	if (!status)
		status = predistorter_check(e, correction, err);
	if (!status)
		status = check_oversampling(radio, correction_oversampling(correction), err);
	if (!status)
		status = radio->loopback && correction->parts ?
				 begin_check(c, e, radio, correction, err) :
				 take_unchecked(c, e, correction);
	if (!status && c->calibrator)
		*c->refusal.text = '\0';
	free(correction);
	c->upload_length = 0;
	return status;
}

static struct calibration_request read_request(unsigned long parts, char *rest)
{
	struct calibration_request request = { parts % (1 << CORRECTION_PARTS) };

	request.oversampling = strtoul(rest, &rest, 10);
	request.most_backoff_db = *rest ? strtof(rest, NULL) : CALIBRATOR_USUAL_BACKOFF_DB;
	return request;
}

int calibration_command(struct calibration *c, struct predistorter *e, const struct radio *radio,
			const char *words, struct wiglan_error *err)
{
	static const struct correction none;
	char *rest;
	unsigned long number = strtoul(strchrnul(words, ' '), &rest, 10);

	if (!strncmp(words, "start ", strlen("start ")))
		return calibration_start(c, e, radio, read_request(number, rest), err);
	if (!strncmp(words, "append ", strlen("append ")) && *rest == ' ')
		return append(c, number, rest + 1, err);
	if (!strcmp(words, "load"))
		return load(c, e, radio, err);
	if (!strcmp(words, "clear"))
		return take_unchecked(c, e, &none);
	return fail(err, EINVAL, "the daemon does not know 'calibrate %.40s'", words);
}

static json_t *report_figures(const struct transmitter_figures *f)
{
	return json_pack("{so so so so so so so so}", "evm_db", json_rounded(f->evm_db, 1),
			 "equalised_evm_db", json_rounded(f->equalised_evm_db, 1), "out_of_band_db",
			 json_rounded(f->out_of_band_db, 1), "crosstalk_db",
			 json_rounded(f->crosstalk_db, 1), "image_db", json_rounded(f->image_db, 1),
			 "dc_dbc", json_rounded(f->dc_dbc, 1), "output_db",
			 json_rounded(f->output_db, 1), "mask_margin_db",
			 json_rounded(f->mask_margin_db, 1));
}

static const char *state_of(const struct calibration *c, const struct predistorter *e)
{
	if (!e->corrector.correction.chains)
		return "none";
	if (predistorter_check(e, &e->corrector.correction, NULL))
		return "for another tuning";
	if (predistorter_is_unproven(e))
		return failed_recheck(c, e) ? "for a lower txpower" : "being checked";
	return "in force";
}

static void report_limits(json_t *report, const struct calibration *c, const struct predistorter *e)
{
	const float ceiling = e->corrector.correction.ceiling,
		    backoff_db = predistorter_backoff_db(e);

	if (isfinite(e->corrector.saturation))
		json_object_set_new(report, "saturation_dbm",
				    json_rounded(20 * log10f(e->corrector.saturation), 1));
	if (ceiling > 0)
		json_object_set_new(report, "ceiling_dbm", json_rounded(20 * log10f(ceiling), 1));
	json_object_set_new(report, "backoff_db", json_rounded(backoff_db, 1));
	if (backoff_db > 0)
		json_object_set_new(
			report, "backs_off_because",
			json_string(*c->backoff_reason.text ?
					    c->backoff_reason.text :
					    "the loaded calibration allows no more drive"));
}

json_t *calibration_report(const struct calibration *c, const struct predistorter *e)
{
	json_t *report =
		json_pack("{ss sb ss* so}", "state", state_of(c, e), "running", is_running(c),
			  "refused", *c->refusal.text ? c->refusal.text : NULL, "corrects",
			  calibration_parts_json(&e->corrector.correction));

	if (predistorter_is_unproven(e) && failed_recheck(c, e))
		json_object_set_new(report, "rests_because", json_string(c->objection.text));
	report_limits(report, c, e);
	if (c->measured)
		json_object_update_new(report,
				       json_pack("{so so}", "before", report_figures(&c->before),
						 "after", report_figures(&c->after)));
	return report;
}
