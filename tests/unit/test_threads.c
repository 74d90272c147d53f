// SPDX-License-Identifier: GPL-2.0
/* The worker pool, and receivers on several threads. */
#include <sched.h>
#include <stdatomic.h>

#include "base/workers.h"
#include "support/support.h"

#define JOBS 100

struct tally {
	atomic_int runs[JOBS], busy[4], clashes;
};

static void count_job(void *context, size_t job, unsigned int worker)
{
	struct tally *tally = context;

	tally->clashes += tally->busy[worker]++;
	if (job % 16 == 0)
		sched_yield();
	tally->runs[job]++;
	tally->busy[worker]--;
}

static void every_job_runs_once(void **state)
{
	for (unsigned int threads = 0; threads <= 4; threads++) {
		struct pool pool = { 0 };
		struct workers *workers = workers_create(&pool, threads);
		struct tally tally = { 0 };

		for (size_t count = 0; count <= JOBS; count += 10)
			workers_run(workers, count_job, &tally, count);
		for (size_t job = 0; job < JOBS; job++)
			assert_int_equal(tally.runs[job], (JOBS - job + 9) / 10);
		assert_int_equal(tally.clashes, 0);
		pool_release(&pool);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_job_runs_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
