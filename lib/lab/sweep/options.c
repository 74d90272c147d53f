// SPDX-License-Identifier: GPL-2.0
/* The keys of a sweep, and what their defaults come to. */
#include <sched.h>
#include <stdatomic.h>

#include "base/util.h"
#include "lab/sweep/options.h"
#include "lab/sweep/sweep.h"

const struct key sweep_keys[] = {
	{ "seed", TEXT(struct sweep_options, request.seed),
	  "a whole number; the scenario's, or 1" },
	{ "threads", WHOLE(struct sweep_options, threads), "auto", "auto is one for each core",
	  NULL, 1, SWEEP_MAX_THREADS },
	{ 0 },
};

const struct key comparison_keys[] = {
	{ "plugin-only", FLAG(struct sweep_options, request.comparison.alone),
	  "do not run our own stages beside it" },
	{ 0 },
};

const struct key config_keys[] = {
	{ "config", TEXT(struct sweep_options, request.config), "a file of settings" },
	{ 0 },
};

_Static_assert(ARRAY_SIZE(sweep_keys) + ARRAY_SIZE(comparison_keys) + ARRAY_SIZE(config_keys) - 3 ==
		       SWEEP_KEY_COUNT,
	       "callers make room for them by this number");

unsigned int sweep_options_threads(const struct sweep_options *o)
{
	cpu_set_t cores;

	if (o->threads > 0)
		return o->threads;
	return sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
}

static scenario_warning_fn *show_warning;

static void warn_once(const char *radio, const char *what)
{
	static atomic_flag warned = ATOMIC_FLAG_INIT;

	if (!atomic_flag_test_and_set(&warned))
		show_warning(radio, what);
}

void sweep_options_warn_once(struct sweep_options *o, scenario_warning_fn *show)
{
	show_warning = show;
	o->request.warn = warn_once;
}
