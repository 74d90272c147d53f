// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab dpd: predistortion on a simulated amplifier, or the models of a recorded one. */
#include <stdlib.h>

#include "dsp/compare.h"
#include "io/iq/format.h"
#include "lab/experiments/catalogue.h"
#include "lab/experiments/frontend/calibrated.h"
#include "sim/channel/recorded.h"

#define FITTED_SHARE 0.75 /* of a recording, unless there is another to score on */

enum method {
	METHOD_CURVE,
	METHOD_MEMORY,
};

struct options {
	struct calibrated calibrated;
	int method, format;
	const char *input, *output, *test_input, *test_output;

	struct pool pool;
	struct recorded fitted, scored;
};

struct fit_tally {
	double linear_db, curve_db, polynomial_db, terms;
};

union tally {
	struct calibrated_tally calibrated;
	struct fit_tally fit;
};

static const char *const method_names[] = { "curve", "memory", NULL };
static const char *const simulating[] = { "method", "power",	"backoff", "oversampling",
					  "show",   "scenario", NULL };
static const char *const fitting[] = { "format",     "input",	    "output",
				       "test-input", "test-output", NULL };

static const struct key keys[] = {
	{ "method", WORD(struct options, method), "memory",
	  "piecewise linear alone, or behind a memory polynomial if that helps",
	  .words = method_names },
	{ "power", REAL(struct options, calibrated.chain_dbm), "17",
	  "that the amplifier would give if it were linear", "dBm", -30, 40 },
	{ "backoff", REAL(struct options, calibrated.most_backoff_db), "6",
	  "the most by which the calibration may lower that", "dB", 0, 20 },
	{ "oversampling", WHOLE(struct options, calibrated.oversampling), "4",
	  "of the DAC and the loopback: 1, 2 or 4", NULL, 1, OVERSAMPLE_MOST },
	{ "show", WORD(struct options, calibrated.show), "figures",
	  "or the spectrum under the mask", .words = calibrated_show_names },
	{ "scenario", TEXT(struct options, calibrated.scenario),
	  "a file with the amplifier, under [air]; otherwise it is Rapp's" },

	{ "input", TEXT(struct options, input),
	  "in place of all that: samples that went into a real amplifier" },
	{ "output", TEXT(struct options, output),
	  "and those that came out; they need not be aligned" },
	{ "test-input", TEXT(struct options, test_input),
	  "more samples, to score the fit on; otherwise the last quarter is kept back" },
	{ "test-output", TEXT(struct options, test_output), "and what came out of those" },
	{ "format", WORD(struct options, format), "auto",
	  "of those files; auto goes by their names", .words = format_names },
	{ 0 },
};

static int prepare_recording(struct point *p, struct options *o, struct wiglan_error *err)
{
	size_t kept;
	int status;

	if (!o->input || !o->output || !o->test_input != !o->test_output)
		return refuse(
			err,
			"--input and --output go together, and so do --test-input and --test-output");
	status = point_forbid(p, simulating, "does not go with a recording", err);
	if (!status)
		status = recorded_load(&o->fitted, &o->pool, o->input, o->output, o->format, err);
	if (status)
		return status;
	if (o->test_input)
		return recorded_load(&o->scored, &o->pool, o->test_input, o->test_output, o->format,
				     err);
	kept = (size_t)(FITTED_SHARE * (double)o->fitted.count);
	o->scored = (struct recorded){ o->fitted.in + kept, o->fitted.out + kept,
				       o->fitted.count - kept };
	o->fitted.count = kept;
	return 0;
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	struct radio_config *radio = &o->calibrated.air.any_radio.radio;
	int status;

	if (o->input || o->output)
		return prepare_recording(p, o, err);
	status = point_forbid(p, fitting, "needs --input and --output", err);
	if (!status)
		status = calibrated_prepare(p, err);
	if (status)
		return status;
	if (radio->frontend.amplifier == AMPLIFIER_IDEAL && !point_given(p, "amplifier"))
		radio->frontend.amplifier = AMPLIFIER_RAPP;
	radio->antennas = 1;
	o->calibrated.parts = 1 << CORRECT_IQ | 1 << CORRECT_AMPLIFIER |
			      (o->method == METHOD_MEMORY) << CORRECT_MEMORY;
	return point_check_scenario(p, &o->calibrated.air, err);
}

static void release(struct point *p)
{
	pool_release(&((struct options *)p->options)->pool);
	calibrated_release(p);
}

/* The ends are left out, where the polynomial lacks its memory. */
static double score_db(const struct recorded *r, const cf32 *modelled)
{
	double error = 0, power = 0;

	for (size_t n = POLYNOMIAL_REACH; n + POLYNOMIAL_REACH < r->count; n++) {
		error += norm(r->out[n] - modelled[n]);
		power += norm(r->out[n]);
	}
	return 10 * log10(error / power);
}

static int fit(const struct options *o, cf32 *modelled, struct fit_tally *t,
	       struct wiglan_error *err)
{
	const struct recorded *fitted = &o->fitted, *scored = &o->scored;
	cf32 gain = compare_signals(fitted->in, fitted->out, fitted->count).gain;
	struct polynomial polynomial;
	struct gain_curve curve;
	int status = recorded_fit(&polynomial, fitted, POLYNOMIAL_MAX_TERMS, err);

	if (status)
		return status;
	polynomial_add(&polynomial, 1, modelled, scored->in, scored->count);
	t->polynomial_db = score_db(scored, modelled);
	t->terms = (double)polynomial_terms(&polynomial);

	if (!curve_fit(&curve, fitted->in, fitted->out, fitted->count))
		return fail(err, ERANGE, CURVE_UNFIT);
	curve_apply(&curve, 1, modelled, scored->in, scored->count);
	t->curve_db = score_db(scored, modelled);

	for (size_t n = 0; n < scored->count; n++)
		modelled[n] = gain * scored->in[n];
	t->linear_db = score_db(scored, modelled);
	return 0;
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	cf32 *modelled;
	int status;

	if (!o->input)
		return calibrated_run(p, piece, seed, tally, err);
	modelled = calloc(o->scored.count, sizeof(*modelled));
	status = modelled ? fit(o, modelled, tally, err) :
			    fail(err, ENOMEM, "no memory for the fit");
	free(modelled);
	return status;
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	const struct fit_tally *t = sum;
	json_t *row = o->input ? row_add(rows) : calibrated_report(p, sum, rows);

	if (row)
		row_omit(p, row, o->input ? simulating : fitting);
	if (!o->input)
		return 0;
	row_real(row, "nmse_db", t->polynomial_db, 1);
	row_real(row, "memoryless_nmse_db", t->curve_db, 1);
	row_real(row, "linear_nmse_db", t->linear_db, 1);
	row_whole(row, "terms", (int64_t)t->terms);
	row_real(row, "delay_samples", o->fitted.delay, 2);
	row_whole(row, "samples_fitted", (int64_t)MIN(o->fitted.count, RECORDED_MOST_FITTED));
	row_whole(row, "samples_scored", (int64_t)o->scored.count - 2L * POLYNOMIAL_REACH);
	return 0;
}

const struct experiment dpd_experiment = {
	.name = "dpd",
	.summary =
		"Predistortion on a simulated amplifier, or a model of your own from a recording",
	.keys = keys,
	.options_size = sizeof(struct options),
	.chart = &calibrated_figures_chart,
	.prepare = prepare,
	.release = release,
	.tally_size = sizeof(union tally),
	.run = run,
	.report = report,
};
