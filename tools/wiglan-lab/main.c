// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab: from a command line to a request for one of the experiments. */
#include <assert.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/pool.h"
#include "common/cli.h"
#include "io/claim.h"
#include "lab/experiments/catalogue.h"
#include "wiglan-lab/ranks.h"
#include "wiglan-lab/session.h"

static struct options {
	struct request request;
	struct session_options session;
	struct plugin_options plugin;
	bool flags[REQUEST_MAX_OPTIONS];
} options;

static const struct key common_keys[] = {
	{ "seed", TEXT(struct options, request.seed), "a whole number; the scenario's, or 1" },
	{ "threads", WHOLE(struct options, session.threads), "auto", "auto is one for each core",
	  NULL, 1, SWEEP_MAX_THREADS },
	{ "json", FLAG(struct options, session.json), "print one JSON object a row" },
	{ "csv", FLAG(struct options, session.csv), "print CSV" },
	{ "plot", TEXT(struct options, session.plot),
	  "draw the results in this .png or .svg file" },
	{ "results", TEXT(struct options, session.results),
	  "save each point in this file: CSV if it ends in .csv, or else JSON", .letter = 'o' },
	{ "resume", FLAG(struct options, session.resume), "go on from what that file holds" },
	OVERWRITE_KEY(struct options, session.overwrite),
	PLUGIN_KEYS(struct options, plugin),
	{ "plugin-only", FLAG(struct options, request.comparison.alone),
	  "do not run our own stages beside it" },
	{ 0 },
};

static const struct key config_key[] = {
	{ "config", TEXT(struct options, request.config), "a file of settings" },
	{ 0 },
};

static void help(void)
{
	const struct experiment *chosen = options.request.experiment;

	if (!chosen) {
		printf("usage: wiglan-lab EXPERIMENT [OPTIONS]\n\nExperiments, each with its own --help:\n");
		for_each_experiment(e)
			printf("  %-10s %s\n", (*e)->name, (*e)->summary);
	} else {
		printf("usage: wiglan-lab %s [OPTIONS]%s\n%s.\n%s\n", chosen->name,
		       chosen->takes_settings || takes_scenario(chosen) ? " [NAME VALUE]..." : "",
		       chosen->summary, chosen->help ? chosen->help : "");
		keys_describe(chosen->keys, "--", stdout);
	}
	printf("\nA number may be a range (0:2:30), and a number or a word a list (1,2,4 or mrc,stbc or all).\n"
	       "Options of every experiment:\n");
	keys_describe(common_keys, "--", stdout);
	if (chosen && chosen->takes_settings) {
		printf("\nSettings, for all stations:\n");
		keys_describe(config_key, "--", stdout);
		keys_describe(settings_keys, "", stdout);
	}
	if (chosen && takes_scenario(chosen)) {
		printf("\nKeys of the scenario, as under [air] in its file:\n");
		keys_describe(air_keys, "", stdout);
		keys_describe(radio_keys, "", stdout);
		keys_describe(path_keys, "", stdout);
	}
	if (chosen == &network_experiment) {
		printf("\nKeys under [flow NAME] in that file:\n");
		keys_describe(flow_keys, "", stdout);
		keys_describe(timetable_keys, "", stdout);
	}
}

static struct key *append_keys(struct key *end, const struct key *keys)
{
	while (keys->name)
		*end++ = *keys++;
	return end;
}

/* An experiment's options are first taken as text, since each may be a range. */
static void list_keys(const struct experiment *e, struct key *keys)
{
	keys = append_keys(keys, common_keys);
	if (e && e->takes_settings)
		keys = append_keys(keys, config_key);
	for (size_t i = 0; e && e->keys[i].name; i++) {
		bool is_flag = e->keys[i].type == KEY_FLAG;
		size_t offset = is_flag ? offsetof(struct options, flags[i]) :
					  offsetof(struct options, request.options[i]);

		assert(i < REQUEST_MAX_OPTIONS);
		*keys++ = (struct key){ e->keys[i].name, offset, is_flag ? KEY_FLAG : KEY_TEXT,
					NULL, e->keys[i].help };
	}
}

/* A point is prepared several times, and a sweep has many, so only the first warning is shown. */
static void warn_once(const char *radio, const char *what)
{
	static atomic_flag warned = ATOMIC_FLAG_INIT;

	if (!atomic_flag_test_and_set(&warned))
		cli_note("%s %s", radio, what);
}

static void parse(int argc, char **argv)
{
	struct key keys[ARRAY_SIZE(common_keys) + 1 + REQUEST_MAX_OPTIONS] = { 0 };
	struct request *r = &options.request;
	int words;

	r->experiment = argc > 1 ? catalogue_find(argv[1]) : NULL;
	r->warn = warn_once;
	if (!r->experiment && argc > 1 && argv[1][0] != '-')
		exit(cli_usage_error("'%.40s' is not an experiment", argv[1]));
	list_keys(r->experiment, keys);
	words = cli_parse(argc, argv, keys, &options, NULL, help);
	if (!r->experiment)
		exit(cli_usage_error("give an experiment first"));
	r->comparison.path = options.plugin.file.items[0];
	r->comparison.arguments = options.plugin.arguments.items;
	r->comparison.count = options.plugin.arguments.count;
	r->words = argv + 1;
	r->word_count = words - 1;
	for (size_t i = 0; i < REQUEST_MAX_OPTIONS; i++)
		if (options.flags[i])
			r->options[i] = "";
}

static int count_cores(void)
{
	cpu_set_t cores;

	return sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
}

int main(int argc, char **argv)
{
	struct session_options *o = &options.session;
	struct wiglan_error err;
	int ranks, rank = ranks_join(&ranks, &err), status;

	parse(argc, argv);
	if (rank < 0)
		return cli_report(EXIT_FAILURE, &err);
	if (o->json && o->csv)
		return cli_usage_error("give --json or --csv, not both");
	if (o->resume && !o->results)
		return cli_usage_error("--resume needs --results FILE");
	if (o->resume && o->overwrite && !o->plot)
		return cli_usage_error("give --resume or --overwrite, not both");
	if (ranks > 1 && o->threads > 1)
		return cli_usage_error("a rank has one thread; start a rank for each core");
	if (o->threads == KEY_AUTO)
		o->threads = ranks > 1 ? 1 : count_cores();

	/* Each draw makes all of its stations anew, and they touch little of what they reserve. */
	if (options.request.experiment == &network_experiment)
		pool_keep_pages_untouched();
	claims_allow_overwrite(o->overwrite);
	if (o->plot || o->results)
		cli_outlive_pipes();

	status = request_check(&options.request, &err);
	if (status)
		status = cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err);
	else if (rank)
		ranks_work(&options.request);
	else
		status = session_run(&options.request, o, ranks);
	request_free(&options.request);
	return cli_finish(status);
}
