// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab: experiments on the daemon's own MAC and PHY, through the channel model. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "air/medium.h"
#include "base/util.h"
#include "common/cli.h"
#include "io/json.h"
#include "lab/goodput.h"

enum {
	DOWNLINK,
	UPLINK
};

struct options {
	const char *scenario, *config, *file;
	int antennas, node_antennas, channel, traffic, draws, threads, seed;
	double snr_db, duration_ms, warm_up_ms;
	bool json, csv;
};

static const char *const traffic_names[] = { "downlink", "uplink", NULL };

static const struct key keys[] = {
	{ "antennas", WHOLE(struct options, antennas), "4", "at the server", NULL, 1, 4 },
	{ "node-antennas", WHOLE(struct options, node_antennas), "auto", "auto is as many", NULL, 1,
	  4 },
	{ "channel", WORD(struct options, channel), "auto", "auto is the scenario's, or office",
	  .words = channel_names },
	{ "file", TEXT(struct options, file), "measured channels to replay, as CSV" },
	{ "snr", REAL(struct options, snr_db), "20", "over the whole band, at one antenna", "dB",
	  -20, 70 },
	{ "traffic", WORD(struct options, traffic), "downlink", "which way the 1500-byte frames go",
	  .words = traffic_names },
	{ "draws", WHOLE(struct options, draws), "20", "of the channel and the oscillators", NULL,
	  1, 100000 },
	{ "duration", REAL(struct options, duration_ms), "100", "air time counted in each draw",
	  "ms", 1, 1e6 },
	{ "warm-up", REAL(struct options, warm_up_ms), "30", "air time with traffic before that",
	  "ms", 0, 1e6 },
	{ "scenario", TEXT(struct options, scenario),
	  "a file with more about the channel, and interferers" },
	{ "config", TEXT(struct options, config), "a file of settings for both ends" },
	{ "seed", WHOLE(struct options, seed), "auto", "auto is the scenario's, or 1", NULL, 0,
	  INT32_MAX },
	{ "threads", WHOLE(struct options, threads), "auto", "auto is one for each core", NULL, 1,
	  256 },
	{ "json", FLAG(struct options, json), "print one JSON object" },
	{ "csv", FLAG(struct options, csv), "print a heading and one row" },
	{ 0 },
};

static void help(void)
{
	printf("usage: wiglan-lab link [OPTIONS] [SETTING VALUE]...\n"
	       "Measures the goodput of a saturated link in air time, beside the channel's capacity.\n\n");
	keys_describe(keys, "--", stdout);
	printf("\nSettings, for both ends:\n");
	keys_describe(settings_keys, "", stdout);
}

static void print_row(json_t *report, bool names, bool csv)
{
	const char *key, *separator = "";
	json_t *value;

	json_object_foreach(report, key, value) {
		if (json_is_object(value))
			continue;
		printf("%s", separator);
		if (names)
			printf("%-*s", csv ? 0 : 18, key);
		if ((!names || !csv) && json_is_string(value))
			printf("%s", json_string_value(value));
		else if (!names || !csv)
			printf("%.10g", json_number_value(value));
		separator = csv ? "," : "\n";
	}
	putchar('\n');
}

static void print_report(const struct options *o, const struct goodput_job *job,
			 const struct goodput *r, double wall_s)
{
	json_t *report = json_pack(
		"{so so so so so sI sI sI si si si ss sf ss si sf sf si so so so}", "goodput_mbps",
		json_rounded(r->goodput_mbps, 1), "lowest_mbps", json_rounded(r->lowest_mbps, 1),
		"highest_mbps", json_rounded(r->highest_mbps, 1), "capacity_mbps",
		json_rounded(r->capacity_mbps, 1), "loss",
		json_rounded((double)r->lost / (double)MAX(r->transmissions, 1), 4),
		"frames_delivered", (json_int_t)r->delivered, "frames_lost", (json_int_t)r->missing,
		"frames_reordered", (json_int_t)r->wrong, "draws_unconnected", r->unconnected,
		"antennas", job->server_antennas, "node_antennas", job->node_antennas, "channel",
		channel_names[job->scenario->any_path.path.channel], "snr_db", job->snr_db,
		"traffic", traffic_names[o->traffic], "draws", job->draws, "duration_ms",
		o->duration_ms, "warm_up_ms", o->warm_up_ms, "seed", job->scenario->air.seed,
		"air_time_s", json_rounded(r->air_time_s, 3), "wall_time_s",
		json_rounded(wall_s, 3), "settings", json_keys(settings_keys, &job->settings));

	if (o->json)
		json_print_line(report, stdout);
	else
		print_row(report, true, o->csv);
	if (o->csv)
		print_row(report, false, true);
	json_decref(report);
}

static int describe_air(const struct options *o, struct scenario *scenario,
			struct wiglan_error *err)
{
	struct path_config *path = &scenario->any_path.path;

	if (o->scenario && scenario_load(scenario, o->scenario, err))
		return EXIT_FAILURE;
	for (size_t i = 0; i < scenario->count; i++) {
		if (scenario->sections[i].kind != SECTION_INTERFERER) {
			error_set(err,
				  "%s: the lab makes its own radios; put their keys under [air]",
				  o->scenario);
			return EXIT_FAILURE;
		}
	}
	if (o->file) {
		path->channel = CHANNEL_MEASURED;
		if (key_parse(key_find(path_keys, "file"), path, o->file, err))
			return EXIT_USAGE;
	}
	if (o->channel != KEY_AUTO)
		path->channel = o->channel;
	if (o->seed != KEY_AUTO)
		scenario->air.seed = o->seed;
	scenario->air.clock = CLOCK_LOCKSTEP;
	scenario->air.wait_for = 1;
	return air_check_scenario(scenario, err) ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int run(const struct options *o, struct scenario *scenario, char **pairs, size_t words,
	       struct wiglan_error *err)
{
	struct goodput_job job = {
		.scenario = scenario,
		.server_antennas = o->antennas,
		.node_antennas = o->node_antennas == KEY_AUTO ? o->antennas : o->node_antennas,
		.snr_db = o->snr_db,
		.uplink = o->traffic == UPLINK,
		.draws = o->draws,
		.threads = o->threads == KEY_AUTO ? sysconf(_SC_NPROCESSORS_ONLN) : o->threads,
		.warm_up_s = o->warm_up_ms / 1e3,
		.duration_s = o->duration_ms / 1e3,
	};
	int status = describe_air(o, scenario, err);
	double start_s = wall_seconds();
	struct goodput result;

	settings_init(&job.settings);
	if (status)
		return status;
	if (o->config && settings_load_file(&job.settings, o->config, err))
		return EXIT_FAILURE;
	if (settings_set(&job.settings, pairs, words, err))
		return EXIT_USAGE;
	if (goodput_measure(&job, &result, err))
		return EXIT_FAILURE;
	print_report(o, &job, &result, wall_seconds() - start_s);
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct options o = { 0 };
	int words = cli_parse(argc, argv, keys, &o, NULL, help), status;
	struct scenario scenario;
	struct wiglan_error err;

	if (!words || strcmp(argv[0], "link") != 0)
		return cli_usage_error("give an experiment: link");
	if (o.json && o.csv)
		return cli_usage_error("give --json or --csv, not both");
	scenario_init(&scenario);
	status = run(&o, &scenario, argv + 1, words - 1, &err);
	scenario_free(&scenario);
	return cli_finish(status ? cli_report(status, &err) : EXIT_SUCCESS);
}
