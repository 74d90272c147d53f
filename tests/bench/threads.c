// SPDX-License-Identifier: GPL-2.0
/* Two threads against one, in wall time, with each way of sharing the work. */
#include <stdio.h>

#include "base/util.h"
#include "base/workers.h"
#include "bench/bench.h"
#include "phy/parallel_rx.h"

#define ROUNDS 60
#define STINT  20 /* rounds in a row, in which the scheduler can give each thread a core */

/* What one number of threads needs. */
struct crew {
	struct recording whole;	 /* whose receiver has them all */
	struct recording own[2]; /* with a receiver for each */
	struct parallel_rx *team;
	struct workers *workers;
};

static bool burst_by_burst(struct crew *c)
{
	uint64_t before = parallel_rx_stats(c->team)->packets_ok;
	struct wiglan_burst burst;
	size_t position = 0;

	while (parallel_rx_next(c->team, &c->whole.samples, false, &position, &burst) > 0)
		continue;
	return parallel_rx_stats(c->team)->packets_ok - before == c->whole.packets;
}

static bool within_bursts(struct crew *c)
{
	return recording_receive(&c->whole);
}

static void take_window(void *crew, size_t window, unsigned int worker)
{
	recording_receive_window(&((struct crew *)crew)->own[worker], window);
}

static bool window_by_window(struct crew *c)
{
	c->own[0].packets = c->own[1].packets = 0;
	workers_run(c->workers, take_window, c, c->whole.windows);
	return c->own[0].packets + c->own[1].packets == c->whole.packets;
}

static void release_rx(void *rx)
{
	wiglan_rx_destroy(rx);
}

static void release_team(void *team)
{
	parallel_rx_destroy(team);
}

static void hire(struct crew *c, struct pool *pool, const struct recording *r, unsigned int threads)
{
	struct recording *all[] = { &c->whole, &c->own[0], &c->own[1] };

	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		*all[i] = *r;
		all[i]->phy.threads = i ? 1 : threads;
		recording_survey(all[i]);
		pool_adopt(pool, all[i]->rx, release_rx);
	}
	c->team = parallel_rx_create(&c->whole.phy, NULL);
	pool_adopt(pool, c->team, release_team);
	c->workers = workers_create(pool, threads);
	if (pool->failed)
		bench_fail("threads", "no memory");
}

static void compare(const char *name, const struct recording *r, bool (*receive)(struct crew *))
{
	double best_s[2] = { INFINITY, INFINITY };
	struct pool pool = { 0 };
	struct crew crews[2];

	for (unsigned int i = 0; i < 2; i++)
		hire(&crews[i], &pool, r, i + 1);
	for (unsigned int round = 0; round < 2 * ROUNDS; round++) {
		unsigned int i = round / STINT % 2;
		double start_s = wall_seconds();

		if (!receive(&crews[i]))
			bench_fail(name, "the result was wrong");
		best_s[i] = fmin(best_s[i], wall_seconds() - start_s);
	}
	printf("| %s | %.0f | %.0f (%.2f×) |\n", name, 8e-6 * (double)r->payload_bytes / best_s[0],
	       8e-6 * (double)r->payload_bytes / best_s[1], best_s[0] / best_s[1]);
	pool_release(&pool);
}

void bench_threads(void)
{
	struct link_figures link = { 15.5 };
	struct recording r;

	printf("\n| Receiving, Mb/s of payload in wall time | One thread | Two |\n|---|---|---|\n");
	record_fastest_mode(&r, 30, 32);
	compare("A recording of 4 x 256-QAM, burst by burst", &r, burst_by_burst);
	wiglan_rx_destroy(r.rx);
	record_dot11a(&r);
	compare("A recording of 802.11a, burst by burst", &r, burst_by_burst);
	wiglan_rx_destroy(r.rx);
	record_link(&r, &link);
	compare("The adaptive link, window by window", &r, window_by_window);
	compare("The adaptive link, within each burst", &r, within_bursts);
	wiglan_rx_destroy(r.rx);
}
