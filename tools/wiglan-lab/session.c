// SPDX-License-Identifier: GPL-2.0
/*
 * JSON and CSV appear point by point. The table waits for the end, to fit its columns to them, and
 * so does CSV whose rows differ in their columns.
 */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/cli.h"
#include "io/report/table.h"
#include "lab/sweep/chart.h"
#include "lab/sweep/results.h"
#include "wiglan-lab/ranks.h"
#include "wiglan-lab/session.h"

#define REDRAW_S     0.1
#define RANKS_POLL_S 0.0005
#define BAR	     "##############################"

struct session {
	const struct request *request;
	const struct session_options *options;
	struct results results;
	json_t *rows;
	size_t points, resumed;
	char *heading;
	double start_s, drawn_s;
	bool bar_shown;
};

static void clear_bar(struct session *s)
{
	if (s->bar_shown)
		fputs("\r\033[K", stderr);
	s->bar_shown = false;
}

static void draw_bar(struct session *s, struct sweep *sweep)
{
	double now_s = wall_seconds(), all = (double)s->request->points, done, new;

	if (now_s < s->drawn_s + REDRAW_S || !isatty(STDERR_FILENO))
		return;
	done = sweep_progress(sweep);
	new = done - (double)s->resumed;
	fprintf(stderr, "\r[%-*.*s] %3.0f%%  %zu of %zu points", (int)strlen(BAR),
		(int)(strlen(BAR) * done / all), BAR, floor(100 * done / all), s->points,
		s->request->points);
	if (new > 0)
		fprintf(stderr, ", about %.0f s left",
			ceil((now_s - s->start_s) / new *(all - done)));
	fputs("\033[K", stderr);
	s->drawn_s = now_s;
	s->bar_shown = true;
}

static void print_rows(struct session *s, const json_t *rows)
{
	for (size_t i = 0; i < json_array_size(rows); i++) {
		if (s->options->json || s->options->csv)
			clear_bar(s);
		if (s->options->json)
			json_print_line(json_array_get(rows, i), stdout);
		if (s->options->csv && !request_mixes_rows(s->request))
			table_write_csv(json_array_get(rows, i), &s->heading, stdout);
	}
	fflush(stdout);
}

/* Under one heading, which has the columns of them all. */
static void print_mixed_csv(struct session *s)
{
	json_t *empty = json_object(), *row, *value;
	const char *column;
	size_t i;

	json_array_foreach(s->rows, i, row)
		json_object_foreach(row, column, value)
			json_object_set_new(empty, column, json_null());
	json_array_foreach(s->rows, i, row) {
		json_t *full = json_copy(empty);

		json_object_update(full, row);
		table_write_csv(full, &s->heading, stdout);
		json_decref(full);
	}
	json_decref(empty);
	fflush(stdout);
}

static void print_table(const struct session *s)
{
	const char *swept[ARRAY_SIZE(s->request->axes) + 2];
	size_t count = 0;

	if (s->request->comparison.path)
		swept[count++] = STAGES_COLUMN;
	for (size_t i = 0; i < s->request->axis_count; i++)
		if (s->request->axes[i].range.count > 1)
			swept[count++] = s->request->axes[i].column;
	swept[count] = NULL;
	table_print(s->rows, swept, stdout);
	fflush(stdout);
}

static int check_plot(const struct session *s, struct wiglan_error *err)
{
	const struct session_options *o = s->options;
	int status = results_check_inputs(s->request, o->plot, err);

	if (status)
		return status;
	if (o->results && !strcmp(o->plot, o->results))
		return refuse(err, "--plot and --results name the same file");
	if (!o->overwrite && !access(o->plot, F_OK))
		return refuse(err, "%s exists; give --overwrite", o->plot);
	return chart_check(s->request, o->plot, err);
}

static int open_files(struct session *s, struct wiglan_error *err)
{
	const struct session_options *o = s->options;
	const char *extension = o->results ? strrchr(o->results, '.') : NULL;
	enum results_mode mode = o->resume    ? RESULTS_RESUME :
				 o->overwrite ? RESULTS_OVERWRITE :
						RESULTS_NEW;
	int status = o->plot ? check_plot(s, err) : 0;

	if (status || !o->results)
		return status;
	s->results.path = o->results;
	s->results.csv = extension && !strcasecmp(extension, ".csv");
	status = results_open(&s->results, s->request, mode, s->rows, err);
	s->resumed = MIN(s->results.points, s->request->points);
	s->points = s->resumed;
	return status;
}

static int take_point(struct session *s, struct sweep *sweep, double wait_s,
		      struct wiglan_error *err)
{
	json_t *rows = json_array();
	int status = sweep_next(sweep, wait_s, rows, err);

	if (status > 0) {
		status = s->results.file ? results_append(&s->results, rows, err) : 0;
		print_rows(s, rows);
		json_array_extend(s->rows, rows);
		s->points++;
	}
	json_decref(rows);
	return status;
}

static void run_sweep(struct session *s, int ranks, struct wiglan_error *err)
{
	struct pollfd stop = { cli_stop_signals(), POLLIN };
	struct sweep *sweep = sweep_start(s->request, s->resumed, s->options->threads, err);
	int status = sweep ? 0 : -ENOMEM;

	s->start_s = wall_seconds();
	s->drawn_s = s->start_s;
	print_rows(s, s->rows);
	while (!status && s->points < s->request->points) {
		ranks_serve(sweep, s->request);
		status = take_point(s, sweep, ranks > 1 ? RANKS_POLL_S : REDRAW_S, err);
		draw_bar(s, sweep);
		if (!status && poll(&stop, 1, 0) > 0)
			status = fail(err, EINTR, "interrupted after %zu of %zu points%s",
				      s->points, s->request->points,
				      s->results.file ? "; --resume goes on from there" : "");
	}
	clear_bar(s);
	if (!s->options->json && !s->options->csv)
		print_table(s);
	if (s->options->csv && request_mixes_rows(s->request))
		print_mixed_csv(s);

	/* A piece that is still running may take minutes, and nothing is left to save. */
	if (status)
		_exit(cli_report(EXIT_FAILURE, err));
	sweep_destroy(sweep);
}

int session_run(const struct request *r, const struct session_options *o, int ranks)
{
	struct session s = { r, o, .rows = json_array() };
	struct wiglan_error err;
	int status = open_files(&s, &err);

	if (!status)
		run_sweep(&s, ranks, &err);
	if (!status && o->plot)
		status = chart_draw(r, s.rows, o->plot, &err);
	results_close(&s.results);
	json_decref(s.rows);
	free(s.heading);
	return status ? cli_report(status == -EDOM ? EXIT_USAGE : EXIT_FAILURE, &err) :
			EXIT_SUCCESS;
}
