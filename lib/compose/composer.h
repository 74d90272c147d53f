/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Laying bursts into one stream of samples, which may be several times as fast as they are. A
 * filter rings before and after each burst, and that falls into the gaps without moving anything.
 */
#ifndef COMPOSE_COMPOSER_H
#define COMPOSE_COMPOSER_H

#include <wiglan/phy.h>

#include "dsp/interpolator.h"

#define COMPOSER_FILTERS 5 /* one for each width, and one for chips */

struct composer {
	int (*put)(void *context, const struct wiglan_samples *samples, struct wiglan_error *err);
	void *context;
	uint64_t end; /* of the last burst */

	struct pool pool;
	struct interpolator filters[COMPOSER_FILTERS];
	struct wiglan_samples held;  /* from the first that has not been put */
	struct wiglan_samples piece; /* of a burst, and then of the output */
	uint64_t written;
	size_t ringing; /* samples, at the most */
	enum wiglan_format format;
};

/* @shape has the output's channels and format. A burst's samples are up to @most_factor apart in
 * it. */
int composer_init(struct composer *c, struct wiglan_samples shape, unsigned int most_factor,
		  struct wiglan_error *err);

/*
 * Adds a @burst of floats that was made for @phy, whose samples are @factor apart in the output. It
 * begins at @start, which is not before @c->end. It may have fewer channels than the output.
 */
int composer_add(struct composer *c, const struct wiglan_samples *burst,
		 const struct wiglan_phy_config *phy, unsigned int factor, uint64_t start,
		 struct wiglan_error *err);

/* Puts all that is left, up to the end of the last burst, unless @status is a failure. Then
 * releases it. */
int composer_finish(struct composer *c, int status, struct wiglan_error *err);

#endif
