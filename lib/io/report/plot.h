/* SPDX-License-Identifier: GPL-2.0 */
/* Plots as PNG or SVG, drawn by gnuplot. */
#ifndef IO_REPORT_PLOT_H
#define IO_REPORT_PLOT_H

#include <stdbool.h>
#include <stddef.h>

#include <wiglan/error.h>

#define PLOT_TITLE_SIZE 128

enum plot_style {
	PLOT_MARKED, /* for what was measured */
	PLOT_DASHED, /* for theory and limits */
	PLOT_LINE,   /* for many points, such as a spectrum */
	PLOT_STEPS,
	PLOT_DOTS, /* not joined, as in a constellation */
	PLOT_CROSSES,
};

struct plot_line {
	char title[PLOT_TITLE_SIZE];
	enum plot_style style;
	unsigned int colour, variant; /* counted from 0; a variant has its own marks or dashes */
	size_t count;
	struct plot_point {
		double x, y, low, high; /* the last two are NAN without an error bar */
	} * points;
};

struct plot {
	const char *title, *x_label, *y_label;
	bool log_y;
	struct plot_line *lines;
	size_t count;
	double y_low, y_high; /* if they differ, the axis covers at least this */
	double square;	      /* if not 0, both axes go this far from 0, on one scale */
};

/* Fails with -EDOM unless @path ends in .png or .svg, and otherwise if gnuplot does not run. */
int plot_check(const char *path, struct wiglan_error *err);

/* The file appears whole or not at all. */
int plot_write(const struct plot *plot, const char *path, struct wiglan_error *err);

/* The same for several plots under one @title, two abreast. An odd one at the end is as wide. */
int plot_write_page(const char *title, const struct plot *plots, size_t count, const char *path,
		    struct wiglan_error *err);

#endif
