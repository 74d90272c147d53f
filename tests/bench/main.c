// SPDX-License-Identifier: GPL-2.0
/* Timing and output. */
#include <stdio.h>
#include <stdlib.h>

#include "base/pool.h"
#include "base/util.h"
#include "bench/bench.h"
#include "dsp/cpu.h"

#define ROUNDS 9

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void race(struct contender *contenders, size_t count)
{
	for (size_t i = 0; i < ROUNDS * count; i++) {
		struct contender *c = &contenders[i % count];
		double start = cpu_seconds();

		if (!c->run(c->context)) {
			fprintf(stderr, "bench: contender %zu gave a wrong result\n", i % count);
			exit(EXIT_FAILURE);
		}
		c->per_second = fmax(c->per_second, c->units / (cpu_seconds() - start));
	}
}

void print_result(const char *name, const struct contender *ours, const char *unit,
		  const struct contender *peer)
{
	printf("  %-58s %8.1f %-5s %6.2f x\n", name, ours->per_second / 1e6, unit,
	       ours->per_second / peer->per_second);
}

void *bench_alloc(size_t count, size_t size)
{
	static struct pool pool;
	void *memory = pool_alloc(&pool, count, size);

	if (!memory)
		abort();
	return memory;
}

int main(void)
{
	printf("Rates are per second of CPU time on one core, at level %s. Every result is checked.\n",
	       cpu_level_names[cpu_level()]);
	bench_viterbi();
	bench_receivers();
	return EXIT_SUCCESS;
}
