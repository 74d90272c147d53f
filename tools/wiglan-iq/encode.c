// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq encode */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "common/cli.h"
#include "config/peaks.h"
#include "config/settings.h"
#include "dsp/level.h"
#include "io/iq/writer.h"
#include "phy/describe.h"
#include "phy/dsss/format.h"
#include "phy/waveforms.h"
#include "wiglan-iq/commands.h"
#include "wiglan-iq/composer.h"
#include "wiglan-iq/radio.h"
#include "wiglan-iq/replay.h"

struct options {
	const char *payload, *pcap, *output, *soapy;
	int waveform, format, count, gap_samples, scrambler, mcs, guard, fec;
	int width, ppdu, ltf, color, preamble;
	int antennas, mimo, streams, bits, code, aggregate, bins, prefix_samples, window_samples;
	int papr, pilots, selection, oversample, timing;
	double bitrate, rate_hz, freq_mhz, txpower_dbm, full_power_dbm;
	bool overwrite, dcm;
};

enum guard {
	GUARD_LONG,
	GUARD_SHORT,
	GUARD_800_NS
};

static const char *const guard_names[] = { "long", "short", "0.8", "1.6", "3.2", NULL };
static const char *const preamble_names[] = { "long", "short", NULL };
static const char *const width_names[] = { "20", "40", "80", "160", NULL };
static const char *const ltf_names[] = { "1x", "2x", "4x", NULL };
static const char *const sent_ppdu_names[] = { "single-user", "greenfield", "extended-range",
					       "extended-range-106", NULL };
static const char *const timing_names[] = { "gap", "capture", NULL };
static const char *const fec_names[] = { "bcc", "ldpc", NULL };
static const char *const scheme_names[] = { "multiplex", "stbc", NULL };

static const struct key keys[] = {
	{ "waveform", WORD(struct options, waveform), "auto",
	  "what to send; auto is 11a, or what a capture says of each frame",
	  .words = waveform_names },
	{ "payload", TEXT(struct options, payload),
	  "the file with one packet's bytes, less the FCS" },
	{ "pcap", TEXT(struct options, pcap), "a capture of 802.11 frames, in place of --payload" },
	{ "timing", WORD(struct options, timing), "gap",
	  "of a capture's frames: --gap apart, or at its own times", .words = timing_names },
	{ "oversample", WHOLE(struct options, oversample), "1",
	  "write so many samples for each one, filtered, as a signal generator needs", NULL, 1,
	  32 },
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
	{ "gap", WHOLE(struct options, gap_samples), "400",
	  "zeros between bursts, before --oversample", "samples", 0, 1e9 },
	{ "scrambler", WHOLE(struct options, scrambler), "auto",
	  "its initial state; auto changes with each burst", NULL, 1, 127 },
	{ "bitrate", REAL(struct options, bitrate), "auto",
	  "11a: 6, 9, 12, 18, 24, 36, 48 or 54 Mb/s; 11b: 1, 2, 5.5 or 11; auto is the lowest",
	  NULL, 1, 54 },
	{ "preamble", WORD(struct options, preamble), "long", "11b: 192 or 96 us",
	  .words = preamble_names },
	{ "width", WORD(struct options, width), "20",
	  "11a, n, ac, ax: in MHz; 11a is repeated on each 20", .words = width_names },
	{ "mcs", WHOLE(struct options, mcs), "0",
	  "11n: 0 to 32, which tells the streams; 11ac: 0 to 9; 11ax: 0 to 11", NULL, 0, 32 },
	{ "guard", WORD(struct options, guard), "long",
	  "11n, ac, ax: long is 0.8 us and short 0.4; only 11ax has more", .words = guard_names },
	{ "fec", WORD(struct options, fec), "auto",
	  "11n, ac, ax: the code; auto is the convolutional one where that is allowed",
	  .words = fec_names },
	{ "ppdu", WORD(struct options, ppdu), "single-user",
	  "11n has greenfield too, and 11ax the extended range, on 242 or 106 tones",
	  .words = sent_ppdu_names },
	{ "ltf", WORD(struct options, ltf), "auto",
	  "11ax: the training's size; auto suits the guard", .words = ltf_names },
	{ "dcm", FLAG(struct options, dcm), "11ax: send each bit on two tones" },
	{ "color", WHOLE(struct options, color), "0", "11ax: the BSS colour", NULL, 0, 63 },
	{ "antennas", WHOLE(struct options, antennas), "auto",
	  "wiglan, 11n, ac, ax: channels to write; auto is as few as will do", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "mimo", WORD(struct options, mimo), "multiplex",
	  "wiglan, 11n, ac, ax: how the antennas are used", .words = scheme_names },
	{ "streams", WHOLE(struct options, streams), "auto",
	  "wiglan, 11n, ac, ax: auto is one for each antenna, or one for stbc", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "modulation", WORD(struct options, bits), "qpsk", "wiglan, jsps: the constellation",
	  .words = modulation_names },
	{ "code", WORD(struct options, code), "conv-1/2", "wiglan, jsps: the code",
	  .words = code_names },
	{ "aggregate", WHOLE(struct options, aggregate), "1",
	  "wiglan, jsps, 11n, ac, ax: packets in a burst", NULL, 1, WIGLAN_MAX_BURST_PACKETS },
	{ "bins", WHOLE(struct options, bins), "auto", "wiglan: FFT size; auto is 128", NULL, 64,
	  WIGLAN_MAX_BINS },
	{ "prefix", WHOLE(struct options, prefix_samples), "auto",
	  "wiglan: cyclic prefix; auto is 64", "samples", 8, WIGLAN_MAX_BINS },
	{ "window", WHOLE(struct options, window_samples), "auto",
	  "wiglan, jsps: over which a symbol fades into the next; auto is 1", "samples", 1,
	  WIGLAN_MAX_WINDOW },
	{ "papr", WORD(struct options, papr), "none", "wiglan: how to lower the peaks",
	  .words = papr_names },
	{ "pilots", WORD(struct options, pilots), "optimised",
	  "jsps: where they lie, and their powers", .words = pilot_names },
	{ "selection", WORD(struct options, selection), "peak",
	  "jsps: what each symbol's sequence is to lower", .words = selection_names },
	{ 0 },
};

#define FOR_11A	   (1u << WIGLAN_WAVEFORM_11A)
#define FOR_11N	   (1u << WIGLAN_WAVEFORM_11N)
#define FOR_11AX   (1u << WIGLAN_WAVEFORM_11AX)
#define FOR_11B	   (1u << WIGLAN_WAVEFORM_11B)
#define FOR_MCS	   (FOR_11N | 1u << WIGLAN_WAVEFORM_11AC | FOR_11AX)
#define FOR_WIGLAN (1u << WIGLAN_WAVEFORM_WIGLAN)
#define FOR_JSPS   (1u << WIGLAN_WAVEFORM_JSPS)

/* The options that only some waveforms obey. The others refuse them. */
static const struct {
	const char *name;
	unsigned int waveforms;
} restricted[] = {
	{ "bitrate", FOR_11A | FOR_11B },
	{ "preamble", FOR_11B },
	{ "width", FOR_11A | FOR_MCS },
	{ "mcs", FOR_MCS },
	{ "guard", FOR_MCS },
	{ "fec", FOR_MCS },
	{ "ppdu", FOR_11N | FOR_11AX },
	{ "ltf", FOR_11AX },
	{ "dcm", FOR_11AX },
	{ "color", FOR_11AX },
	{ "antennas", FOR_WIGLAN | FOR_MCS },
	{ "mimo", FOR_WIGLAN | FOR_MCS },
	{ "streams", FOR_WIGLAN | FOR_MCS },
	{ "modulation", FOR_WIGLAN | FOR_JSPS },
	{ "code", FOR_WIGLAN | FOR_JSPS },
	{ "aggregate", FOR_WIGLAN | FOR_JSPS | FOR_MCS },
	{ "bins", FOR_WIGLAN },
	{ "prefix", FOR_WIGLAN },
	{ "window", FOR_WIGLAN | FOR_JSPS },
	{ "papr", FOR_WIGLAN },
	{ "pilots", FOR_JSPS },
	{ "selection", FOR_JSPS },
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
	enum wiglan_format format; /* of the output */
	bool fixed_mode;	   /* the options give it, and not a capture */
};

void encode_help(void)
{
	printf("usage: wiglan-iq encode --payload FILE|--pcap FILE -o FILE [OPTIONS]\n"
	       "Writes packets as samples, one channel for each antenna.\n\n");
	keys_describe(keys, "--", stdout);
}

static bool is_given(const struct key *key, const struct options *o)
{
	char value[KEY_TEXT_SIZE];

	if (key->type == KEY_FLAG)
		return *(const bool *)((const char *)o + key->offset);
	return strcmp(key_format(key, o, value), key->fallback) != 0;
}

static int check_waveform_keys(const struct options *o, struct wiglan_error *err)
{
	const char *waveform = waveform_names[o->waveform];

	for (size_t i = 0; i < ARRAY_SIZE(restricted); i++) {
		const struct key *key = key_find(keys, restricted[i].name);

		if (!(restricted[i].waveforms >> o->waveform & 1) && is_given(key, o))
			return fail(err, EINVAL, "--%s does not apply to --waveform %s", key->name,
				    waveform);
	}
	return 0;
}

static unsigned int width_mhz(const struct options *o)
{
	return 20u << o->width;
}

/* 802.11n counts its streams in the MCS. With --streams, one below 8 is taken as 802.11ac's is. */
static int choose_11n_mcs(const struct options *o, struct wiglan_mode *mode,
			  struct wiglan_error *err)
{
	bool counted = o->streams != KEY_AUTO;
	int mcs = counted && o->mcs < 8 ? o->mcs + 8 * (o->streams - 1) : o->mcs;

	if (wiglan_11n_mode(mcs, o->fec > 0, mode, err))
		return -EINVAL;
	if (counted && (int)mode->streams != o->streams)
		return fail(err, EINVAL, "MCS %d has %u streams, not %d", mcs, mode->streams,
			    o->streams);
	return 0;
}

static int choose_mcs(struct options *o, struct wiglan_mode *mode, struct wiglan_error *err)
{
	bool he = o->waveform == WIGLAN_WAVEFORM_11AX, stbc = o->mimo == WIGLAN_MIMO_STBC;
	bool ldpc = o->fec == KEY_AUTO ? he && (o->width || o->mcs > 9) : o->fec;
	int streams = o->streams == KEY_AUTO ? MAX(o->antennas / (1 + stbc), 1) : o->streams;

	if (o->waveform == WIGLAN_WAVEFORM_11N ? choose_11n_mcs(o, mode, err) :
						 wiglan_mcs_mode(o->mcs, streams, ldpc, mode, err))
		return -EINVAL;
	if (o->antennas == KEY_AUTO)
		o->antennas = MIN((int)mode->streams << stbc, WIGLAN_MAX_ANTENNAS);
	mode->mimo = o->mimo;
	mode->space_time_streams = stbc && mode->streams > 1 ? o->antennas : 0;
	mode->short_guard = o->guard == GUARD_SHORT;
	mode->guard_ns = o->guard > GUARD_800_NS ? 800 << (o->guard - GUARD_800_NS) : 0;
	mode->ltf_size = o->ltf == KEY_AUTO ? 0 : 1 << o->ltf;
	mode->ppdu = MIN(o->ppdu, WIGLAN_PPDU_EXTENDED_RANGE);
	mode->unit_tones = o->ppdu > WIGLAN_PPDU_EXTENDED_RANGE ? 106 : 0;
	mode->dcm = o->dcm;
	mode->bss_color = o->color;
	return 0;
}

static int choose_bitrate(const struct options *o, struct wiglan_mode *mode,
			  struct wiglan_error *err)
{
	int status;

	if (o->waveform == WIGLAN_WAVEFORM_11B) {
		status = dsss_mode(isnan(o->bitrate) ? 1 : o->bitrate, mode, err);
		mode->short_preamble = o->preamble;
		return status;
	}
	if (o->bitrate > floor(o->bitrate))
		return fail(err, EINVAL, "802.11a has no rate of %g Mb/s", o->bitrate);
	return wiglan_11a_mode(isnan(o->bitrate) ? 6 : lrint(o->bitrate), mode, err);
}

static int choose_mode(struct job *job, struct wiglan_error *err)
{
	struct options *o = &job->options;
	int status = check_waveform_keys(o, err);

	job->mode = (struct wiglan_mode){ o->streams, o->bits, o->code, .mimo = o->mimo,
					  .papr = o->papr };
	if (!status && FOR_MCS >> o->waveform & 1)
		status = choose_mcs(o, &job->mode, err);
	if (!status && (FOR_11A | FOR_11B) >> o->waveform & 1)
		status = choose_bitrate(o, &job->mode, err);
	if (o->antennas == KEY_AUTO)
		o->antennas = o->mimo == WIGLAN_MIMO_STBC ? 2 : MAX(o->streams, 1);
	if (o->streams == KEY_AUTO && !is_dot11(o->waveform))
		job->mode.streams = o->mimo == WIGLAN_MIMO_STBC ? 1 : o->antennas;
	job->mode.scrambler = MAX(o->scrambler, 0);
	return status;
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
	for (size_t left = job->options.gap_samples; left && !status; left -= gap.count) {
		gap.count = MIN(left, IQ_BLOCK);
		status = put(job, &gap, err);
	}
	return status;
}

/* Where the next burst may start in the output. */
static uint64_t after_gap(const struct job *job)
{
	uint64_t end = job->composer.end;

	return end ? end + (uint64_t)job->options.gap_samples * job->options.oversample : 0;
}

/* A capture's times are rough, so a frame waits for the one before it. */
static int write_capture(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct replayed burst;
	int status = 0;

	while (!status && replay_next(&job->replay, &burst)) {
		double start =
			fmax(burst.time_s * o->rate_hz * o->oversample, (double)job->composer.end);

		if (o->soapy)
			level_make_nominal(&burst.samples);
		status = composer_add(&job->composer, &burst.samples, burst.phy,
				      o->oversample *
					      lrint(job->replay.rate_hz / burst.phy->rate_hz),
				      o->timing ? (uint64_t)llrint(start) : after_gap(job), err);
	}
	return status;
}

static int write_payloads(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	int status = 0;

	for (int sent = 0; sent < o->count && !status; sent += o->aggregate) {
		struct wiglan_samples burst = job->burst;
		ssize_t samples = wiglan_tx_burst(job->tx, &job->mode, job->packets,
						  MIN(o->aggregate, o->count - sent), &burst, err);

		if (samples < 0)
			return (int)samples;
		burst.count = samples;
		if (o->soapy)
			level_make_nominal(&burst);
		if (o->oversample > 1) {
			status = composer_add(&job->composer, &burst, &job->tx->config,
					      o->oversample, after_gap(job), err);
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
	struct wiglan_samples shape = { .channels = o->antennas, .format = job->format };
	int status;

	job->composer = (struct composer){ put, job };
	status = composer_init(&job->composer, shape,
			       o->oversample * MAX(job->replay.most_factor, 1), err);
	if (!status)
		status = (o->pcap ? write_capture : write_payloads)(job, err);
	return composer_finish(&job->composer, status, err);
}

static int write_file(struct job *job, struct wiglan_error *err)
{
	const struct options *o = &job->options;
	struct iq_info info = { o->antennas, o->rate_hz * o->oversample,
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
		.device = { o->soapy, .transmit = true, o->antennas, o->full_power_dbm },
		.freq_hz = o->freq_mhz * 1e6,
		.rate_hz = o->rate_hz * o->oversample,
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
	r->aggregate = o->aggregate;
	if (!replay_open(r, o->pcap, err)) {
		if (r->capture.damaged || r->capture.cut_short)
			cli_note(
				"left out %zu damaged frames, and %zu that the capture has cut short",
				r->capture.damaged, r->capture.cut_short);
		if (r->altered)
			cli_note(
				"%zu frames have a mode that cannot be sent, and get a simpler one",
				r->altered);
		o->antennas = (int)r->antennas;
		o->rate_hz = isnan(o->rate_hz) ? r->rate_hz : o->rate_hz;
		status = send_all(job, err);
	}
	replay_close(r);
	return status;
}

static int encode_payload(struct job *job, struct wiglan_error *err)
{
	struct options *o = &job->options;
	enum wiglan_format format = o->oversample > 1 ? WIGLAN_CF32 : job->format;
	ssize_t samples;
	int status;

	if (read_payload(job, err))
		return EXIT_FAILURE;
	samples = wiglan_tx_samples(job->tx, &job->mode, job->packets, MIN(o->aggregate, o->count),
				    err);
	if (samples < 0)
		return EXIT_USAGE;
	job->burst = (struct wiglan_samples){
		.data = malloc(samples * wiglan_sample_bytes(format, o->antennas)),
		.count = samples,
		.channels = o->antennas,
		.format = format,
	};
	o->rate_hz = isnan(o->rate_hz) ? job->tx->config.rate_hz : o->rate_hz;
	error_set(err, "no memory for a burst");
	status = job->burst.data ? send_all(job, err) : EXIT_FAILURE;
	free(job->burst.data);
	return status;
}

static struct wiglan_tx *create_transmitter(const struct options *o, struct wiglan_error *err)
{
	struct wiglan_phy_config phy = { .waveform = o->waveform,
					 .antennas = o->antennas,
					 .bins = MAX(o->bins, 0),
					 .prefix_samples = MAX(o->prefix_samples, 0),
					 .uniform_pilots = o->pilots == PILOTS_UNIFORM,
					 .limiter_db = selection_limiter_db(o->selection),
					 .width_mhz = width_mhz(o),
					 .window_samples = MAX(o->window_samples, 0),
					 .first_sequence = o->selection == SELECT_NONE };

	return wiglan_tx_create(&phy, err);
}

int encode_main(int argc, char **argv)
{
	static struct job job;
	struct options *o = &job.options;
	struct wiglan_error err;
	int status;

	if (cli_parse(argc, argv, keys, o, NULL, encode_help) > 0)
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
	job.fixed_mode = o->waveform != KEY_AUTO || !isnan(o->bitrate) || o->width;
	o->waveform = MAX(o->waveform, WIGLAN_WAVEFORM_11A);
	if (o->format < 0 || choose_mode(&job, &err))
		return cli_report(EXIT_USAGE, &err);

	job.tx = create_transmitter(o, &err);
	status = job.tx ? (o->pcap ? encode_capture : encode_payload)(&job, &err) : EXIT_USAGE;
	wiglan_tx_destroy(job.tx);
	return status ? cli_report(status, &err) : EXIT_SUCCESS;
}
