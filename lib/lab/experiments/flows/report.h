/* SPDX-License-Identifier: GPL-2.0 */
/* The rows and the plots of a scenario's flows. */
#ifndef LAB_EXPERIMENTS_FLOWS_REPORT_H
#define LAB_EXPERIMENTS_FLOWS_REPORT_H

#include "lab/experiments/flows/run.h"
#include "lab/sweep/experiment.h"

extern const struct chart flows_delay_chart, flows_series_chart;

/* Adds a row for each flow, or if the job has a series, for each interval of each flow. */
void flows_report(const struct flows_job *job, const struct flows_result *sum, unsigned int draws,
		  json_t *rows);

#endif
