/* SPDX-License-Identifier: GPL-2.0 */
/* The options of every experiment, as wiglan-lab and Python both take them. */
#ifndef LAB_SWEEP_OPTIONS_H
#define LAB_SWEEP_OPTIONS_H

#include "lab/sweep/request.h"

#define SWEEP_KEY_COUNT 4 /* in the three tables */

/* A caller with keys of its own puts this first in its structure, so that all fit the whole. */
struct sweep_options {
	struct request request;
	int threads; /* or KEY_AUTO */
};

extern const struct key sweep_keys[];
extern const struct key comparison_keys[]; /* beside the caller's for the file and its arguments */
extern const struct key config_keys[];	   /* for an experiment that takes settings */

unsigned int sweep_options_threads(const struct sweep_options *o);

/*
 * A point is prepared several times, and a sweep has many, so @show is given only the first warning
 * of the process.
 */
void sweep_options_warn_once(struct sweep_options *o, scenario_warning_fn *show);

#endif
