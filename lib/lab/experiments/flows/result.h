/* SPDX-License-Identifier: GPL-2.0 */
/* What became of the packets of a scenario's flows: in all, and in each interval of air time. */
#ifndef LAB_EXPERIMENTS_FLOWS_RESULT_H
#define LAB_EXPERIMENTS_FLOWS_RESULT_H

#include "config/settings.h"
#include "lab/experiments/delays.h"
#include "lab/sweep/refusals.h"

#define FLOWS_MAX	    (2 * MAX_NODES)
#define FLOWS_MAX_INTERVALS 32768 /* of all flows together */

struct flow_counts {
	uint64_t offered;   /* packets, in this time */
	uint64_t delivered; /* of those, however late */
	uint64_t arrived;   /* in this time, whenever they were offered */
};

struct flow_total {
	struct flow_counts packets;
	struct delays delays; /* of those delivered */
	uint64_t wrong;	      /* repeated or out of order */
	double counted_s;
};

struct flow_interval {
	struct flow_counts packets;
	double delay_sum_s; /* of those that arrived */
	double joined_s;    /* for which both ends had carrier */
};

struct flows_result {
	size_t flow_count, interval_count;
	double air_time_s;
	struct refusals refusals;
	struct flow_total totals[FLOWS_MAX];
	struct flow_interval intervals[FLOWS_MAX_INTERVALS]; /* flow after flow */
};

#endif
