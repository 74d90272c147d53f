/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An experiment: a table of options, and functions that compute one point. A sweep adds ranges,
 * threads, ranks, tables, plots and resuming.
 *
 *   prepare -> run piece 0, 1, 2... (on any thread or machine) -> merge, in order -> report
 *
 * A piece depends on nothing but its point, its index and its seed, so that a result does not
 * depend on how the work was shared. All points get the same seeds: a curve is then smooth, and a
 * point of a sweep equals that point run alone.
 */
#ifndef LAB_SWEEP_EXPERIMENT_H
#define LAB_SWEEP_EXPERIMENT_H

#include "base/error.h"
#include "base/random.h"
#include "config/scenario.h"
#include "config/settings.h"
#include "io/json.h"
#include "io/report/plot.h"
#include "lab/sweep/refusals.h"
#include "phy/plugin.h"

#define CHART_CURVES 6
#define COLUMN_SIZE  48

/* Turns a request down as contradictory or out of range. Any other error is a failure. */
#define refuse(err, ...) fail(err, EDOM, __VA_ARGS__)

/* What to draw, by the names of columns. Each other swept option multiplies the curves. */
struct chart {
	const char *y_label;
	bool log_y;
	struct curve {
		const char *column, *title;
		enum plot_style style;
		const char *low, *high; /* error bars; optional */
	} curves[CHART_CURVES];

	/* Without these, x is the swept option that has most values. */
	const char *x, *x_label;
	const char *split; /* if set, there are curves for each value in this column */
};

/* Is told of a radio that a scenario describes in a way that is legal, but probably a mistake. */
typedef void scenario_warning_fn(const char *radio, const char *what);

struct point {
	const struct experiment *experiment;
	void *options;		  /* zeroed, and then filled in by the keys */
	uint64_t given;		  /* a bit for each key that the user gave */
	struct settings settings; /* if the experiment takes them */

	/*
	 * The scenario's keys on the command line. point_scenario() adds those that the file has
	 * under [air], so that an experiment cannot tell the two apart. It has no sections.
	 */
	struct scenario keys;
	bool has_scenario; /* point_scenario() has been called */

	scenario_warning_fn *warn; /* the request's */

	struct plugin *plugin; /* for every receiver and MAC; NULL for our own stages */
	bool compared;	       /* the request has a plug-in, though this point may not */

	/* prepare() may change these. */
	int seed;		   /* KEY_AUTO unless it was given; that becomes 1 */
	size_t pieces;		   /* 1 */
	const struct chart *chart; /* the experiment's */

	double wall_time_s; /* for report(): from the start of the first piece */
};

/* What a figure is held against. Only the last shows no more than that nothing has changed. */
enum figure_basis {
	FIGURE_PRINTED,
	FIGURE_PRINTED_LEAST, /* a gain that is claimed, for parts that are not published */
	FIGURE_CLOSED_FORM,
	FIGURE_OURSELVES,
};

/* A published figure, and how to recompute it. */
struct figure {
	const char *name, *what;
	double printed;		    /* NAN if it is not printed as a number */
	double expected, tolerance; /* by the definitions, which is not always what was printed */
	const char *arguments;	    /* options and their values, with single spaces between */
	const char *column;	    /* of the last row */
	/* If set, the figure is @column where this other column crosses @level. */
	const char *crossing;
	double level;
	enum figure_basis basis;
};

struct experiment {
	const char *name;
	const char *summary;	   /* one line, for the list of experiments */
	const char *help;	   /* more lines for --help; optional */
	const struct key *keys;	   /* a default may be a range, too */
	size_t options_size;	   /* the struct may also hold what prepare() works out */
	bool takes_settings;	   /* --config, and SETTING VALUE pairs */
	unsigned int plugin_parts; /* those of enum plugin_part that it runs */
	const struct chart *chart;
	const struct figure *figures; /* ended by one without a name; optional */

	/*
	 * Checks a point, and loads what it needs. Every point is prepared and released once before
	 * any work starts, so it must be quick and write nothing. release() is called after a
	 * failure too. Both are optional.
	 */
	int (*prepare)(struct point *p, struct wiglan_error *err);
	void (*release)(struct point *p);

	/*
	 * Fills in a zeroed @tally, which holds no pointers. Pieces of one point run at the same
	 * time; 10 ms or more is a good length. Optional, if report() has little to work out.
	 */
	size_t tally_size;
	int (*run)(const struct point *p, size_t piece, uint64_t seed, void *tally,
		   struct wiglan_error *err);
	/* Adds to @sum, which begins as piece 0. Without it, a tally is doubles that add up. */
	void (*merge)(void *sum, const void *tally);
	/* If it returns true, the remaining pieces are left out. Optional. */
	bool (*enough)(const struct point *p, const void *sum);

	/*
	 * Adds one row or more with row_add(). The options and the seed are added to each, unless
	 * it has a column of that name: "--warm-up" in ms is "warm_up_ms".
	 */
	int (*report)(const struct point *p, const void *sum, json_t *rows,
		      struct wiglan_error *err);
};

/* An option, or a key of the scenario. */
bool point_given(const struct point *p, const char *option);

/* A key of the scenario alone. */
bool point_has_key(const struct point *p, const char *key);

/* Refuses if any of the @options, which end with NULL, was given: "--OPTION @why". */
int point_forbid(const struct point *p, const char *const *options, const char *why,
		 struct wiglan_error *err);

/*
 * Initialises @scenario for a simulation in lockstep, from the file at @path unless that is NULL.
 * An experiment with the option --scenario also takes the keys under [air] as NAME VALUE pairs,
 * which go before the file's. A key and an option of the same name are one thing: the key sets
 * the option, unless that was given too. The same goes for the seed.
 */
int point_scenario(struct point *p, const char *path, struct scenario *scenario,
		   struct wiglan_error *err);

/*
 * Gives @scenario the @channel and the @file of the options, and settles a @channel that is auto.
 * A file of measurements is replayed unless another channel is named.
 */
int point_channel(struct point *p, int *channel, const char *file, struct scenario *scenario,
		  struct wiglan_error *err);

/* Refuses a @scenario that cannot be simulated, and passes any warnings on to @p->warn. */
int point_check_scenario(const struct point *p, const struct scenario *scenario,
			 struct wiglan_error *err);

/* Whether the scenario has a key that the SNR follows from. */
bool point_places_radios(const struct point *p);

/* For a point with --snr: refuses the keys that it would override. */
int point_check_snr(const struct point *p, const struct scenario *scenario,
		    struct wiglan_error *err);

/* Whether the scenario gives that key another value than its default. */
bool point_changed(const struct point *p, const char *key);

/*
 * Refuses if any of the scenario's @keys, which end with NULL, was changed: "KEY has no effect,
 * since @why". A name that ends in '*' stands for all that start so.
 */
int point_unheeded(const struct point *p, const char *const *keys, const char *why,
		   struct wiglan_error *err);

/* Appends an empty row, and returns it. A value that is not finite is null. */
json_t *row_add(json_t *rows);
void row_real(json_t *row, const char *column, double value, int decimals);
void row_small(json_t *row, const char *column, double value); /* four significant digits */
void row_whole(json_t *row, const char *column, int64_t value);
void row_text(json_t *row, const char *column, const char *text);

/* Adds frames_lost and frames_offered. If no link came up to take a frame, the first is null. */
void row_lost(json_t *row, uint64_t offered, uint64_t delivered);

/* Adds plugin_refusals and first_refusal, if the request has a plug-in. */
void row_refusals(const struct point *p, json_t *row, const struct refusals *refusals);

/* Keeps @options, which end with NULL, out of a row that they have no bearing on. */
void row_omit(const struct point *p, json_t *row, const char *const *options);

/* NAN unless the row has a number there. */
double row_number(const json_t *row, const char *column);

/* Fills in @column, of COLUMN_SIZE bytes, with the name that an option has in a row. */
void column_of(const struct key *key, char *column);

#endif
