// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq decode */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/util.h"
#include "common/cli.h"
#include "config/peaks.h"
#include "config/settings.h"
#include "phy/stats.h"
#include "wiglan-iq/commands.h"
#include "wiglan-iq/products.h"
#include "wiglan-iq/radio.h"

#define PROGRESS_INTERVAL_S 1.0
#define MOST_NAMED	    20 /* of the bursts that are skipped */

static const struct key keys[] = {
	{ "format", WORD(struct decode_options, format), "auto",
	  "auto goes by the file's name and contents", .words = format_names },
	{ "rate", REAL(struct decode_options, rate_hz), "auto",
	  "of the recording; auto is what the file says, or else the signal's", "S/s", 1e5,
	  IQ_MAX_RATE_HZ },
	{ "channels", WHOLE(struct decode_options, channels), "auto",
	  "antennas in all; auto is what the files say, or one each", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "select", TEXT(struct decode_options, select),
	  "which member, array or channel to read, of a file that has several; also FILE:NAME" },
	{ "columns", TEXT(struct decode_options, columns),
	  "of text: I and Q of each antenna by name or number, such as 2,3; or all, or rows" },
	{ "swap-iq", FLAG(struct decode_options, swap_iq), "the recording has Q before I" },
	{ "offset", REAL(struct decode_options, offset_hz), "auto",
	  "how far the signal lies above the recording's centre", "Hz", -1e10, 1e10 },
	{ "freq", REAL(struct decode_options, freq_mhz), "auto", "the signal's carrier", "MHz", 1,
	  65535 },
	{ "bandwidth", REAL(struct decode_options, bandwidth_hz), "auto",
	  "the signal's own sample rate; auto is the waveform's, if the recording holds it", "Hz",
	  1e5, 1e9 },
	{ "waveform", WORD(struct decode_options, waveform), "11a",
	  "what to look for; 11b finds only itself, and any other 802.11 finds all",
	  .words = waveform_names },
	{ "width", WHOLE(struct decode_options, width), "auto",
	  "802.11: search only 20, 40, 80 or 160 MHz around the signal; auto is all of the recording",
	  NULL, 20, 160 },
	{ "bins", WHOLE(struct decode_options, bins), "auto", "wiglan: FFT size; auto is 128", NULL,
	  64, WIGLAN_MAX_BINS },
	{ "prefix", WHOLE(struct decode_options, prefix_samples), "auto",
	  "wiglan: cyclic prefix; auto finds that of a link with default settings", "samples", 8,
	  WIGLAN_MAX_BINS },
	{ "pilots", WORD(struct decode_options, pilots), "optimised",
	  "jsps: where they lie, and their powers", .words = pilot_names },
	{ "detector", WORD(struct decode_options, detector), "mmse", "how to separate streams",
	  .words = detector_names },
	{ "threads", WHOLE(struct decode_options, threads), "1",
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

static struct heard place_burst(const struct job *job, const struct band_burst *found)
{
	const struct input *in = &job->in;
	const struct wiglan_phy_config *phy = &found->rx->config;
	double length_s = (double)found->burst.samples / phy->rate_hz;
	struct heard h = {
		.reception = { phy, found->rx, &found->burst, found->time_s, in->freq_hz },
		.start = llrint(found->time_s * in->reader.info.rate_hz),
		.middle = llrint((found->time_s + length_s / 2) * in->reader.info.rate_hz),
		.tuned_start = llrint(found->time_s * in->phy.rate_hz),
		.tuned_samples = llrint(length_s * in->phy.rate_hz),
		.samples = found->samples,
		.among_channels = input_has_channels(in),
	};

	h.offset_hz = iq_reader_offset_hz(&in->reader, h.middle) + found->offset_hz;
	if (isnan(job->options.freq_mhz))
		h.reception.freq_hz = iq_reader_freq_hz(&in->reader, h.middle);
	if (h.reception.freq_hz)
		h.reception.freq_hz += found->offset_hz;
	return h;
}

static int take_burst(struct job *job, const struct band_burst *found, struct wiglan_error *err)
{
	const struct wiglan_burst *burst = &found->burst;
	struct heard h = place_burst(job, found);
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
	while (!status && wants_more(job) && (status = input_next_burst(in, &found)))
		status = status > 0 ? take_burst(job, &found, err) :
				      fail(err, ENOMEM, "no memory for another channel");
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

/* A generator's 802.11b may have flat tops of its own, at any level. */
static void note_clipping(const struct job *job)
{
	const struct clip_meter *meter = &job->in.reader.clipping;

	if (job->packets && job->dsss_intact == job->packets && !clip_meter_is_at_full_scale(meter))
		return;
	if (clip_meter_is_clipped(meter))
		cli_note(
			"the recording is clipped: I or Q is at its limit of %.3g in %ju places; record with less gain",
			meter->top, (uintmax_t)meter->at_top);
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
			 is_dot11(o->waveform) ? " in all" :
						 " of a later version, or with a table of bits");
	note_clipping(job);
	for (const struct iq_file *f = reader->files; f < reader->files + reader->file_count; f++) {
		if (*f->warning.text)
			cli_note("%s: %s", f->path, f->warning.text);
		if (f->spare_bytes)
			cli_note(
				"%s ends %zu bytes into a sample; check --format and --channels if it was not cut off",
				f->path, f->spare_bytes);
	}
	if (reader->uneven)
		cli_note("the files differ in length, and were read to the end of the shortest");
	if (!stats->packets_ok && reader->files->done && !cli_interrupted && !o->soapy)
		diagnose(o, &job->in);
}

static int reopen_input(struct job *job, struct wiglan_error *err)
{
	input_close(&job->in);
	return input_open(&job->in, &job->options, err);
}

/* Settles what the options have left open, by reading the start of the files beforehand. */
static void try_files(struct decode_options *o, const struct input *in)
{
	const struct iq_reader *reader = &in->reader;
	bool placed = !isnan(o->offset_hz) || (reader->info.freq_hz && !isnan(o->freq_mhz));
	bool searches = in->band && o->width == KEY_AUTO && isnan(o->bandwidth_hz);

	if (searches && isnan(o->rate_hz) && !reader->files->info.rate_hz &&
	    !reader->files->slow_to_open && o->waveform != WIGLAN_WAVEFORM_11B && find_rate(o))
		cli_note("%s does not tell its sample rate: taking --rate %.6ge6",
			 reader->files->path, o->rate_hz / 1e6);
	else if (searches && o->output && in->phy.rate_hz != in->signal_hz)
		find_channel(o);
	else if (!placed && reader->step > 1 &&
		 !(searches && reader->info.rate_hz <= BAND_MOST_RATE_HZ))
		find_signal(o);
	if (!placed && !isnan(o->offset_hz))
		cli_note("the signal is off the centre: taking --offset %.6ge6",
			 o->offset_hz / 1e6);
}

static bool is_tuned_alike(const struct decode_options *a, const struct decode_options *b)
{
	return a->waveform == b->waveform && a->width == b->width &&
	       !isnan(a->rate_hz) == !isnan(b->rate_hz) &&
	       !isnan(a->offset_hz) == !isnan(b->offset_hz);
}

static int open_input(struct job *job, struct wiglan_error *err)
{
	struct decode_options *o = &job->options;
	struct iq_reader *reader = &job->in.reader;
	struct decode_options given;
	int status;

	if (o->output && o->width == KEY_AUTO && (o->soapy || !strcmp(o->paths[0], "-")))
		o->width = 20;
	status = input_open(&job->in, o, err);
	if (status || o->soapy)
		return status;
	if (iq_reader_is_live(reader)) {
		if (reader->files->format < IQ_RAW_FORMATS)
			reader->files->stream.copy_fd =
				memfd_create("start of the input", MFD_CLOEXEC);
		return 0;
	}
	given = *o;
	try_files(o, &job->in);
	if (o->output && o->width != given.width && job->in.phy.rate_hz > o->width * 1e6)
		cli_note("-o keeps %d MHz, and only that is decoded; give --width for more",
			 o->width);
	return is_tuned_alike(&given, o) ? 0 : reopen_input(job, err);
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

	o->files = cli_parse(argc, argv, keys, o, NULL, decode_help);
	if (o->soapy && (o->files || isnan(o->freq_mhz)))
		return cli_usage_error("--soapy needs --freq, and takes no file");
	if (o->width != KEY_AUTO && (o->width % 20 || __builtin_popcount(o->width / 20) != 1))
		return cli_usage_error("--width is %d; it must be 20, 40, 80 or 160", o->width);
	if (o->stages && o->threads > 1)
		return cli_usage_error("--stages needs --threads 1");
	if (!o->soapy && !(isnan(o->gain_db) && isnan(o->duration_s)))
		return cli_usage_error("--gain and --duration need --soapy");
	if ((!o->files && !o->soapy) || o->files > WIGLAN_MAX_ANTENNAS)
		return cli_usage_error("decode takes a file, or one for each of up to %d antennas",
				       WIGLAN_MAX_ANTENNAS);
	for (size_t i = 0; i < o->files; i++)
		o->paths[i] = argv[i];

	pool_keep_pages_untouched();
	status = choose_listing(&job, &err);
	if (!status)
		status = run(&job, &err);
	input_close(&job.in);
	radio_finish();
	return status ? cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err) :
			EXIT_SUCCESS;
}
