// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq encode */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "common/cli.h"
#include "compose/composer.h"
#include "compose/options.h"
#include "config/settings.h"
#include "dsp/level.h"
#include "io/iq/writer.h"
#include "phy/chain/waveform.h"
#include "wiglan-iq/commands.h"
#include "wiglan-iq/radio.h"
#include "wiglan-iq/replay.h"

struct options {
	struct burst_options burst; /* first, so that its keys fit the whole */
	const char *payload, *pcap, *output, *soapy;
	int format, count, timing;
	double rate_hz, freq_mhz, txpower_dbm, full_power_dbm;
	bool overwrite;
};

static const char *const timing_names[] = { "gap", "capture", NULL };

static const struct key keys[] = {
	{ "payload", TEXT(struct options, payload),
	  "the file with one packet's bytes, less the FCS" },
	{ "pcap", TEXT(struct options, pcap), "a capture of 802.11 frames, in place of --payload" },
	{ "timing", WORD(struct options, timing), "gap",
	  "of a capture's frames: --gap apart, or at its own times", .words = timing_names },
	{ "output", TEXT(struct options, output), "the sample file; - is standard output",
	  .letter = 'o' },
	OVERWRITE_KEY(struct options, overwrite),
	{ "format", WORD(struct options, format), "auto", "auto goes by the file's extension",
	  .words = format_names },
	{ "rate", REAL(struct options, rate_hz), "auto",
	  "the clock, which SigMF and WAV record; auto is the waveform's", "S/s", 1e5, 1e9 },
	{ "soapy", TEXT(struct options, soapy),
	  "transmit with this SoapySDR radio, such as driver=uhd, in place of a file" },
	{ "freq", REAL(struct options, freq_mhz), "auto", "the carrier; --soapy must be given it",
	  "MHz", 1, 65535 },
	{ "txpower", REAL(struct options, txpower_dbm), "auto",
	  "over all antennas; --soapy must be given it", "dBm", -100, 50 },
	{ "full-power", REAL(struct options, full_power_dbm), SDR_FULL_POWER, SDR_FULL_POWER_HELP,
	  "dBm", -50, 50 },
	{ "count", WHOLE(struct options, count), "1", "packets to send", NULL, 1, 1e9 },
	{ 0 },
};

struct job {
	struct options options;
	struct wiglan_mode mode;
	struct wiglan_tx *tx;
	uint8_t payload[WIGLAN_MAX_PACKET_BYTES + 1];
	struct wiglan_packet packets[WIGLAN_MAX_BURST_PACKETS];
	struct wiglan_samples burst;
	struct iq_writer writer;
	struct replay replay;
	struct composer composer;
	unsigned int antennas;	   /* of the output */
	enum wiglan_format format; /* likewise */
	bool fixed_mode;	   /* the options give it, and not a capture */
};

void encode_help(void)
{
	printf("usage: wiglan-iq encode --payload FILE|--pcap FILE -o FILE [OPTIONS]\n"
	       "Writes packets as samples, one channel for each antenna.\n\n");
	keys_describe(keys, "--", stdout);
	keys_describe(burst_keys, "--", stdout);
}

static int read_payload(struct job *job, struct wiglan_error *err)
{
	const char *path = job->options.payload;
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	size_t length;
	int status = 0;

	if (!file)
		return fail_errno(err, "%s", path);
	length = fread(job->payload, 1, sizeof(job->payload), file);
	if (ferror(file))
		status = fail_errno(err, "%s", path);
	else if (length > WIGLAN_MAX_PACKET_BYTES)
		status = fail(err, EMSGSIZE, "%s is longer than any packet, %d bytes", path,
			      WIGLAN_MAX_PACKET_BYTES);
	else
		status = claim_input_fd(fileno(file), err);
	fclose(file);
	for (size_t i = 0; i < ARRAY_SIZE(job->packets); i++)
		job->packets[i] = (struct wiglan_packet){ .data = job->payload, .length = length };
	return status;
}

static int put(void *context, const struct wiglan_samples *samples, struct wiglan_error *err)
{
	struct job *job = context;

	if (cli_interrupted)
		return fail(err, EINTR, "interrupted");
	return job->options.soapy ? radio_send(samples, err) :
				    iq_writer_write(&job->writer, samples, err);
}

static int write_gap(struct job *job, struct wiglan_error *err)
{
	static float zeros[2 * WIGLAN_MAX_ANTENNAS * IQ_BLOCK];
	struct wiglan_samples gap = job->burst;
	int status = 0;

	gap.data = zeros;
	for (size_t left = job->options.burst.gap_samples; left && !status; left -= gap.count) {
		gap.count = MIN(left, IQ_BLOCK);
		status = put(job, &gap, err);
	}
	return status;
}

/* Where the next burst may start in the output. */
static uint64_t after_gap(const struct job *job)
{
	const struct burst_options *o = &job->options.burst;
	uint64_t end = job->composer.end;

	return end ? end + (uint64_t)o->gap_samples * o->oversample : 0;
}

/* A capture's times are rough, so a frame waits for the one before it. */
static int write_capture(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct replayed burst;
	int status = 0;

	while (!status && replay_next(&job->replay, &burst)) {
		double start = fmax(burst.time_s * o->rate_hz * o->burst.oversample,
				    (double)job->composer.end);

		if (o->soapy)
			level_make_nominal(&burst.samples);
		status = composer_add(&job->composer, &burst.samples, burst.phy,
				      o->burst.oversample *
					      lrint(job->replay.rate_hz / burst.phy->rate_hz),
				      o->timing ? (uint64_t)llrint(start) : after_gap(job), err);
	}
	return status;
}

static int write_payloads(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	int status = 0;

	for (int sent = 0; sent < o->count && !status; sent += o->burst.aggregate) {
		struct wiglan_samples burst = job->burst;
		ssize_t samples =
			wiglan_tx_burst(job->tx, &job->mode, job->packets,
					MIN(o->burst.aggregate, o->count - sent), &burst, err);

		if (samples < 0)
			return (int)samples;
		burst.count = samples;
		if (o->soapy)
			level_make_nominal(&burst);
		if (o->burst.oversample > 1) {
			status = composer_add(&job->composer, &burst, &job->tx->config,
					      o->burst.oversample, after_gap(job), err);
			continue;
		}
		status = sent ? write_gap(job, err) : 0;
		if (!status)
			status = put(job, &burst, err);
	}
	return status;
}

static int write_bursts(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct wiglan_samples shape = { .channels = job->antennas, .format = job->format };
	int status;

	job->composer = (struct composer){ put, job };
	status = composer_init(&job->composer, shape,
			       o->burst.oversample * MAX(job->replay.most_factor, 1), err);
	if (!status)
		status = (o->pcap ? write_capture : write_payloads)(job, err);
	return composer_finish(&job->composer, status, err);
}

static int write_file(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct iq_info info = { job->antennas, o->rate_hz * o->burst.oversample,
				isnan(o->freq_mhz) ? 0 : o->freq_mhz * 1e6 };
	int status;

	claims_allow_overwrite(o->overwrite);
	status = iq_writer_claim(o->output, o->format, err);
	if (!status)
		status =
			iq_writer_open(&job->writer, o->output, o->format, &info, job->format, err);
	return status ? status : iq_writer_close(&job->writer, write_bursts(job, err), err);
}

static int transmit(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct radio_request request = {
		.device = { o->soapy, .transmit = true, job->antennas, o->full_power_dbm },
		.freq_hz = o->freq_mhz * 1e6,
		.rate_hz = o->rate_hz * o->burst.oversample,
		.power_dbm = o->txpower_dbm,
	};
	int status = radio_start_sending(&request, err);

	if (!status)
		status = write_bursts(job, err);
	radio_finish();
	return status;
}

static int send_all(struct job *job, struct wiglan_error *err)
{
	int status;

	cli_catch_interrupt(NULL);
	status = (job->options.soapy ? transmit : write_file)(job, err);
	return status == -EDOM ? EXIT_USAGE : status ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int encode_capture(struct job *job, struct wiglan_error *err)
{
	struct options *o = &job->options;
	struct replay *r = &job->replay;
	int status = EXIT_FAILURE;

	r->fixed_tx = job->fixed_mode ? job->tx : NULL;
	r->fixed_mode = job->mode;
	r->aggregate = o->burst.aggregate;
	if (!replay_open(r, o->pcap, err)) {
		if (r->capture.damaged || r->capture.cut_short)
			cli_note(
				"left out %zu damaged frames, and %zu that the capture has cut short",
				r->capture.damaged, r->capture.cut_short);
		if (r->altered)
			cli_note(
				"%zu frames have a mode that cannot be sent, and get a simpler one",
				r->altered);
		job->antennas = r->antennas;
		o->rate_hz = isnan(o->rate_hz) ? r->rate_hz : o->rate_hz;
		status = send_all(job, err);
	}
	replay_close(r);
	return status;
}

static int encode_payload(struct job *job, struct wiglan_error *err)
{
	struct options *o = &job->options;
	enum wiglan_format format = o->burst.oversample > 1 ? WIGLAN_CF32 : job->format;
	ssize_t samples;
	int status;

	if (read_payload(job, err))
		return EXIT_FAILURE;
	samples = wiglan_tx_samples(job->tx, &job->mode, job->packets,
				    MIN(o->burst.aggregate, o->count), err);
	if (samples < 0)
		return EXIT_USAGE;
	job->burst = (struct wiglan_samples){
		.data = malloc(samples * wiglan_sample_bytes(format, job->antennas)),
		.count = samples,
		.channels = job->antennas,
		.format = format,
	};
	o->rate_hz = isnan(o->rate_hz) ? job->tx->config.rate_hz : o->rate_hz;
	error_set(err, "no memory for a burst");
	status = job->burst.data ? send_all(job, err) : EXIT_FAILURE;
	free(job->burst.data);
	return status;
}

static int parse(int argc, char **argv, struct options *o)
{
	struct key all[ARRAY_SIZE(keys) + BURST_KEY_COUNT];

	memcpy(all, keys, sizeof(keys));
	memcpy(all + ARRAY_SIZE(keys) - 1, burst_keys, sizeof(burst_keys));
	return cli_parse(argc, argv, all, o, NULL, encode_help);
}

int encode_main(int argc, char **argv)
{
	static struct job job;
	struct options *o = &job.options;
	struct wiglan_phy_config phy;
	struct wiglan_error err;
	int status;

	if (parse(argc, argv, o) > 0)
		return cli_usage_error("'%s' is not an option; the output goes after -o", argv[0]);
	if (!o->payload == !o->pcap || !o->output == !o->soapy)
		return cli_usage_error(
			"encode needs --payload FILE or --pcap FILE, and -o FILE or --soapy RADIO");
	if (o->pcap ? o->count > 1 : o->timing)
		return cli_usage_error("--count is for --payload, and --timing for --pcap");
	if (o->soapy && (isnan(o->freq_mhz) || isnan(o->txpower_dbm)))
		return cli_usage_error(
			"nothing is sent on a radio until you give --freq and --txpower");
	if (o->format == KEY_AUTO)
		o->format = o->soapy ? IQ_CF32 : iq_format_of(o->output, &err);
	job.format = o->format == IQ_CS16 || o->format == IQ_WAV ? WIGLAN_CS16 : WIGLAN_CF32;
	job.fixed_mode =
		o->burst.waveform != KEY_AUTO || !isnan(o->burst.bitrate) || o->burst.width;
	if (o->format < 0 || burst_options_choose(&o->burst, &phy, &job.mode, &err))
		return cli_report(EXIT_USAGE, &err);

	job.antennas = phy.antennas;
	job.tx = wiglan_tx_create(&phy, &err);
	status = job.tx ? (o->pcap ? encode_capture : encode_payload)(&job, &err) : EXIT_USAGE;
	wiglan_tx_destroy(job.tx);
	return status ? cli_report(status, &err) : EXIT_SUCCESS;
}
