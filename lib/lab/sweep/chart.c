// SPDX-License-Identifier: GPL-2.0
/* Rows that agree in every swept option but x form a family, which has a line for each curve. */
#include <string.h>

#include "base/pool.h"
#include "config/units.h"
#include "io/report/table.h"
#include "lab/sweep/chart.h"

#define MAX_FAMILIES  24
#define TITLE_LETTERS 84
#define FILE_LETTERS  32

static const struct axis *x_axis(const struct request *r)
{
	return r->chart->x ? NULL : request_main_axis(r);
}

static bool sweeps_argument(const struct request *r)
{
	return x_axis(r) && x_axis(r)->kind == AXIS_ARGUMENT;
}

static bool is_ours(const json_t *row)
{
	return !json_is_string(json_object_get(row, "plugin"));
}

int chart_check(const struct request *r, const char *path, struct wiglan_error *err)
{
	size_t families, along = r->chart && x_axis(r) ? x_axis(r)->range.count : 1;

	if (!r->chart)
		return refuse(err, "%s has nothing to plot with these options",
			      r->experiment->name);
	if (!r->chart->x && !x_axis(r))
		return refuse(err, "a plot needs a range of some number, as FIRST:STEP:LAST");
	families = (r->points - r->our_points) / along +
		   r->our_points / (sweeps_argument(r) ? 1 : along);
	if (families > MAX_FAMILIES)
		return refuse(err, "the plot would have %zu sets of curves; it can have %d",
			      families, MAX_FAMILIES);
	return plot_check(path, err);
}

static void append(char *title, const char *separator, const char *text)
{
	size_t length = strlen(title);

	if (text && *text)
		snprintf(title + length, PLOT_TITLE_SIZE - length, "%s%s", length ? separator : "",
			 text);
}

/* Such as "stbc, antennas 4", or "mine.so, depth 2". */
static void name_family(const struct request *r, const json_t *row, char *name)
{
	bool ours = is_ours(row);
	char cell[TABLE_CELL_SIZE];

	*name = '\0';
	if (r->comparison.path && ours)
		append(name, "", "our stages");
	else if (r->comparison.path)
		snprintf(name, PLOT_TITLE_SIZE, "%.*s", FILE_LETTERS, basename(r->comparison.path));
	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++) {
		bool is_word = axis->key->type == KEY_WORD;

		if (axis->range.count == 1 || axis == x_axis(r) ||
		    (ours && axis->kind == AXIS_ARGUMENT))
			continue;
		append(name, ", ", is_word ? NULL : axis->key->name);
		append(name, is_word ? ", " : " ",
		       table_cell(json_object_get(row, axis->column), cell));
		append(name, " ", axis->key->unit);
	}
	if (r->chart->split)
		append(name, ", ", table_cell(json_object_get(row, r->chart->split), cell));
}

/* A plug-in's argument means nothing to our stages, so their one result is a level line. */
static void append_level_line(json_t *family, json_t *row, const struct axis *axis)
{
	double value;

	for (size_t i = 0; i < axis->range.count; i++) {
		json_t *copy = json_copy(row);

		if (quantity_parse(axis->range.values[i], "", &value))
			json_object_set_new(copy, axis->column, json_real(value));
		json_array_append_new(family, copy);
	}
}

/* Returns an object with an array of rows for each family, in the order that they appear. */
static json_t *sort_rows(const struct request *r, const json_t *rows)
{
	json_t *families = json_object(), *row;
	char name[PLOT_TITLE_SIZE];
	size_t i;

	json_array_foreach(rows, i, row) {
		name_family(r, row, name);
		if (!json_object_get(families, name))
			json_object_set_new_nocheck(families, name, json_array());
		if (sweeps_argument(r) && is_ours(row))
			append_level_line(json_object_get(families, name), row, x_axis(r));
		else
			json_array_append(json_object_get(families, name), row);
	}
	return families;
}

static void fill_line(struct plot_line *line, const struct curve *curve, const char *x,
		      const json_t *rows)
{
	line->style = curve->style;
	line->count = json_array_size(rows);
	for (size_t i = 0; i < line->count; i++) {
		const json_t *row = json_array_get(rows, i);

		line->points[i] =
			(struct plot_point){ row_number(row, x), row_number(row, curve->column),
					     row_number(row, curve->low),
					     row_number(row, curve->high) };
	}
}

/* Colours tell the families apart, or the curves if there is only one family. */
static void add_lines(struct plot *plot, struct pool *pool, const struct request *r,
		      json_t *families)
{
	const struct curve *curves = r->chart->curves;
	const char *x = x_axis(r) ? x_axis(r)->column : r->chart->x, *name;
	bool alone = json_object_size(families) == 1;
	unsigned int family = 0;
	json_t *rows;

	json_object_foreach(families, name, rows) {
		unsigned int variants[PLOT_STEPS + 1] = { 0 };

		for (unsigned int c = 0; c < CHART_CURVES && curves[c].column; c++) {
			struct plot_line *line = &plot->lines[plot->count++];

			line->points =
				pool_alloc(pool, json_array_size(rows), sizeof(*line->points));
			if (!line->points)
				return;
			fill_line(line, &curves[c], x, rows);
			append(line->title, "", name);
			append(line->title, ": ", curves[c].title);
			line->colour = alone ? c : family;
			line->variant = variants[line->style]++;
		}
		family++;
	}
}

/* The experiment, and as many of the options that were given one value as fit across the plot. */
static void name_plot(const struct request *r, char *title)
{
	append(title, " ", r->experiment->name);
	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++) {
		const char *name = axis->key->name, *value = axis->range.values[0];

		if (axis->range.count > 1 || axis->kind == AXIS_SEED ||
		    (axis->kind == AXIS_OPTION && !r->options[axis->key - r->experiment->keys]) ||
		    strlen(title) + strlen(name) + strlen(value) + 3 > TITLE_LETTERS)
			continue;
		append(title, ", ", name);
		append(title, " ", value);
	}
}

int chart_draw(const struct request *r, const json_t *rows, const char *path,
	       struct wiglan_error *err)
{
	char x_label[PLOT_TITLE_SIZE] = "", title[PLOT_TITLE_SIZE] = "wiglan-lab";
	struct plot plot = { title, x_label, r->chart->y_label, r->chart->log_y };
	const struct key *key = x_axis(r) ? x_axis(r)->key : NULL;
	json_t *families = sort_rows(r, rows);
	struct pool pool = { 0 };
	int status;

	name_plot(r, title);
	if (key)
		snprintf(x_label, sizeof(x_label), key->unit ? "%s (%s)" : "%s",
			 strcmp(key->name, "snr") ? key->name : "SNR", key->unit);
	else
		plot.x_label = r->chart->x_label;
	plot.lines =
		pool_alloc(&pool, json_object_size(families) * CHART_CURVES, sizeof(*plot.lines));
	if (plot.lines)
		add_lines(&plot, &pool, r, families);
	status = pool.failed ? fail(err, ENOMEM, "no memory for a plot") :
			       plot_write(&plot, path, err);
	pool_release(&pool);
	json_decref(families);
	return status;
}
