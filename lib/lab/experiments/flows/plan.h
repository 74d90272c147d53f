/* SPDX-License-Identifier: GPL-2.0 */
/* Settling and checking a job with flows, before anything runs. */
#ifndef LAB_EXPERIMENTS_FLOWS_PLAN_H
#define LAB_EXPERIMENTS_FLOWS_PLAN_H

#include "lab/experiments/flows/run.h"

/* To the last stop or the end of the last route, and a second after the last start at least. */
double flows_usual_duration_s(const struct scenario *s);

/* Refuses a job that is too large, or in which a flow could never be counted. */
int flows_check(const struct flows_job *job, struct wiglan_error *err);

#endif
