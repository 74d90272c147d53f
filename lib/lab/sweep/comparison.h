/* SPDX-License-Identifier: GPL-2.0 */
/* A plug-in in a sweep: its file, and the values that its arguments go through. */
#ifndef LAB_SWEEP_COMPARISON_H
#define LAB_SWEEP_COMPARISON_H

#include "lab/sweep/experiment.h"
#include "phy/plugin.h"

#define STAGES_COLUMN "stages" /* "ours" or "plugin" */

/* The caller zeroes it and fills in the first part, whose texts it keeps. */
struct comparison {
	const char *path;	      /* NULL for no plug-in */
	const char *const *arguments; /* NAME=VALUES */
	size_t count;
	bool alone; /* our own stages are left out */

	struct plugin *opened;
	struct key keys[PLUGIN_MOST_PARAMETERS]; /* one for each argument */
};

/* Opens the file, if there is one, and has inputs_held() list it. */
int comparison_open(struct comparison *c, const struct experiment *e, struct wiglan_error *err);
void comparison_close(struct comparison *c);

/* Gives the point its plug-in, with one of the @values for each argument. */
int comparison_configure(const struct comparison *c, const char *const *values, struct point *p,
			 struct wiglan_error *err);

/* Fills in @column, of COLUMN_SIZE bytes, for the parameter of that @name. */
void comparison_column(const char *name, char *column);

/* Adds whose stages the point has, the file, and the value of each parameter. */
void comparison_describe(const struct comparison *c, const struct point *p, json_t *row);

#endif
