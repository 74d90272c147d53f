// SPDX-License-Identifier: GPL-2.0
/* The words for peak reduction and for jsps. */
#include <stddef.h>

#include "config/peaks.h"

const char *const papr_names[] = { "none",	    "clip",	 "precode", "greedy",
				   "random-greedy", "synthesis", NULL };
const char *const pilot_names[] = { "optimised", "uniform", NULL };
const char *const selection_names[] = { "peak", "distortion", "none", NULL };
