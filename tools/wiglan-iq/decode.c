// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq decode */
#include <stdlib.h>
#include <string.h>

#include <jansson.h>

#include "base/util.h"
#include "common/cli.h"
#include "config/settings.h"
#include "io/iqfile.h"
#include "phy/stats.h"
#include "wiglan-iq/commands.h"

#define DOT11A_RATE_HZ 20e6

struct options {
	int format, channels, waveform, bins, prefix_samples, detector;
	double rate_hz;
	bool json, summary;
};

static const struct key keys[] = {
	{ "format", WORD(struct options, format), "auto", "auto goes by the file's extension",
	  .words = format_names },
	{ "rate", REAL(struct options, rate_hz), "auto",
	  "auto is 20e6 for 11a and 150e6 for wiglan", "S/s", 1e5, 1e9 },
	{ "channels", WHOLE(struct options, channels), "1", "antennas, interleaved in the file",
	  NULL, 1, WIGLAN_MAX_ANTENNAS },
	{ "waveform", WORD(struct options, waveform), "11a", "what to look for",
	  .words = waveform_names },
	{ "bins", WHOLE(struct options, bins), "auto", "wiglan: FFT size; auto is 128", NULL, 64,
	  WIGLAN_MAX_BINS },
	{ "prefix", WHOLE(struct options, prefix_samples), "auto",
	  "wiglan: cyclic prefix; auto is 64", "samples", 8, WIGLAN_MAX_BINS },
	{ "detector", WORD(struct options, detector), "mmse", "how to separate streams",
	  .words = detector_names },
	{ "json", FLAG(struct options, json), "print one JSON object a line for each packet" },
	{ "summary", FLAG(struct options, summary), "print only one JSON object of counts" },
	{ 0 },
};

void decode_help(void)
{
	printf("usage: wiglan-iq decode FILE [OPTIONS]\n"
	       "Lists the packets in a raw sample file, or in standard input if FILE is -.\n\n");
	keys_describe(keys, "--", stdout);
}

static json_t *hex_string(const uint8_t *data, size_t length)
{
	static char text[2 * (WIGLAN_MAX_PACKET_BYTES + WIGLAN_FCS_BYTES)];

	for (size_t i = 0; i < length; i++) {
		text[2 * i] = "0123456789abcdef"[data[i] >> 4];
		text[2 * i + 1] = "0123456789abcdef"[data[i] & 15];
	}
	return json_stringn_nocheck(text, 2 * length);
}

static void print_json(const struct options *o, size_t start, const struct wiglan_burst *burst,
		       const struct wiglan_packet *packet)
{
	json_t *object = json_pack(
		"{sI ss sI sb so so si ss ss}", "start", (json_int_t)start, "waveform",
		waveform_names[o->waveform], "length", (json_int_t)packet->length, "fcs_ok",
		packet->fcs_ok, "snr_db", json_rounded(burst->snr_db, 1), "cfo_hz",
		json_rounded(burst->cfo_hz, 0), "streams", burst->mode.streams, "modulation",
		modulation_names[burst->mode.bits], "code", code_names[burst->mode.code]);

	if (o->waveform == WIGLAN_WAVEFORM_11A)
		json_object_set_new(object, "bitrate",
				    json_integer(wiglan_11a_bitrate(&burst->mode)));
	json_object_set_new(object, "payload", hex_string(packet->data, packet->length));
	json_print_line(object, stdout);
	json_decref(object);
}

static void print_row(const struct options *o, size_t start, const struct wiglan_burst *burst,
		      const struct wiglan_packet *packet)
{
	static bool headed;
	char mode[32];

	if (!headed)
		printf("%12s  %-20s %6s  %-3s %7s %9s\n", "start", "mode", "length", "fcs",
		       "snr_db", "cfo_hz");
	headed = true;
	if (o->waveform == WIGLAN_WAVEFORM_11A)
		snprintf(mode, sizeof(mode), "11a %u Mb/s", wiglan_11a_bitrate(&burst->mode));
	else
		snprintf(mode, sizeof(mode), "%u x %s %s", burst->mode.streams,
			 modulation_names[burst->mode.bits], code_names[burst->mode.code]);
	printf("%12zu  %-20s %6zu  %-3s %7.1f %9.0f\n", start, mode, packet->length,
	       packet->fcs_ok ? "ok" : "bad", burst->snr_db, burst->cfo_hz);
}

static void print_totals(const struct options *o, const struct iq_reader *reader,
			 const struct wiglan_rx_stats *stats)
{
	json_t *summary = json_rx_stats(stats);

	json_object_set_new(
		summary, "samples",
		json_integer((json_int_t)reader->first + (json_int_t)reader->samples.count));
	if (o->summary)
		json_print_line(summary, stdout);
	else if (!o->json)
		cli_note("%ju packets intact, %ju damaged", (uintmax_t)stats->packets_ok,
			 (uintmax_t)stats->packets_bad);
	json_decref(summary);

	if (stats->unsupported && !o->summary)
		cli_note("skipped %ju bursts of %s", (uintmax_t)stats->unsupported,
			 o->waveform == WIGLAN_WAVEFORM_11A ? "802.11n or ac" : "a later version");
	if (reader->spare_bytes)
		cli_note(
			"%s ends %zu bytes into a sample; check --format and --channels if it was not cut off",
			reader->path, reader->spare_bytes);
}

static int decode(const struct options *o, struct iq_reader *reader, struct wiglan_rx *rx,
		  struct wiglan_error *err)
{
	struct wiglan_burst burst;
	size_t position = 0;

	while (reader->more && !ferror(stdout)) {
		int status = iq_reader_advance(reader, position, err);

		if (status)
			return status;
		position = 0;
		while (wiglan_rx_next(rx, &reader->samples, reader->more, &position, &burst) > 0)
			for (size_t i = 0; i < burst.count && !o->summary; i++)
				(o->json ? print_json :
					   print_row)(o, reader->first + burst.start_sample, &burst,
						      &burst.packets[i]);
		fflush(stdout);
	}
	print_totals(o, reader, wiglan_rx_stats(rx));
	return 0;
}

int decode_main(int argc, char **argv)
{
	struct options o = { 0 };
	struct iq_reader reader;
	struct wiglan_error err;
	struct wiglan_rx *rx;
	int status;

	if (cli_parse(argc, argv, keys, &o, NULL, decode_help) != 1)
		return cli_usage_error("decode takes one file");
	if (o.json && o.summary)
		return cli_usage_error("give --json or --summary, not both");
	if (o.waveform == WIGLAN_WAVEFORM_11A && o.rate_hz > DOT11A_RATE_HZ)
		return cli_usage_error(
			"--rate is %g; 802.11a needs one sample a bin, so 20e6 at most", o.rate_hz);
	if (o.format == KEY_AUTO)
		o.format = iq_format_of(argv[0], &err);
	if (o.format < 0)
		return cli_report(EXIT_USAGE, &err);

	rx = wiglan_rx_create(
		&(struct wiglan_phy_config){ .waveform = o.waveform,
					     .antennas = o.channels,
					     .rate_hz = isnan(o.rate_hz) ? 0 : o.rate_hz,
					     .detection = o.detector,
					     .bins = MAX(o.bins, 0),
					     .prefix_samples = MAX(o.prefix_samples, 0) },
		&err);
	if (!rx)
		return cli_report(EXIT_USAGE, &err);
	status = iq_reader_open(&reader, argv[0], o.format, o.channels, WIGLAN_MAX_BURST_SAMPLES,
				&err);
	if (!status) {
		status = decode(&o, &reader, rx, &err);
		iq_reader_close(&reader);
	}
	wiglan_rx_destroy(rx);
	return status ? cli_report(EXIT_FAILURE, &err) : EXIT_SUCCESS;
}
