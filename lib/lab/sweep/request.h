/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An experiment and the values of its options: a grid of points, with an axis for each option. With
 * a plug-in there are two grids. The first has our own stages, and lacks the arguments' axes.
 */
#ifndef LAB_SWEEP_REQUEST_H
#define LAB_SWEEP_REQUEST_H

#include "lab/sweep/comparison.h"
#include "lab/sweep/experiment.h"
#include "lab/sweep/range.h"

#define REQUEST_MAX_OPTIONS 52 /* of an experiment */
#define REQUEST_MAX_WORDS   128
#define REQUEST_MAX_POINTS  10000

struct axis {
	const struct key *key;
	enum {
		AXIS_OPTION,
		AXIS_SEED,
		AXIS_SETTING,
		AXIS_AIR,
		AXIS_RADIO,
		AXIS_PATH,
		AXIS_ARGUMENT, /* of the plug-in */
	} kind;
	size_t word; /* for a setting: where its value stands */
	struct range range;
	char column[COLUMN_SIZE];
};

/* The caller zeroes it and fills in the first part, whose texts it keeps. */
struct request {
	const struct experiment *experiment;
	const char *options[REQUEST_MAX_OPTIONS]; /* for each key; NULL for its default */
	const char *seed, *config;
	char *const *words; /* NAME VALUE..., of settings and of the scenario */
	size_t word_count;
	struct comparison comparison;
	scenario_warning_fn
		*warn; /* optional; called each time a point is prepared, on any thread */

	struct settings settings; /* after the config file */
	char *setting_words[REQUEST_MAX_WORDS];
	size_t setting_word_count;
	/* The last moves fastest. */
	struct axis axes[PLUGIN_MOST_PARAMETERS + REQUEST_MAX_OPTIONS + 1 + REQUEST_MAX_WORDS];
	size_t axis_count, points;
	size_t our_points; /* the first so many, which have no plug-in */
	const struct chart *chart;
};

/* Whether it takes the keys that a scenario has under [air]. */
static inline bool takes_scenario(const struct experiment *e)
{
	return key_find(e->keys, "scenario");
}

/*
 * Reads the ranges, and checks every point. inputs_held() then lists each file that the request
 * reads. Free the request after a failure too.
 */
int request_check(struct request *r, struct wiglan_error *err);
void request_free(struct request *r);

/* The swept number that has most values, or NULL. */
const struct axis *request_main_axis(const struct request *r);

/* Whether its points may differ in their columns. */
bool request_mixes_rows(const struct request *r);

/* Release the point after a failure too. */
int request_prepare(const struct request *r, size_t index, struct point *p,
		    struct wiglan_error *err);
void point_release(struct point *p);

/* Adds the point's options, seed and settings to @row. */
void request_describe(const struct request *r, struct point *p, json_t *row);

#endif
