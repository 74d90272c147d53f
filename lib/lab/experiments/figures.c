// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab figures: each experiment's published figures, by running it as a user would. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "lab/experiments/catalogue.h"
#include "lab/sweep/sweep.h"

#define MAX_FIGURES    128
#define ARGUMENTS_SIZE 256

struct options {
	int figure;
};

static struct entry {
	const struct experiment *experiment;
	const struct figure *figure;
} entries[MAX_FIGURES];
static const char *names[MAX_FIGURES + 1];

static const char *const basis_names[] = { "printed", "printed, at least", "closed form",
					   "ourselves" };

static const struct key keys[] = {
	{ "name", WORD(struct options, figure), "all",
	  "which to recompute; the table lists them all", .words = names },
	{ 0 },
};

static __attribute__((constructor)) void gather(void)
{
	size_t count = 0;

	for_each_experiment(e) {
		for (const struct figure *f = (*e)->figures; f && f->name; f++) {
			assert(count < MAX_FIGURES);
			names[count] = f->name;
			entries[count++] = (struct entry){ *e, f };
		}
	}
}

/* The request points into @arguments, which is cut into words. */
static int read_arguments(struct request *r, char *arguments, struct wiglan_error *err)
{
	const struct key *own = r->experiment->keys;

	while (arguments && *arguments) {
		const char *name = strsep(&arguments, " ");
		const struct key *key = key_find(own, name + strspn(name, "-"));

		if (!key)
			return fail(err, EINVAL, "%s has no option %s", r->experiment->name, name);
		r->options[key - own] = key->type == KEY_FLAG ? "" : strsep(&arguments, " ");
	}
	return request_check(r, err);
}

static int run_request(const struct request *r, json_t *rows, struct wiglan_error *err)
{
	struct sweep *sweep = sweep_start(r, 0, 0, err);
	int status = 0;

	if (!sweep)
		return -ENOMEM;
	for (size_t done = 0; status >= 0 && done<r->points; done += status> 0)
		status = sweep_next(sweep, 1, rows, err);
	sweep_destroy(sweep);
	return MIN(status, 0);
}

/* An error rate is nearly straight on a logarithmic scale. */
static double read_off(const struct figure *f, const json_t *rows)
{
	size_t count = json_array_size(rows);

	if (!f->crossing)
		return row_number(json_array_get(rows, count - 1), f->column);
	for (size_t i = 1; i < count; i++) {
		const json_t *a = json_array_get(rows, i - 1), *b = json_array_get(rows, i);
		double from = row_number(a, f->crossing), to = row_number(b, f->crossing);
		double part = log(f->level / from) / log(to / from);

		if (part >= 0 && part <= 1 && to > 0)
			return (1 - part) * row_number(a, f->column) +
			       part * row_number(b, f->column);
	}
	return NAN;
}

static const struct entry *entry_of(const struct point *p)
{
	return &entries[((const struct options *)p->options)->figure];
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct entry *entry = entry_of(p);
	char arguments[ARGUMENTS_SIZE], seed_text[16];
	struct request r = { entry->experiment, .seed = seed_text, .warn = p->warn };
	json_t *rows = json_array();
	int status;

	snprintf(arguments, sizeof(arguments), "%s", entry->figure->arguments);
	snprintf(seed_text, sizeof(seed_text), "%d", p->seed);
	status = read_arguments(&r, arguments, err);
	if (!status)
		status = run_request(&r, rows, err);
	if (status)
		error_prefix(err, "%s", entry->figure->name);
	*(double *)tally = read_off(entry->figure, rows);
	json_decref(rows);
	request_free(&r);
	return status;
}

static bool agrees_with_print(const struct figure *f, double value)
{
	if (f->basis == FIGURE_PRINTED_LEAST)
		return value >= f->printed;
	return fabs(value - f->printed) <= f->tolerance;
}

static bool passes(const struct figure *f, double value)
{
	if (f->basis <= FIGURE_PRINTED_LEAST && !agrees_with_print(f, value))
		return false;
	return fabs(value - f->expected) <= f->tolerance;
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct entry *entry = entry_of(p);
	const struct figure *f = entry->figure;
	double value = *(const double *)sum;
	json_t *row = row_add(rows);

	row_text(row, "name", f->name);
	row_small(row, "value", value);
	row_small(row, "printed", f->printed);
	row_small(row, "expected", f->expected);
	row_small(row, "tolerance", f->tolerance);
	json_object_set_new(row, "ok", json_boolean(passes(f, value)));
	row_text(row, "against", basis_names[f->basis]);
	json_object_set_new(row, "as_printed",
			    isnan(f->printed) ? json_null() :
						json_boolean(agrees_with_print(f, value)));
	row_text(row, "what", f->what);
	json_object_set_new(row, "from",
			    json_pack("{ss ss ss}", "experiment", entry->experiment->name,
				      "arguments", f->arguments, "column", f->column));
	return 0;
}

const struct experiment figures_experiment = {
	.name = "figures",
	.summary = "The papers' figures, recomputed by the other experiments",
	.help = "Expected is what the definitions give, which is not always what was printed. The column\n"
		"against says what ok rests on: a printed figure, a closed form, or only our own result.\n"
		"JSON and CSV also give the arguments that make each figure.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.tally_size = sizeof(double),
	.run = run,
	.report = report,
};
