// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq decode */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "common/cli.h"
#include "config/settings.h"
#include "input/clipping.h"
#include "input/guess.h"
#include "phy/plugin.h"
#include "phy/stats.h"
#include "wiglan-iq/commands.h"
#include "wiglan-iq/products.h"
#include "wiglan-iq/radio.h"

#define PROGRESS_INTERVAL_S 1.0
#define MOST_NAMED	    20 /* of the bursts that are skipped */

static const struct key keys[] = {
	INPUT_KEYS(struct decode_options, input),
	{ "detector", WORD(struct decode_options, input.detector), "mmse",
	  "how to separate streams", .words = detector_names },
	PLUGIN_KEYS(struct decode_options, plugin),
	{ "threads", WHOLE(struct decode_options, input.threads), "1",
	  "to decode with; the results are the same", NULL, 1, 64 },
	{ "count", WHOLE(struct decode_options, count), "auto",
	  "stop after the burst that makes this many packets; auto is never", NULL, 1, INT32_MAX },
	{ "json", FLAG(struct decode_options, json),
	  "print one JSON object a line for each packet" },
	{ "summary", FLAG(struct decode_options, summary), "print only one JSON object of counts" },
	{ "progress", FLAG(struct decode_options, progress),
	  "show progress even if standard error is not a terminal" },
	{ "pcap", TEXT(struct decode_options, pcap),
	  "write the packets to this file, for Wireshark; - is standard output" },
	{ "csi", TEXT(struct decode_options, csi),
	  "write each packet's channel to this .npy, .mat or CSV file; - is standard output" },
	{ "estimate", WORD(struct decode_options, estimate), "smoothed",
	  "for --csi: smoothed across bins, or raw as the training gives it",
	  .words = csi_estimate_names },
	{ "stages", TEXT(struct decode_options, stages),
	  "write each stage's output, for each burst, to .npy files in this folder" },
	{ "output", TEXT(struct decode_options, output),
	  "write the tuned samples to this file; SigMF gets the packets as annotations",
	  .letter = 'o' },
	OVERWRITE_KEY(struct decode_options, overwrite),
	{ "soapy", TEXT(struct decode_options, soapy),
	  "listen at --freq with this SoapySDR radio, such as driver=uhd, in place of a file" },
	{ "gain", REAL(struct decode_options, gain_db), "auto",
	  "of that radio, above its lowest; auto is half way", "dB", 0, 200 },
	{ "duration", REAL(struct decode_options, duration_s), "auto",
	  "air time to listen for; auto is until interrupted", "s", 1e-6, 1e6 },
	{ 0 },
};

struct job {
	struct decode_options options;
	struct input in;
	struct products products;
	struct plugin *plugin;
	void (*print)(const struct heard *h);
	uint64_t packets, skipped;
	uint64_t dsss_intact; /* of those packets */
	bool terminal, progress_shown;
	double progress_due_s;
};

static const struct iq_reader *interruptible;

void decode_help(void)
{
	printf("usage: wiglan-iq decode FILE... [OPTIONS]\n"
	       "Lists the packets in a recording: one file, one for each antenna, or - for a pipe.\n\n");
	keys_describe(keys, "--", stdout);
}

static double seconds_read(const struct input *in)
{
	return (double)(in->reader.first + in->reader.samples.count) / in->phy.rate_hz;
}

static void clear_progress(struct job *job)
{
	if (job->progress_shown && job->terminal)
		fputs("\r\33[K", stderr);
	job->progress_shown = false;
}

static void show_progress(struct job *job)
{
	double part = iq_reader_progress(&job->in.reader);

	if (!(job->terminal || job->options.progress) || wall_seconds() < job->progress_due_s)
		return;
	clear_progress(job);
	if (isfinite(part))
		fprintf(stderr, "%.0f%%, ", 100 * part);
	fprintf(stderr, "%.3f s of air time, %ju packets%s", seconds_read(&job->in),
		(uintmax_t)job->packets, job->terminal ? "" : "\n");
	job->progress_shown = true;
	job->progress_due_s = wall_seconds() + PROGRESS_INTERVAL_S;
}

static int take_burst(struct job *job, const struct band_burst *found, struct wiglan_error *err)
{
	const struct wiglan_burst *burst = &found->burst;
	struct heard h = input_place(&job->in, found);
	int status = 0;

	if (burst->skipped && !job->options.summary && job->skipped++ < MOST_NAMED) {
		clear_progress(job);
		note_skipped(&h);
	}
	for (size_t i = 0; i < burst->count && !status; i++) {
		h.packet = &burst->packets[i];
		h.number = ++job->packets;
		job->dsss_intact += burst->waveform == WIGLAN_WAVEFORM_11B && h.packet->fcs_ok;
		if (job->progress_shown && job->print && isatty(STDOUT_FILENO))
			clear_progress(job);
		if (job->print && !ferror(stdout))
			job->print(&h);
		status = products_add_packet(&job->products, &h, err);
	}
	return status;
}

static bool wants_more(const struct job *job)
{
	return job->options.count == KEY_AUTO || job->packets < (uint64_t)job->options.count;
}

static bool has_lost_reader(const struct job *job)
{
	return ferror(stdout) || job->products.lost_reader;
}

/*
 * An interrupt ends a pipe or a radio, and what has come is still decoded. The closing of an
 * output's pipe ends them too. A file is read on for as long as any output can be made whole.
 */
static bool goes_on(const struct job *job)
{
	if (!job->in.reader.more || !wants_more(job))
		return false;
	if (iq_reader_is_live(&job->in.reader))
		return !has_lost_reader(job);
	return !cli_interrupted && (!has_lost_reader(job) || products_any(&job->products));
}

/* What came before a pipe or a radio failed is decoded, and the failure is reported after it. */
static int take_window(struct job *job, struct wiglan_error *err)
{
	struct input *in = &job->in;
	struct band_burst found;
	int read = input_advance(in, err), status;

	if (read && !iq_reader_is_live(&in->reader))
		return read;
	in->reader.more &= !read;
	status = products_add_window(&job->products, err);
	while (!status && wants_more(job) && (status = input_next_burst(in, &found, err)) > 0)
		status = take_burst(job, &found, err);
	if (!status)
		status = products_flush(&job->products, err);
	if (!ferror(stdout))
		fflush(stdout);
	return status || cli_interrupted ? status : read;
}

static int decode(struct job *job, struct wiglan_error *err)
{
	int status = 0;

	while (!status && goes_on(job)) {
		status = take_window(job, err);
		show_progress(job);
	}
	clear_progress(job);
	if (!status && cli_interrupted && !iq_reader_is_live(&job->in.reader))
		return fail(err, EINTR, "interrupted");
	return status;
}

static void note(void *context, const char *text)
{
	cli_note("%s", text);
}

static void print_totals(const struct job *job)
{
	const struct wiglan_rx_stats all = input_stats(&job->in), *stats = &all;
	const struct decode_options *o = &job->options;
	const struct iq_reader *reader = &job->in.reader;
	json_t *summary = json_rx_stats(stats);

	json_object_set_new(summary, "samples", json_integer((json_int_t)reader->files->done));
	if (o->summary)
		json_print_line(summary, stdout);
	else if (!o->json)
		cli_note("%ju packets intact, %ju damaged", (uintmax_t)stats->packets_ok,
			 (uintmax_t)stats->packets_bad);
	json_decref(summary);

	if (stats->unsupported > MIN(job->skipped, MOST_NAMED) && !o->summary)
		cli_note("skipped %ju bursts%s", (uintmax_t)stats->unsupported,
			 is_dot11(o->input.waveform) ?
				 " in all" :
				 " of a later version, or with a table of bits");
	input_note_clipping(&job->in, job->packets && job->dsss_intact == job->packets);
	iq_reader_warn(reader, note, NULL);
	if (!stats->packets_ok && reader->files->done && !cli_interrupted && !o->soapy)
		input_diagnose(&job->in);
}

static int open_radio(void *context, struct iq_reader *reader, double rate_hz,
		      struct wiglan_error *err)
{
	const struct decode_options *o = &((struct job *)context)->options;
	struct radio_request request = {
		.device = { o->soapy, .receive = true, .channels = MAX(o->input.channels, 1) },
		.freq_hz = o->input.freq_mhz * 1e6 -
			   (isnan(o->input.offset_hz) ? 0 : o->input.offset_hz),
		.rate_hz = rate_hz,
		.gain_db = o->gain_db,
		.duration_s = o->duration_s,
	};

	return radio_start_reading(reader, &request, err);
}

static void adopt(void *context, struct wiglan_rx *rx)
{
	const struct job *job = context;

	plugin_attach(job->plugin, rx);
	if (job->options.stages)
		stage_dump_attach(rx);
}

static int open_input(struct job *job, struct wiglan_error *err)
{
	const struct decode_options *o = &job->options;
	struct input_options *input = &job->options.input;

	input->open = o->soapy ? open_radio : NULL;
	input->adopt = adopt;
	input->note = note;
	input->context = job;
	input->one_channel = o->output;
	if (o->output && input->width == KEY_AUTO && (o->soapy || !strcmp(input->paths[0], "-")))
		input->width = 20;
	return input_open_guessing(&job->in, input, err);
}

/* One thing at most can have standard output. By default that is the table. */
static int choose_listing(struct job *job, struct wiglan_error *err)
{
	const struct decode_options *o = &job->options;
	int users = o->json + o->summary + (o->pcap && !strcmp(o->pcap, "-")) +
		    (o->csi && !strcmp(o->csi, "-"));

	job->print = o->json ? print_json : users ? NULL : print_row;
	return users > 1 ?
		       fail(err, EDOM, "give only one of --json, --summary, --pcap - and --csi -") :
		       0;
}

static void hang_up(void)
{
	if (interruptible)
		iq_reader_hang_up(interruptible);
}

static int run(struct job *job, struct wiglan_error *err)
{
	int status = open_input(job, err);

	if (status)
		return status;
	interruptible = &job->in.reader;
	cli_catch_interrupt(hang_up);
	cli_outlive_pipes();
	claims_allow_overwrite(job->options.overwrite);
	job->terminal = isatty(STDERR_FILENO);
	job->progress_due_s = job->options.progress ? 0 : wall_seconds() + PROGRESS_INTERVAL_S;

	status = products_open(&job->products, &job->options, &job->in, err);
	if (!status)
		status = decode(job, err);
	status = products_close(&job->products, status, err);
	interruptible = NULL;
	if (!status && !has_lost_reader(job))
		print_totals(job);
	return status;
}

int decode_main(int argc, char **argv)
{
	static struct job job;
	struct decode_options *o = &job.options;
	struct wiglan_error err;
	int status;

	o->input.files = cli_parse(argc, argv, keys, o, NULL, decode_help);
	if (o->soapy && (o->input.files || isnan(o->input.freq_mhz)))
		return cli_usage_error("--soapy needs --freq, and takes no file");
	if (o->stages && o->input.threads > 1)
		return cli_usage_error("--stages needs --threads 1");
	if (o->plugin.file.count && o->input.waveform == WIGLAN_WAVEFORM_11B)
		return cli_usage_error("802.11b's receiver has no stages for --plugin to replace");
	if (!o->soapy && !(isnan(o->gain_db) && isnan(o->duration_s)))
		return cli_usage_error("--gain and --duration need --soapy");
	if ((!o->input.files && !o->soapy) || o->input.files > WIGLAN_MAX_ANTENNAS)
		return cli_usage_error("decode takes a file, or one for each of up to %d antennas",
				       WIGLAN_MAX_ANTENNAS);
	for (size_t i = 0; i < o->input.files; i++)
		o->input.paths[i] = argv[i];

	pool_keep_pages_untouched();
	status = choose_listing(&job, &err);
	if (!status)
		status = cli_load_plugin(&job.plugin, &o->plugin, PLUGIN_RECEIVER, &err);
	if (!status)
		status = run(&job, &err);
	input_close(&job.in);
	plugin_free(job.plugin);
	radio_finish();
	return status ? cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err) :
			EXIT_SUCCESS;
}
