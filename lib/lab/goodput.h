/* SPDX-License-Identifier: GPL-2.0 */
/* The goodput of a saturated link, one way, over several draws of its channel. */
#ifndef LAB_GOODPUT_H
#define LAB_GOODPUT_H

#include "config/scenario.h"
#include "config/settings.h"

struct goodput_job {
	const struct scenario *scenario; /* its seed is that of the first draw */
	struct settings settings;	 /* of both ends */
	unsigned int server_antennas, node_antennas;
	double snr_db;
	bool uplink;
	unsigned int draws, threads;
	double warm_up_s, duration_s;
};

struct goodput {
	double goodput_mbps, lowest_mbps, highest_mbps; /* the mean, and the range over the draws */
	double capacity_mbps; /* of the same channels over the whole band, with water-filling */
	uint64_t transmissions, lost;	    /* packets on the air */
	uint64_t delivered, missing, wrong; /* frames at the receiving host */
	unsigned int unconnected;	    /* draws in which the link never came up */
	double air_time_s;
};

/* The result is the same for any number of threads. */
int goodput_measure(const struct goodput_job *job, struct goodput *result,
		    struct wiglan_error *err);

#endif
