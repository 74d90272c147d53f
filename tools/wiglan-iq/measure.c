// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq measure */
#include <stdlib.h>

#include "common/cli.h"
#include "input/guess.h"
#include "io/claim.h"
#include "io/report/plot.h"
#include "measure/analyser.h"
#include "measure/limits.h"
#include "measure/report.h"
#include "wiglan-iq/commands.h"

#define EXIT_OVER_LIMIT 3
#define MOST_NAMED	20   /* of the bursts that are skipped */
#define TELLING_DRIFT	0.02 /* samples over a burst, which alone give an EVM of -35 dB */

struct options {
	struct input_options input;
	int equaliser, burst;
	bool track_clock, json, overwrite;
	const char *plot;
};

static const char *const equaliser_names[] = { "standard", "burst", NULL };

static const struct key keys[] = {
	INPUT_KEYS(struct options, input),
	{ "equaliser", WORD(struct options, equaliser), "standard",
	  "for the EVM: from the training and the pilots, or from every point of the burst",
	  .words = equaliser_names },
	{ "track-clock", FLAG(struct options, track_clock),
	  "11a, n, ac: keep the clock's drift out of the EVM, as the test of 11ax does" },
	{ "burst", WHOLE(struct options, burst), "auto",
	  "measure only the burst with this number; auto is all", NULL, 1, INT32_MAX },
	{ "json", FLAG(struct options, json), "print one JSON object a line for each burst" },
	{ "plot", TEXT(struct options, plot), "draw the worst burst in this .png or .svg file" },
	OVERWRITE_KEY(struct options, overwrite),
	{ 0 },
};

struct job {
	struct options options;
	struct input in;
	struct iq_reader recording;
	struct pool copies; /* of pipes */
	struct measurement worst;
	double busy_s; /* the end of the last burst that was surely one */
	uint64_t found, skipped, measured, failed;
	bool drifting; /* a burst may have failed by the clock's drift alone */
};

void measure_help(void)
{
	printf("usage: wiglan-iq measure FILE... [OPTIONS]\n"
	       "Tests the transmitter of each burst in a recording against the standard's limits.\n"
	       "The exit status is 0 if all pass, 3 if one fails, and 1 if none can be measured.\n\n");
	keys_describe(keys, "--", stdout);
}

/* One that fails is worse than any that passes. Otherwise the EVM's margin decides. */
static bool is_worse(const struct measurement *m, const struct measurement *other)
{
	if (!limits_failed(m) != !limits_failed(other))
		return limits_failed(m);
	return limit_evm_margin_db(m) < limit_evm_margin_db(other);
}

static bool fails_by_drift(const struct measurement *m)
{
	return m->counts_drift && limits_failed(m) >> TEST_EVM & 1 &&
	       fabs(m->clock_ppm) * 1e-6 * m->duration_s * m->width_hz > TELLING_DRIFT &&
	       m->evm_refined_db < limits_of(m).evm_db - 3;
}

static void print(const struct job *job, const struct measurement *m)
{
	json_t *object;

	if (!job->options.json) {
		if (!job->measured)
			report_heading(stdout);
		report_row(m, stdout);
		return;
	}
	object = report_json(m);
	json_print_line(object, stdout);
	json_decref(object);
}

static int take_burst(struct job *job, const struct band_burst *found, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct heard h = input_place(&job->in, found);
	const char *obstacle = measure_obstacle(&h, job->busy_s);
	char mode[MODE_TEXT_SIZE];
	struct measurement m;
	int status;

	h.number = ++job->found;
	if (o->burst != KEY_AUTO && h.number != (uint64_t)o->burst)
		return 0;
	if (obstacle) {
		if (job->skipped++ < MOST_NAMED)
			cli_note("skipped %s at sample %ju: %s", describe_mode(&h.reception, mode),
				 (uintmax_t)h.start, obstacle);
		return 0;
	}
	status = measure_burst(&m, &job->recording, &h,
			       (struct measure_method){ o->equaliser, o->track_clock }, err);
	if (!status) {
		print(job, &m);
		job->failed += limits_failed(&m) != 0;
		job->drifting |= fails_by_drift(&m);
		if (m.intact || limit_evm_margin_db(&m) >= 0)
			job->busy_s = fmax(job->busy_s, m.time_s + m.duration_s);
	}
	if (!status && (!job->measured++ || is_worse(&m, &job->worst))) {
		measurement_release(&job->worst);
		job->worst = m;
	} else {
		measurement_release(&m);
	}
	return status;
}

static bool wants_more(const struct job *job)
{
	return job->options.burst == KEY_AUTO || job->found < (uint64_t)job->options.burst;
}

static int measure(struct job *job, struct wiglan_error *err)
{
	struct band_burst found;
	int status = 0;

	while (!status && job->in.reader.more && wants_more(job)) {
		status = input_advance(&job->in, err);
		while (!status && wants_more(job) &&
		       (status = input_next_burst(&job->in, &found, err)) > 0)
			status = take_burst(job, &found, err);
	}
	return status;
}

static void print_totals(const struct job *job)
{
	const struct iq_reader *reader = &job->in.reader;

	fflush(stdout);
	if (job->measured && !job->options.json)
		cli_note("%ju passed, %ju failed", (uintmax_t)(job->measured - job->failed),
			 (uintmax_t)job->failed);
	if (job->skipped > MOST_NAMED)
		cli_note("skipped %ju bursts in all", (uintmax_t)job->skipped);

	if (job->drifting)
		cli_note(
			"the EVM that fails has the clock's drift in it, as the standard's test does; --track-clock leaves that out");
	if (clip_meter_is_clipped(&reader->clipping) &&
	    clip_meter_is_at_full_scale(&reader->clipping))
		cli_note("the recording is clipped, which counts against the transmitter");
	for (const struct iq_file *f = reader->files; f < reader->files + reader->file_count; f++)
		if (*f->warning.text)
			cli_note("%s: %s", f->path, f->warning.text);
}

static int explain_nothing(const struct job *job, struct wiglan_error *err)
{
	if (job->skipped)
		return fail(err, ENODATA, "no burst could be measured");
	if (job->found)
		return fail(err, ENODATA, "--burst is %d, and the recording has only %ju",
			    job->options.burst, (uintmax_t)job->found);
	if (job->in.reader.files->done)
		input_diagnose(&job->in);
	return fail(err, ENODATA, "no burst was found");
}

static void note(void *context, const char *text)
{
	cli_note("%s", text);
}

static int run(struct job *job, struct wiglan_error *err)
{
	struct options *o = &job->options;
	int status;

	o->input.note = note;
	claims_allow_overwrite(o->overwrite);
	status = recording_spool(&o->input, &job->copies, err);
	if (!status)
		status = input_open_guessing(&job->in, &o->input, err);
	if (!status)
		status = recording_open(&job->recording, &job->in, err);
	if (!status)
		status = iq_reader_claim(&job->recording, err);
	if (!status && o->plot)
		status = plot_check(o->plot, err);
	if (!status)
		status = measure(job, err);
	if (status)
		return status;
	print_totals(job);
	if (!job->measured)
		return explain_nothing(job, err);
	return o->plot ? report_page(&job->worst, o->plot, err) : 0;
}

int measure_main(int argc, char **argv)
{
	static struct job job;
	struct input_options *input = &job.options.input;
	struct wiglan_error err;
	int status;

	input->files = cli_parse(argc, argv, keys, &job.options, NULL, measure_help);
	if (!input->files || input->files > WIGLAN_MAX_ANTENNAS)
		return cli_usage_error("measure takes a file, or one for each of up to %d antennas",
				       WIGLAN_MAX_ANTENNAS);
	for (size_t i = 0; i < input->files; i++)
		input->paths[i] = argv[i];

	pool_keep_pages_untouched();
	status = run(&job, &err);
	measurement_release(&job.worst);
	iq_reader_close(&job.recording);
	input_close(&job.in);
	pool_release(&job.copies);
	if (status)
		return cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err);
	return job.failed ? EXIT_OVER_LIMIT : EXIT_SUCCESS;
}
