// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq probe: whether a SoapySDR radio can carry a link, and how. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "common/cli.h"
#include "io/report/table.h"
#include "radio/probe.h"
#include "wiglan-iq/commands.h"

#define USUAL_TURNAROUND_S 2e-3

struct options {
	const char *soapy;
	double freq_mhz, txpower_dbm, full_power_dbm, rate_hz;
	int channels;
	bool json;
};

static const struct key keys[] = {
	{ "soapy", TEXT(struct options, soapy), "the SoapySDR radio, such as driver=uhd" },
	{ "freq", REAL(struct options, freq_mhz), "auto",
	  "the carrier; auto only listens, near 2412", "MHz", 1, 65535 },
	{ "txpower", REAL(struct options, txpower_dbm), "auto",
	  "send up to 28 short bursts, to time the radio; auto sends nothing", "dBm", -100, 50 },
	{ "full-power", REAL(struct options, full_power_dbm), SDR_FULL_POWER, SDR_FULL_POWER_HELP,
	  "dBm", -50, 50 },
	{ "rate", REAL(struct options, rate_hz), "auto",
	  "the one to try; auto is the highest that it meets, up to 20e6", "S/s", 1e5, 1e9 },
	{ "channels", WHOLE(struct options, channels), "auto", "those to try; auto is all", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "json", FLAG(struct options, json), "print one JSON object" },
	{ 0 },
};

void probe_help(void)
{
	printf("usage: wiglan-iq probe --soapy RADIO [OPTIONS]\n"
	       "Says whether a radio can carry a link, and fails if it cannot.\n\n");
	keys_describe(keys, "--", stdout);
}

static void print_quoted(const char *word, FILE *out)
{
	fputc('\'', out);
	for (; *word; word++)
		*word == '\'' ? fputs("'\\''", out) : fputc(*word, out);
	fputc('\'', out);
}

/* The daemon's own delays come on top of the turnaround that was measured, so that is doubled. */
static void print_link(const struct probe *p, const struct options *o, FILE *out)
{
	fprintf(out, " --turnaround %.0f --full-power %g",
		1e6 * fmax(2 * p->turnaround_s, USUAL_TURNAROUND_S), o->full_power_dbm);
	if (isnan(o->txpower_dbm))
		fprintf(out, " freq MHZ txpower DBM");
	else
		fprintf(out, " freq %.10g txpower %g", o->freq_mhz, o->txpower_dbm);
}

static json_t *command_for(const struct probe *p, const struct options *o)
{
	char *text = NULL;
	FILE *out = open_memstream(&text, &(size_t){ 0 });
	json_t *command;

	if (!out)
		return json_null();
	fprintf(out, "wigland wgl0 --soapy ");
	print_quoted(o->soapy, out);
	if (*p->obstacle.text)
		fprintf(out, " --monitor 802.11 freq %.10g", p->freq_hz / 1e6);
	else
		print_link(p, o, out);
	fprintf(out, " rate %.10g chains %u", p->rate_hz / 1e6, p->limits.chains);
	fclose(out);
	command = json_string(text);
	free(text);
	return command;
}

static void add(json_t *report, const char *prefix, const char *key, json_t *value)
{
	char name[32];

	snprintf(name, sizeof(name), "%s%s", prefix, key);
	json_object_set_new(report, name, value);
}

static void add_path(json_t *report, const char *prefix, const struct probe *p, int direction)
{
	const struct sdr_path *path = &p->paths[direction];

	add(report, prefix, "channels", json_integer((json_int_t)p->channels[direction]));
	if (!path->channels)
		return;
	add(report, prefix, "antennas", json_string(path->antennas));
	add(report, prefix, "antenna", json_string(path->antenna));
	add(report, prefix, "gains", json_string(path->elements));
	add(report, prefix, "gain", json_string(*path->element ? path->element : "overall"));
	add(report, prefix, "gain_range_db", json_real(path->most_db - path->least_db));
	add(report, prefix, "filter_mhz",
	    path->filter_hz > 0 ? json_rounded(path->filter_hz / 1e6, 3) : json_null());
}

static json_t *report_of(const struct probe *p, const struct options *o)
{
	static const char *const stamps[] = {
		[SDR_STAMPS_NONE] = "none", [SDR_STAMPS_GOOD] = "good", [SDR_STAMPS_FALSE] = "false"
	};
	json_t *report = json_object(), *rates = json_array();

	for (size_t i = 0; i < PROBE_RATES && p->rates_hz[i] > 0; i++)
		json_array_append_new(rates, json_integer(lrint(p->rates_hz[i] / 1e6)));
	add(report, "", "driver", json_string(p->driver));
	add(report, "", "hardware", json_string(p->hardware));
	add(report, "", "lowest_mhz", json_real(p->limits.min_freq_khz / 1e3));
	add(report, "", "highest_mhz", json_real(p->limits.max_freq_khz / 1e3));
	add(report, "", "rates_msps", rates);
	add_path(report, "rx_", p, SDR_RX);
	add_path(report, "tx_", p, SDR_TX);
	add(report, "", "full_duplex", json_boolean(p->full_duplex));
	add(report, "", "timestamps", json_string(stamps[p->stamps]));
	add(report, "", "rate_msps", json_real(p->rate_hz / 1e6));
	add(report, "", "received_s", json_rounded((double)p->samples / p->rate_hz, 3));
	add(report, "", "gaps", json_integer((json_int_t)p->gaps));
	add(report, "", "turnaround_us", json_rounded(1e6 * p->turnaround_s, 0));
	add(report, "", "tx_delay_samples",
	    p->hears_itself ? json_pack("[ii]", p->least_delay, p->most_delay) : json_null());
	add(report, "", "link", json_boolean(!*p->obstacle.text));
	add(report, "", "command", command_for(p, o));
	return report;
}

static void print_report(json_t *report)
{
	json_t *command = json_incref(json_object_get(report, "command"));
	json_t *rows = json_pack("[O]", report);

	json_object_del(report, "command");
	table_print(rows, (const char *[]){ NULL }, stdout);
	if (json_is_string(command))
		printf("\n%s\n", json_string_value(command));
	json_decref(rows);
	json_decref(command);
}

int probe_main(int argc, char **argv)
{
	struct probe_request request;
	struct options o = { 0 };
	struct wiglan_error err;
	struct probe probe;
	json_t *report;
	int status;

	if (cli_parse(argc, argv, keys, &o, NULL, probe_help) > 0 || !o.soapy)
		return cli_usage_error("probe needs --soapy RADIO, and takes only options");
	if (!isnan(o.txpower_dbm) && isnan(o.freq_mhz))
		return cli_usage_error(
			"nothing is sent on a radio until you give --freq and --txpower");
	request = (struct probe_request){
		.device = { o.soapy, true, !isnan(o.txpower_dbm), MAX(o.channels, 0),
			    o.full_power_dbm },
		.freq_hz = o.freq_mhz * 1e6,
		.rate_hz = o.rate_hz,
		.power_dbm = o.txpower_dbm,
	};
	status = probe_radio(&probe, &request, &err);
	if (status)
		return cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err);

	report = report_of(&probe, &o);
	if (o.json)
		json_print_line(report, stdout);
	else
		print_report(report);
	json_decref(report);
	fflush(stdout);
	return *probe.obstacle.text ? cli_report(EXIT_FAILURE, &probe.obstacle) : EXIT_SUCCESS;
}
