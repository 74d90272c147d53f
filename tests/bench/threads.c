// SPDX-License-Identifier: GPL-2.0
/*
 * Two threads against one, in wall time: on a recording, and within each burst as the daemon has
 * them.
 */
#include <stdio.h>

#include "base/util.h"
#include "bench/bench.h"
#include "phy/parallel_rx.h"

#define ROUNDS 60
#define STINT  20 /* rounds in a row, in which the scheduler can give each thread a core */

static bool team_receives(struct parallel_rx *team, const struct recording *r)
{
	uint64_t before = parallel_rx_stats(team)->packets_ok;
	struct wiglan_burst burst;
	size_t position = 0;

	while (parallel_rx_next(team, &r->samples, false, &position, &burst) > 0)
		continue;
	return parallel_rx_stats(team)->packets_ok - before == r->packets;
}

static void compare(const char *name, struct recording *r, bool as_team)
{
	double best_s[2] = { INFINITY, INFINITY };
	struct recording copies[2] = { *r, *r };
	struct parallel_rx *teams[2];

	for (unsigned int i = 0; i < 2; i++) {
		copies[i].phy.threads = i + 1;
		recording_survey(&copies[i]);
		teams[i] = parallel_rx_create(&copies[i].phy, NULL);
	}
	for (unsigned int round = 0; round < 2 * ROUNDS; round++) {
		unsigned int i = round / STINT % 2;
		double start_s = wall_seconds();

		if (!teams[i] ||
		    !(as_team ? team_receives(teams[i], r) : recording_receive(&copies[i])))
			bench_fail(name, "the result was wrong");
		best_s[i] = fmin(best_s[i], wall_seconds() - start_s);
	}
	printf("| %s | %.0f | %.0f (%.2f×) |\n", name, 8e-6 * (double)r->payload_bytes / best_s[0],
	       8e-6 * (double)r->payload_bytes / best_s[1], best_s[0] / best_s[1]);
	for (size_t i = 0; i < 2; i++) {
		parallel_rx_destroy(teams[i]);
		wiglan_rx_destroy(copies[i].rx);
	}
	wiglan_rx_destroy(r->rx);
}

void bench_threads(void)
{
	struct link_figures link = { 15.5 };
	struct recording r;

	printf("\n| Receiving, Mb/s of payload in wall time | One thread | Two |\n|---|---|---|\n");
	record_fastest_mode(&r, 30, 32);
	compare("A recording of 4 x 256-QAM, burst by burst", &r, true);
	record_dot11a(&r);
	compare("A recording of 802.11a, burst by burst", &r, true);
	record_link(&r, &link);
	compare("The adaptive link, within each burst", &r, false);
}
