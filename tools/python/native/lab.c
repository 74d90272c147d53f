// SPDX-License-Identifier: GPL-2.0
/* From keyword arguments to the request that wiglan-lab makes of its command line. */
#include <poll.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "lab/experiments/catalogue.h"
#include "lab/sweep/sweep.h"
#include "python/native/keywords.h"
#include "python/native/lab.h"

#define POLL_S 0.1

struct run {
	struct request request;
	int threads, plugin_only;
	struct key_texts arguments;
	char *words[REQUEST_MAX_WORDS];
};

static const struct key common_keys[] = {
	{ "seed", TEXT(struct run, request.seed), "a whole number; the scenario's, or 1" },
	{ "threads", WHOLE(struct run, threads), "auto", "auto is one for each core", NULL, 1,
	  SWEEP_MAX_THREADS },
	{ "plugin", TEXT(struct run, request.comparison.path),
	  "a shared object with stages of your own" },
	{ "plugin-args", TEXTS(struct run, arguments), "a dict of its arguments",
	  .max = KEY_MOST_TEXTS },
	{ "plugin-only", WORD(struct run, plugin_only), "off",
	  "do not run our own stages beside it", .words = switch_names },
	{ 0 },
};

static const struct key config_key[] = {
	{ "config", TEXT(struct run, request.config), "a file of settings" },
	{ 0 },
};

#define MOST_TABLES 8

/* The tables of names that an experiment takes, ended by NULL. A name is the first's that has it.
 */
static void list_tables(const struct experiment *e, const struct key **tables)
{
	*tables++ = e->keys;
	*tables++ = common_keys;
	if (e->takes_settings) {
		*tables++ = config_key;
		*tables++ = settings_keys;
	}
	if (takes_scenario(e)) {
		*tables++ = air_keys;
		*tables++ = radio_keys;
		*tables++ = path_keys;
	}
	*tables = NULL;
}

const char *py_experiment_name(size_t index)
{
	return catalogue[index] ? catalogue[index]->name : NULL;
}

const char *py_experiment_summary(size_t index)
{
	return catalogue[index] ? catalogue[index]->summary : NULL;
}

static const struct experiment *find_experiment(const char *name, struct wiglan_error *err)
{
	if (!catalogue_find(name))
		error_set(err, "'%.40s' is not an experiment", name);
	return catalogue_find(name);
}

char *py_experiment_describe(const char *experiment, struct wiglan_error *err)
{
	const struct experiment *e = find_experiment(experiment, err);
	const struct key *tables[MOST_TABLES + 1];
	char *text = NULL;
	size_t size;
	FILE *out;

	if (!e)
		return NULL;
	out = open_memstream(&text, &size);
	if (out) {
		fprintf(out, "%s.\n%s", e->summary, e->help ? e->help : "");
		list_tables(e, tables);
		for (const struct key **keys = tables; *keys; keys++) {
			fputc('\n', out);
			keys_describe(*keys, "", out);
		}
		fclose(out);
	}
	if (!text)
		error_set(err, "no memory for the help");
	return text;
}

void py_text_free(char *text)
{
	free(text);
}

static int set_option(struct request *r, const struct key *key, const char *value,
		      struct wiglan_error *err)
{
	const struct key as_switch = { key->name, 0, KEY_WORD, .words = switch_names };
	const char **option = &r->options[key - r->experiment->keys];
	int on;

	if (*option)
		return refuse(err, "%s is given twice", key->name);
	if (key->type != KEY_FLAG)
		*option = value;
	else if (key_parse(&as_switch, &on, value, err))
		return -EDOM;
	else if (on)
		*option = "";
	return 0;
}

static int add_words(struct run *run, const struct key *key, char *value, struct wiglan_error *err)
{
	struct request *r = &run->request;

	if (r->word_count + 2 > ARRAY_SIZE(run->words))
		return refuse(err, "there are more than %d settings", REQUEST_MAX_WORDS / 2);
	run->words[r->word_count++] = (char *)key->name;
	run->words[r->word_count++] = value;
	return 0;
}

static int take_keyword(struct run *run, const char *name, char *value, struct wiglan_error *err)
{
	const struct key *tables[MOST_TABLES + 1];

	list_tables(run->request.experiment, tables);
	for (const struct key **keys = tables; *keys; keys++) {
		const struct key *key = keyword_find(*keys, name);

		if (key && keys == tables)
			return set_option(&run->request, key, value, err);
		if (key && (*keys == common_keys || *keys == config_key))
			return key_parse(key, run, value, err);
		if (key)
			return add_words(run, key, value, err);
	}
	return key_unknown(tables, name, err);
}

static FILE *messages;

static void warn_once(const char *radio, const char *what)
{
	static atomic_flag warned = ATOMIC_FLAG_INIT;

	if (!atomic_flag_test_and_set(&warned))
		fprintf(messages, "W%s %s%c", radio, what, '\0');
}

static int read_request(struct run *run, const char *experiment, char *const *keywords,
			struct wiglan_error *err)
{
	int status = 0;

	run->request.experiment = find_experiment(experiment, err);
	run->request.words = run->words;
	run->request.warn = warn_once;
	if (!run->request.experiment)
		return -EDOM;
	for (; !status && *keywords; keywords += 2)
		status = take_keyword(run, keywords[0], keywords[1], err);
	run->request.comparison.arguments = run->arguments.items;
	run->request.comparison.count = run->arguments.count;
	run->request.comparison.alone = run->plugin_only;
	if (run->request.experiment == &network_experiment)
		pool_keep_pages_untouched();
	return status ? status : request_check(&run->request, err);
}

/* Returns 1 if it has sent the rows of a point. */
static int send_point(struct sweep *sweep, struct wiglan_error *err)
{
	struct pollfd reader = { fileno(messages) };
	json_t *rows = json_array();
	int status = sweep_next(sweep, POLL_S, rows, err);

	flockfile(messages);
	for (size_t i = 0; status > 0 && i < json_array_size(rows); i++) {
		fputc('R', messages);
		json_print_line(json_array_get(rows, i), messages);
		fputc('\0', messages);
	}
	funlockfile(messages);
	json_decref(rows);
	return fflush(messages) || poll(&reader, 1, 0) > 0 ? -EPIPE : status;
}

static unsigned int count_threads(const struct run *run)
{
	cpu_set_t cores;

	if (run->threads > 0)
		return run->threads;
	return sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
}

static int send_rows(const struct run *run, struct wiglan_error *err)
{
	struct sweep *sweep = sweep_start(&run->request, 0, count_threads(run), err);
	int status = sweep ? 0 : -ENOMEM;

	for (size_t points = 0; status >= 0 && points<run->request.points; points += status> 0)
		status = send_point(sweep, err);
	if (status < 0)
		return status;
	sweep_destroy(sweep);
	return 0;
}

void py_lab_serve(const char *experiment, char *const *keywords, int fd)
{
	static struct run run;
	struct wiglan_error err = { "" };
	int status;

	messages = fdopen(fd, "w");
	if (!messages)
		return;
	status = read_request(&run, experiment, keywords, &err);
	if (!status)
		status = send_rows(&run, &err);
	if (status) {
		fprintf(messages, "E%d %s%c", -status, err.text, '\0');
	} else {
		request_free(&run.request);
		fprintf(messages, "D%c", '\0');
	}
	fflush(NULL);
}
