// SPDX-License-Identifier: GPL-2.0
/* From keyword arguments to the request that wiglan-lab makes of its command line. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "lab/experiments/catalogue.h"
#include "lab/sweep/options.h"
#include "lab/sweep/sweep.h"
#include "python/native/keywords.h"
#include "python/native/lab.h"

#define POLL_S 0.1

struct run {
	struct sweep_options sweep;
	struct key_texts arguments;
	char *words[REQUEST_MAX_WORDS];
};

static const struct key plugin_keys[] = {
	{ "plugin", TEXT(struct run, sweep.request.comparison.path),
	  "a shared object with stages of your own" },
	{ "plugin-args", TEXTS(struct run, arguments), "a dict of its arguments",
	  .max = KEY_MOST_TEXTS },
	{ 0 },
};

#define MOST_TABLES 9

/* The tables of names that an experiment takes, ended by NULL. A name is the first's that has it.
 */
static void list_tables(const struct experiment *e, const struct key **tables)
{
	*tables++ = e->keys;
	*tables++ = sweep_keys;
	*tables++ = plugin_keys;
	*tables++ = comparison_keys;
	if (e->takes_settings) {
		*tables++ = config_keys;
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
			if (*keys != plugin_keys && *keys != comparison_keys)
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

/* A flag is given as on or off. Returns 0 if it is off, and 1 for any other key. */
static int is_set(const struct key *key, const char *value, struct wiglan_error *err)
{
	const struct key as_switch = { key->name, 0, KEY_WORD, .words = switch_names };
	int on = 1;

	return key->type == KEY_FLAG && key_parse(&as_switch, &on, value, err) ? -EDOM : on;
}

static int set_option(struct request *r, const struct key *key, const char *value,
		      struct wiglan_error *err)
{
	const char **option = &r->options[key - r->experiment->keys];

	if (*option)
		return refuse(err, "%s is given twice", key->name);
	*option = key->type == KEY_FLAG ? "" : value;
	return 0;
}

static int add_words(struct run *run, const struct key *key, char *value, struct wiglan_error *err)
{
	struct request *r = &run->sweep.request;

	if (r->word_count + 2 > ARRAY_SIZE(run->words))
		return refuse(err, "there are more than %d settings", REQUEST_MAX_WORDS / 2);
	run->words[r->word_count++] = (char *)key->name;
	run->words[r->word_count++] = value;
	return 0;
}

static bool is_of_run(const struct key *keys)
{
	return keys == sweep_keys || keys == plugin_keys || keys == comparison_keys ||
	       keys == config_keys;
}

static int take_keyword(struct run *run, const char *name, char *value, struct wiglan_error *err)
{
	const struct key *tables[MOST_TABLES + 1];

	list_tables(run->sweep.request.experiment, tables);
	for (const struct key **keys = tables; *keys; keys++) {
		const struct key *key = keyword_find(*keys, name);
		int set = key ? is_set(key, value, err) : 0;

		if (!key)
			continue;
		if (set <= 0)
			return set;
		if (keys == tables)
			return set_option(&run->sweep.request, key, value, err);
		return is_of_run(*keys) ? key_parse(key, run, value, err) :
					  add_words(run, key, value, err);
	}
	return key_unknown(tables, name, err);
}

static FILE *messages;

static void send_warning(const char *radio, const char *what)
{
	fprintf(messages, "W%s %s%c", radio, what, '\0');
}

static int read_request(struct run *run, const char *experiment, char *const *keywords,
			struct wiglan_error *err)
{
	int status = 0;

	run->sweep.request.experiment = find_experiment(experiment, err);
	run->sweep.request.words = run->words;
	sweep_options_warn_once(&run->sweep, send_warning);
	if (!run->sweep.request.experiment)
		return -EDOM;
	for (; !status && *keywords; keywords += 2)
		status = take_keyword(run, keywords[0], keywords[1], err);
	run->sweep.request.comparison.arguments = run->arguments.items;
	run->sweep.request.comparison.count = run->arguments.count;
	if (run->sweep.request.experiment == &network_experiment)
		pool_keep_pages_untouched();
	return status ? status : request_check(&run->sweep.request, err);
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

static int send_rows(const struct run *run, struct wiglan_error *err)
{
	struct sweep *sweep =
		sweep_start(&run->sweep.request, 0, sweep_options_threads(&run->sweep), err);
	int status = sweep ? 0 : -ENOMEM;

	for (size_t points = 0; status >= 0 && points != run->sweep.request.points;
	     points += status > 0)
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
		request_free(&run.sweep.request);
		fprintf(messages, "D%c", '\0');
	}
	fflush(NULL);
}
