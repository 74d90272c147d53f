// SPDX-License-Identifier: GPL-2.0
/* A script for gnuplot, which gets it on standard input and draws on standard output. */
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <jansson.h>

#include "base/error.h"
#include "base/util.h"
#include "io/output.h"
#include "io/report/plot.h"

#define DECADES 8 /* of a logarithmic axis, at the most */

#define PAGE_PIXELS  1300
#define ROW_PIXELS   520
#define TITLE_PIXELS 40

/* Okabe and Ito's, which colour-blind readers can tell apart. */
static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
				       "#e69f00", "#56b4e9", "#000000", "#999999" };

static bool ends_in(const char *path, const char *extension)
{
	const char *dot = strrchr(path, '.');

	return dot && !strcasecmp(dot, extension);
}

/* For a page of so many @rows of plots, or with 0 for a single plot. */
static void put_terminal(FILE *script, const char *path, size_t rows)
{
	size_t height = rows * ROW_PIXELS + TITLE_PIXELS;

	fputs("set encoding utf8\nset terminal ", script);
	if (ends_in(path, ".png"))
		fprintf(script, "pngcairo size %d,%zu font 'sans,11'", rows ? PAGE_PIXELS : 900,
			rows ? height : 600);
	else
		fprintf(script, "svg size %d,%zu font 'sans-serif,12' background 'white'",
			rows ? PAGE_PIXELS : 720, rows ? height : 480);
	fputs(" noenhanced\n", script);
}

/* The length of the UTF-8 character that @text starts with, or 0 if SVG could not hold it. */
static size_t character_bytes(const char *text)
{
	unsigned char lead = *text;
	size_t bytes = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
	json_t *valid = json_stringn(text, strnlen(text, bytes));

	if (!valid || lead < ' ' || !strncmp(text, "\xef\xbf\xbe", 3) ||
	    !strncmp(text, "\xef\xbf\xbf", 3))
		bytes = 0;
	json_decref(valid);
	return bytes;
}

/*
 * Within single quotes gnuplot substitutes nothing. A file's name may be in any encoding, and what
 * is not UTF-8 is shown as it is in tables.
 */
static void put_text(FILE *script, const char *before, const char *text)
{
	fprintf(script, "%s '", before);
	for (size_t bytes; *text; text += MAX(bytes, 1)) {
		bytes = character_bytes(text);
		if (*text == '\'')
			fputc('\'', script);
		fwrite(bytes ? text : "?", 1, MAX(bytes, 1), script);
	}
	fputc('\'', script);
}

static bool is_visible(const struct plot *plot, const struct plot_point *point)
{
	return isfinite(point->x) && isfinite(point->y) && (!plot->log_y || point->y > 0);
}

/* Theory falls much further than a simulation can follow, so what was measured sets the floor. */
static void put_log_range(FILE *script, const struct plot *plot)
{
	double top = 0, least = INFINITY, least_measured = INFINITY;

	for (const struct plot_line *line = plot->lines; line < plot->lines + plot->count; line++) {
		for (size_t i = 0; i < line->count; i++) {
			if (!is_visible(plot, &line->points[i]))
				continue;
			top = fmax(top, line->points[i].y);
			least = fmin(least, line->points[i].y);
			if (line->style != PLOT_DASHED)
				least_measured = fmin(least_measured, line->points[i].y);
		}
	}
	least = fmax(least,
		     isfinite(least_measured) ? least_measured / 10 : top / pow(10, DECADES));
	fprintf(script, "set logscale y\nset format y '%%.0e'\nset yrange [1e%.0f:1e%.0f]\n",
		ceil(log10(least)) - 1, ceil(log10(top)));
}

/* Writes a block of data, and returns the number of points in it. */
static size_t put_data(FILE *script, const struct plot *plot, size_t index)
{
	const struct plot_line *line = &plot->lines[index];
	size_t count = 0;

	fprintf(script, "$line%zu << END\n", index);
	for (const struct plot_point *p = line->points; p < line->points + line->count; p++) {
		if (!is_visible(plot, p))
			continue;
		fprintf(script, "%.12g %.12g %.12g %.12g\n", p->x, p->y,
			plot->log_y && p->low <= 0 ? 1e-300 : p->low, p->high);
		count++;
	}
	fputs("END\n", script);
	return count;
}

static void put_line(FILE *script, const struct plot_line *line, size_t index)
{
	static const char *const styles[] = {
		"linespoints",	     "lines", "lines", "histeps", "points pt 7 ps 0.3",
		"points pt 1 ps 0.8"
	};
	static const int marks[] = { 7, 5, 9, 13, 11, 6 };
	const char *colour = colours[line->colour % ARRAY_SIZE(colours)];
	unsigned int dashes = line->style == PLOT_DASHED ? 2 + line->variant % 4 :
			      line->style == PLOT_MARKED ? 1 :
							   1 + line->variant % 5;

	if (isfinite(line->points[line->count - 1].low))
		fprintf(script, " $line%zu with yerrorbars lc '%s' ps 0 notitle,", index, colour);
	fprintf(script, " $line%zu using 1:2 with %s lc '%s' lw %d dt %u", index,
		styles[line->style], colour, line->style < PLOT_DOTS ? 2 : 1, dashes);
	if (line->style == PLOT_MARKED)
		fprintf(script, " pt %d ps 0.8", marks[line->variant % ARRAY_SIZE(marks)]);
	put_text(script, " title", line->title);
	fputc(',', script);
}

static void put_ranges(FILE *script, const struct plot *plot)
{
	if (plot->log_y)
		put_log_range(script, plot);
	if (plot->square)
		fprintf(script, "set size ratio -1\nset xrange [%g:%g]\nset yrange [%g:%g]\n",
			-plot->square, plot->square, -plot->square, plot->square);
	else
		fputs("set size noratio\nset autoscale xfix\nset offsets graph 0.02, graph 0.02\n",
		      script);
	if (plot->y_low != plot->y_high)
		fprintf(script, "set yrange [*<%g:%g<*]\n", plot->y_low, plot->y_high);
}

static int put_plot(FILE *script, const struct plot *plot, const char *path,
		    struct wiglan_error *err)
{
	size_t points = 0;

	for (size_t i = 0; i < plot->count; i++)
		points += put_data(script, plot, i);
	if (!points)
		return fail(err, ENODATA, "%s: no result can be drawn%s", path,
			    plot->log_y ? " on a logarithmic axis" : "");
	put_ranges(script, plot);
	fputs("set grid lt 1 lc '#e4e4e4'\n"
	      "set key below Left reverse height 0.5\n"
	      "set pointintervalbox 0.01\n",
	      script);
	put_text(script, "set title", plot->title);
	put_text(script, "\nset xlabel", plot->x_label);
	put_text(script, "\nset ylabel", plot->y_label);
	fputs("\nplot", script);
	for (size_t i = 0; i < plot->count; i++) {
		const struct plot_line *line = &plot->lines[i];
		size_t first = 0;

		while (first < line->count && !is_visible(plot, &line->points[first]))
			first++;
		if (first < line->count)
			put_line(script, line, i);
	}
	fputc('\n', script);
	return 0;
}

static int put_page(FILE *script, const char *title, const struct plot *plots, size_t count,
		    const char *path, struct wiglan_error *err)
{
	size_t rows = DIV_ROUND_UP(count, 2);
	double height = (double)ROW_PIXELS / (double)(rows * ROW_PIXELS + TITLE_PIXELS);
	int status = 0;

	put_terminal(script, path, rows);
	put_text(script, "set multiplot title", title);
	fputs(" font ',15'\n", script);
	for (size_t i = 0; i < count && !status; i++) {
		size_t below = rows - 1 - i / 2;

		fprintf(script,
			"unset logscale\nunset offsets\nset format\nset xrange [*:*]\n"
			"set yrange [*:*]\nset origin %g,%g\nset size %g,%g\n",
			i % 2 ? 0.5 : 0, (double)below * height, i % 2 || i + 1 < count ? 0.5 : 1,
			height);
		status = put_plot(script, &plots[i], path, err);
	}
	fputs("unset multiplot\n", script);
	return status;
}

static int spawn_gnuplot(pid_t *pid, int script_fd, int picture_fd, int messages_fd)
{
	char *arguments[] = { "gnuplot", "--default-settings", NULL };
	posix_spawn_file_actions_t actions;
	int error;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, script_fd, STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, picture_fd, STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&actions, messages_fd, STDERR_FILENO);
	error = posix_spawnp(pid, arguments[0], &actions, NULL, arguments, environ);
	posix_spawn_file_actions_destroy(&actions);
	return error;
}

/* gnuplot does not notice a write that fails, so the picture comes through a pipe. */
static int draw(FILE *script, FILE *picture, FILE *messages, struct wiglan_error *err)
{
	char block[BUFSIZ], last[128] = "";
	int ends[2], status, error;
	ssize_t got;
	pid_t pid;

	if (fflush(script) || ferror(script) || pipe2(ends, O_CLOEXEC))
		return fail_errno(err, "the script for gnuplot");
	rewind(script);
	error = spawn_gnuplot(&pid, fileno(script), ends[1], fileno(messages));
	close(ends[1]);
	while ((got = read(ends[0], block, sizeof(block))) > 0)
		if (picture)
			fwrite(block, 1, got, picture);
	close(ends[0]);

	if (error)
		errno = error;
	if (error || waitpid(pid, &status, 0) < 0 || got < 0)
		return fail_errno(err, "a plot needs gnuplot (on Debian, gnuplot-nox)");
	if (!status)
		return 0;
	for (rewind(messages); fgets(block, sizeof(block), messages);)
		sscanf(block, " %127[^\n]", last);
	return fail(err, EIO, "gnuplot failed: %s", last);
}

/* Its warnings, such as that of a flat curve, are kept back unless it fails. */
static int run_gnuplot(FILE *script, FILE *picture, struct wiglan_error *err)
{
	FILE *messages = tmpfile();
	int status;

	if (!messages)
		return fail_errno(err, "a temporary file for gnuplot");
	status = draw(script, picture, messages, err);
	fclose(messages);
	return status;
}

int plot_check(const char *path, struct wiglan_error *err)
{
	FILE *script;
	int status;

	if (!ends_in(path, ".png") && !ends_in(path, ".svg"))
		return fail(err, EDOM, "the plot is '%s'; its name must end in .png or .svg", path);
	status = claim_output(path, err);
	if (status)
		return status;

	script = tmpfile();
	if (!script)
		return fail_errno(err, "a temporary file for gnuplot");
	put_terminal(script, path, 0);
	status = run_gnuplot(script, NULL, err);
	fclose(script);
	return status;
}

/* Draws the @script, unless writing that has ended with a @status, and closes it. */
static int finish(FILE *script, int status, const char *path, struct wiglan_error *err)
{
	struct output out;

	if (!status)
		status = output_open(&out, path, NULL, err);
	if (!status)
		status = output_close(&out, run_gnuplot(script, out.file, err), err);
	fclose(script);
	return status;
}

int plot_write(const struct plot *plot, const char *path, struct wiglan_error *err)
{
	FILE *script = tmpfile();

	if (!script)
		return fail_errno(err, "a temporary file for gnuplot");
	put_terminal(script, path, 0);
	return finish(script, put_plot(script, plot, path, err), path, err);
}

int plot_write_page(const char *title, const struct plot *plots, size_t count, const char *path,
		    struct wiglan_error *err)
{
	FILE *script = tmpfile();

	if (!script)
		return fail_errno(err, "a temporary file for gnuplot");
	return finish(script, put_page(script, title, plots, count, path, err), path, err);
}
