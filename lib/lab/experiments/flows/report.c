// SPDX-License-Identifier: GPL-2.0
/* Rates count whole IP packets, and everything is in air time. */
#include "lab/experiments/flows/report.h"

const struct chart flows_delay_chart = {
	"delay (ms), in air time",
	.curves = { { "delay_50_ms", "median", PLOT_MARKED },
		    { "delay_99_ms", "99th percentile", PLOT_DASHED } },
	.split = "flow",
};

const struct chart flows_series_chart = {
	"goodput (Mb/s)", .curves = { { "goodput_mbps", .style = PLOT_STEPS } },
	.x = "time_s",	  .x_label = "air time (s)",
	.split = "flow",
};

static void add_counts(json_t *row, const struct flow_config *flow,
		       const struct flow_counts *packets, double seconds)
{
	double packet_mbps = seconds > 0 ? 8e-6 * flow->size_bytes / seconds : 0;

	row_real(row, "offered_mbps", packet_mbps * (double)packets->offered, 3);
	row_real(row, "goodput_mbps", packet_mbps * (double)packets->arrived, 3);
	row_real(row, "loss", 1 - (double)packets->delivered / (double)packets->offered, 4);
}

static void report_total(const struct scenario_section *section, const struct flow_total *total,
			 json_t *row)
{
	row_text(row, "flow", section->names[0]);
	add_counts(row, &section->flow, &total->packets, total->counted_s);
	row_real(row, "delay_ms", 1e3 * delays_mean_s(&total->delays), 1);
	row_real(row, "delay_50_ms", 1e3 * delays_percentile_s(&total->delays, 50), 1);
	row_real(row, "delay_95_ms", 1e3 * delays_percentile_s(&total->delays, 95), 1);
	row_real(row, "delay_99_ms", 1e3 * delays_percentile_s(&total->delays, 99), 1);
	row_whole(row, "frames_offered", (int64_t)total->packets.offered);
	row_whole(row, "frames_reordered", (int64_t)total->wrong);
}

/* An interval goes by its middle. The last may be shorter than the others. */
static void report_series(const struct flows_job *job, const struct scenario_section *section,
			  const struct flow_interval *intervals, unsigned int draws, json_t *rows)
{
	for (size_t i = 0; i < flows_interval_count(job); i++) {
		double start_s = (double)i * job->interval_s;
		double length_s = fmin(job->interval_s, job->duration_s - start_s);
		json_t *row = row_add(rows);

		row_text(row, "flow", section->names[0]);
		row_real(row, "time_s", start_s + length_s / 2, 6);
		add_counts(row, &section->flow, &intervals[i].packets, length_s * draws);
		row_real(row, "delay_ms",
			 1e3 * intervals[i].delay_sum_s / (double)intervals[i].packets.arrived, 1);
		row_real(row, "joined", intervals[i].joined_s / (length_s * draws), 2);
	}
}

void flows_report(const struct flows_job *job, const struct flows_result *sum, unsigned int draws,
		  json_t *rows)
{
	const struct scenario *s = job->scenario;

	for (size_t i = 0, flow = 0; i < s->count; i++) {
		if (s->sections[i].kind != SECTION_FLOW)
			continue;
		if (sum->interval_count)
			report_series(job, &s->sections[i],
				      &sum->intervals[flow * sum->interval_count], draws, rows);
		else
			report_total(&s->sections[i], &sum->totals[flow], row_add(rows));
		flow++;
	}
}
