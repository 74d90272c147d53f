/* SPDX-License-Identifier: GPL-2.0 */
/* A scenario with flows: its stations, each with its own settings, in any number of networks. */
#ifndef LAB_EXPERIMENTS_FLOWS_RUN_H
#define LAB_EXPERIMENTS_FLOWS_RUN_H

#include "config/scenario.h"
#include "lab/experiments/flows/result.h"
#include "phy/plugin.h"

struct flows_job {
	const struct scenario *scenario;
	struct settings settings; /* where a radio's section does not say otherwise */
	double snr_db;		  /* of every path; NAN where the scenario decides */
	double load_mbps;	  /* of a flow that gives none; NAN for as much as is taken */
	double warm_up_s, duration_s;
	double interval_s;	     /* 0 for no series */
	const struct plugin *plugin; /* for all stations, or NULL */
};

/* A flow's own, or the job's. */
double flows_load_mbps(const struct flows_job *job, const struct flow_config *flow);

size_t flows_interval_count(const struct flows_job *job);

/* One draw of the channels, the oscillators and the arrivals, into a zeroed @result. */
int flows_draw(const struct flows_job *job, uint64_t seed, struct flows_result *result,
	       struct wiglan_error *err);

void flows_add(struct flows_result *sum, const struct flows_result *draw);

#endif
