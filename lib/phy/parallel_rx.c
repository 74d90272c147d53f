// SPDX-License-Identifier: GPL-2.0
/*
 * A round gives each member one call of wiglan_rx_next(). Their results are then handed out in
 * order.
 */
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "base/workers.h"
#include "phy/chain/waveform.h"
#include "phy/parallel_rx.h"

#define MEMBERS_PER_THREAD 6 /* so that few threads stand idle at the end of a round */
#define UNKNOWN		   SIZE_MAX
#define NOWHERE		   (SIZE_MAX - 1)

struct member {
	struct wiglan_rx *rx;
	atomic_size_t start; /* as the member before it foresees it */
	size_t end;
	int found;
	struct wiglan_burst burst;
};

struct parallel_rx {
	struct pool pool;
	struct workers *workers;
	struct member *members; /* and one more, which only has a start */
	size_t count, current;
	struct wiglan_rx_stats stats;

	const struct wiglan_samples *in;
	bool more;
};

static void pass_on(void *member, size_t position)
{
	struct member *next = (struct member *)member + 1;

	if (next->start == UNKNOWN)
		next->start = position;
}

static void release(void *rx)
{
	wiglan_rx_destroy(rx);
}

struct parallel_rx *parallel_rx_create(const struct wiglan_phy_config *config,
				       struct wiglan_error *err)
{
	struct parallel_rx *t = calloc(1, sizeof(*t));
	struct wiglan_phy_config alone = *config;

	error_set(err, "no memory for a receiver");
	if (!t)
		return NULL;
	alone.threads = 1;
	t->count = config->threads > 1 ? MEMBERS_PER_THREAD * MIN(config->threads, WORKERS_MAX) : 1;
	t->members = pool_alloc(&t->pool, t->count + 1, sizeof(*t->members));
	t->workers = workers_create(&t->pool, config->threads);
	for (size_t i = 0; i < t->count && !t->pool.failed; i++) {
		struct member *m = &t->members[i];

		m->rx = wiglan_rx_create(&alone, err);
		pool_adopt(&t->pool, m->rx, release);
		if (t->pool.failed)
			break;
		m->rx->foresee = pass_on;
		m->rx->foresee_context = m;
	}
	if (!t->pool.failed)
		return t;
	parallel_rx_destroy(t);
	return NULL;
}

void parallel_rx_destroy(struct parallel_rx *t)
{
	if (t)
		pool_release(&t->pool);
	free(t);
}

void parallel_rx_adopt(struct parallel_rx *t, void (*adopt)(void *context, struct wiglan_rx *rx),
		       void *context)
{
	for (size_t i = 0; i < t->count; i++)
		adopt(context, t->members[i].rx);
}

/* Jobs start in order, so the one that is waited for is running. */
static void receive(void *team, size_t job, unsigned int worker)
{
	struct parallel_rx *t = team;
	struct member *m = &t->members[job];

	while (m->start == UNKNOWN)
		sched_yield();
	m->end = m->start;
	m->found = m->end <= t->in->count ?
			   wiglan_rx_next(m->rx, t->in, t->more, &m->end, &m->burst) :
			   0;
	pass_on(m, m->found > 0 ? m->end : NOWHERE);
}

static void run_round(struct parallel_rx *t, size_t position)
{
	for (size_t i = 0; i < t->count; i++) {
		t->members[i].rx->stats = (struct wiglan_rx_stats){ 0 };
		t->members[i + 1].start = UNKNOWN;
	}
	t->members->start = position;
	workers_run(t->workers, receive, t, t->count);
	t->current = 0;
}

int parallel_rx_next(struct parallel_rx *t, const struct wiglan_samples *in, bool more,
		     size_t *position, struct wiglan_burst *burst)
{
	struct member *m = &t->members[t->current];

	t->in = in;
	t->more = more;
	if (m->found > 0 && t->current + 1 < t->count && m[1].start == *position)
		t->current++;
	else
		run_round(t, *position);

	m = &t->members[t->current];
	add_counters(&t->stats, &m->rx->stats, sizeof(t->stats));
	*position = m->end;
	*burst = m->burst;
	return m->found;
}

void parallel_rx_forget(struct parallel_rx *t)
{
	t->members[t->current].found = 0;
}

struct wiglan_rx *parallel_rx_current(const struct parallel_rx *t)
{
	return t->members[t->current].rx;
}

const struct wiglan_rx_stats *parallel_rx_stats(const struct parallel_rx *t)
{
	return &t->stats;
}
