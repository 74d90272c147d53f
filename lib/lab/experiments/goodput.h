/* SPDX-License-Identifier: GPL-2.0 */
/* The goodput of a saturated link, one way, over several draws of its channel. */
#ifndef LAB_EXPERIMENTS_GOODPUT_H
#define LAB_EXPERIMENTS_GOODPUT_H

#include "config/scenario.h"
#include "config/settings.h"
#include "lab/sweep/refusals.h"
#include "phy/plugin.h"

/* Of the MAC, in a draw, unless the user says otherwise. */
#define GOODPUT_WARM_UP_FRAMES 15
#define GOODPUT_COUNTED_FRAMES 50

struct goodput_job {
	const struct scenario *scenario;
	struct settings settings; /* of both ends */
	unsigned int server_antennas, node_antennas;
	double snr_db;
	bool uplink;
	double warm_up_s, duration_s;
	bool undrained;		     /* it ends there, and the hosts' frames are not counted */
	const struct plugin *plugin; /* for both ends, or NULL */
};

struct goodput {
	double goodput_mbps, lowest_mbps, highest_mbps; /* the sum, and the range over the draws */
	double capacity_mbps; /* of the same channels over the whole band, with water-filling */
	uint64_t transmissions, lost;	    /* packets on the air */
	uint64_t offered, delivered, wrong; /* frames of the hosts, after the queues have drained */
	unsigned int unconnected;	    /* draws in which the link never came up */
	double air_time_s;
	struct refusals refusals;
};

/* One draw of the channel and the oscillators, into a zeroed @result. */
int goodput_draw(const struct goodput_job *job, uint64_t seed, struct goodput *result,
		 struct wiglan_error *err);

/* The sum of the first @count that `wiglan-lab link` makes of @seed. */
int goodput_draws(const struct goodput_job *job, uint64_t seed, unsigned int count,
		  struct goodput *sum, struct wiglan_error *err);

void goodput_add(struct goodput *sum, const struct goodput *draw);

#endif
