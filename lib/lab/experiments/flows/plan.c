// SPDX-License-Identifier: GPL-2.0
/* The length of a run, and its limits. */
#include "lab/experiments/flows/plan.h"
#include "lab/sweep/experiment.h"

#define USUAL_S 1.0

double flows_usual_duration_s(const struct scenario *s)
{
	double duration_s = 0;

	for (size_t i = 0; i < s->count; i++) {
		const struct timetable *t = &s->sections[i].timetable;

		duration_s = fmax(duration_s, route_end_s(&s->sections[i].route));
		duration_s = fmax(duration_s, t->start_s + USUAL_S);
		duration_s = fmax(duration_s, t->stop_s);
	}
	return duration_s;
}

static int check_flow(const struct flows_job *job, const struct scenario_section *section,
		      struct wiglan_error *err)
{
	const struct timetable *t = &section->timetable;
	double end_s = t->every_s > 0 ? job->duration_s : fmin(t->stop_s, job->duration_s);

	if (!(job->interval_s > 0) && t->start_s + job->warm_up_s >= end_s)
		return refuse(
			err,
			"[flow %s] is over before its warm-up of %g ms is; lower --warm-up, or raise its stop or --duration",
			section->names[0], 1e3 * job->warm_up_s);
	if (section->flow.arrivals == ARRIVALS_POISSON &&
	    isnan(flows_load_mbps(job, &section->flow)))
		return refuse(err, "[flow %s] has poisson arrivals, and so needs a load or --load",
			      section->names[0]);
	return 0;
}

int flows_check(const struct flows_job *job, struct wiglan_error *err)
{
	const struct scenario *s = job->scenario;
	size_t flows = scenario_count(s, SECTION_FLOW), without_load = 0;

	if (flows > FLOWS_MAX)
		return refuse(err, "the scenario has %zu flows; it can have %d", flows, FLOWS_MAX);
	if (flows * flows_interval_count(job) > FLOWS_MAX_INTERVALS)
		return refuse(err,
			      "the series would have %zu rows; it can have %d, so raise --interval",
			      flows * flows_interval_count(job), FLOWS_MAX_INTERVALS);
	for (size_t i = 0; i < s->count; i++) {
		if (s->sections[i].kind != SECTION_FLOW)
			continue;
		if (check_flow(job, &s->sections[i], err))
			return -EDOM;
		without_load += isnan(s->sections[i].flow.load_mbps) != 0;
	}
	if (!isnan(job->load_mbps) && !without_load)
		return refuse(err, "--load has no effect, since every flow has a load of its own");
	return 0;
}
