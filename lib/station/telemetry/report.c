// SPDX-License-Identifier: GPL-2.0
/* The station's clocks, its headroom, and the counters of its radio and its PHY. */
#include <sched.h>

#include "phy/stats.h"
#include "station/telemetry/report.h"

json_t *report_times(const struct station *st)
{
	return json_pack("{so so}", "air_time_s", json_rounded(st->timing.air_time_s, 6),
			 "wall_time_s", json_rounded(station_wall_s(st) - st->start_wall_s, 3));
}

/* In lockstep there are no deadlines, and processor time counts from the start. */
static json_t *report_host(const struct timing *t)
{
	double cpu_s = t->config.lockstep ?
			       clock_seconds(CLOCK_PROCESS_CPUTIME_ID) / t->air_time_s :
			       t->cpu_per_air_s;

	return json_pack("{ss sb so so so so}", "clock", t->config.lockstep ? "lockstep" : "free",
			 "realtime", sched_getscheduler(0) == SCHED_FIFO, "margin_us",
			 json_rounded(1e6 * t->margin_s, 0), "headroom_least_us",
			 json_rounded(1e6 * timing_headroom_s(t, 0), 0), "headroom_p1_us",
			 json_rounded(1e6 * timing_headroom_s(t, 0.01), 0), "cpu_s_per_air_s",
			 json_rounded(cpu_s, 3));
}

json_t *report_station(const struct station *st)
{
	static const struct counter counters[] = {
		COUNTER(struct radio_stats, bursts),	COUNTER(struct radio_stats, bursts_late),
		COUNTER(struct radio_stats, windows),	COUNTER(struct radio_stats, overflows),
		COUNTER(struct radio_stats, ring_full), COUNTER(struct radio_stats, faults),
	};
	json_t *radio = json_counters(counters, ARRAY_SIZE(counters), &st->radio->stats);

	if (st->radio->delay_known)
		json_object_set_new(radio, "tx_delay_samples",
				    json_integer(st->radio->delay_samples));
	return json_pack("{so so so}", "host", report_host(&st->timing), "radio", radio, "phy",
			 json_rx_stats(&st->rx_stats));
}

char *report_to_text(json_t *json)
{
	char *text = json_dumps(json, JSON_STYLE | JSON_COMPACT);

	json_decref(json);
	return text;
}
