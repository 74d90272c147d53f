// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab: from a command line to a request for one of the experiments. */
#include <assert.h>
#include <stdlib.h>

#include "base/pool.h"
#include "common/cli.h"
#include "io/claim.h"
#include "lab/experiments/catalogue.h"
#include "lab/sweep/options.h"
#include "wiglan-lab/ranks.h"
#include "wiglan-lab/session.h"

static struct options {
	struct sweep_options sweep;
	struct session_options session;
	struct plugin_options plugin;
	bool flags[REQUEST_MAX_OPTIONS];
} options;

static const struct key own_keys[] = {
	{ "json", FLAG(struct options, session.json), "print one JSON object a row" },
	{ "csv", FLAG(struct options, session.csv), "print CSV" },
	{ "plot", TEXT(struct options, session.plot),
	  "draw the results in this .png or .svg file" },
	{ "results", TEXT(struct options, session.results),
	  "save each point in this file: CSV if it ends in .csv, or else JSON", .letter = 'o' },
	{ "resume", FLAG(struct options, session.resume), "go on from what that file holds" },
	OVERWRITE_KEY(struct options, session.overwrite),
	PLUGIN_KEYS(struct options, plugin),
	{ 0 },
};

static void help(void)
{
	const struct experiment *chosen = options.sweep.request.experiment;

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
	keys_describe(sweep_keys, "--", stdout);
	keys_describe(own_keys, "--", stdout);
	keys_describe(comparison_keys, "--", stdout);
	if (chosen && chosen->takes_settings) {
		printf("\nSettings, for all stations:\n");
		keys_describe(config_keys, "--", stdout);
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
	keys = append_keys(keys, sweep_keys);
	keys = append_keys(keys, own_keys);
	keys = append_keys(keys, comparison_keys);
	if (e && e->takes_settings)
		keys = append_keys(keys, config_keys);
	for (size_t i = 0; e && e->keys[i].name; i++) {
		bool is_flag = e->keys[i].type == KEY_FLAG;
		size_t offset = is_flag ? offsetof(struct options, flags[i]) :
					  offsetof(struct options, sweep.request.options[i]);

		assert(i < REQUEST_MAX_OPTIONS);
		*keys++ = (struct key){ e->keys[i].name, offset, is_flag ? KEY_FLAG : KEY_TEXT,
					NULL, e->keys[i].help };
	}
}

static void show_warning(const char *radio, const char *what)
{
	cli_note("%s %s", radio, what);
}

static void parse(int argc, char **argv)
{
	struct key keys[ARRAY_SIZE(own_keys) + SWEEP_KEY_COUNT + REQUEST_MAX_OPTIONS] = { 0 };
	struct request *r = &options.sweep.request;
	int words;

	r->experiment = argc > 1 ? catalogue_find(argv[1]) : NULL;
	sweep_options_warn_once(&options.sweep, show_warning);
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
	if (ranks > 1 && options.sweep.threads > 1)
		return cli_usage_error("a rank has one thread; start a rank for each core");
	o->threads = ranks > 1 ? 1 : (int)sweep_options_threads(&options.sweep);

	/* Each draw makes all of its stations anew, and they touch little of what they reserve. */
	if (options.sweep.request.experiment == &network_experiment)
		pool_keep_pages_untouched();
	claims_allow_overwrite(o->overwrite);
	if (o->plot || o->results)
		cli_outlive_pipes();

	status = request_check(&options.sweep.request, &err);
	if (status)
		status = cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err);
	else if (rank)
		ranks_work(&options.sweep.request);
	else
		status = session_run(&options.sweep.request, o, ranks);
	request_free(&options.sweep.request);
	return cli_finish(status);
}
