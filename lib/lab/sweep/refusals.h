/* SPDX-License-Identifier: GPL-2.0 */
/* The impossible answers that a plug-in has given to a MAC, as part of a tally. */
#ifndef LAB_SWEEP_REFUSALS_H
#define LAB_SWEEP_REFUSALS_H

#include <stdint.h>
#include <string.h>

struct refusals {
	uint64_t count;
	char first[160]; /* the reason */
};

static inline void refusals_add(struct refusals *sum, const struct refusals *more)
{
	if (!sum->count)
		memcpy(sum->first, more->first, sizeof(sum->first));
	sum->count += more->count;
}

#endif
