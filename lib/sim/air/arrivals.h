/* SPDX-License-Identifier: GPL-2.0 */
/* What reaches one radio: bursts on any carrier and at any rate, interferers and recordings. */
#ifndef SIM_AIR_ARRIVALS_H
#define SIM_AIR_ARRIVALS_H

#include "sim/air/state.h"

#define AIR_CHUNK 16384 /* samples worked out at a time: a whole number of pages */

/* With room for a front end's margins, and so that the rows lie in different sets of the cache. */
#define AIR_STRIDE (AIR_CHUNK + 2 * CROSSTALK_MAX_DELAY + 136)

struct listener {
	const struct air_radio *radio;
	const struct air_request *window;
	const struct reception *into; /* a chunk of that window */
	struct arrival heard; /* what is the same for all that it hears: time, period and gain */
};

int arrivals_init(struct air *air);
void arrivals_release(struct air *air);

/* Adds whatever reaches the listener of @burst. Returns false if memory runs out. */
bool arrivals_add(const struct listener *l, const struct air_burst *burst);

/* The same for the radio's list of sources. */
void arrivals_add_sources(const struct listener *l);

#endif
