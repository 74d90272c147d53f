/* SPDX-License-Identifier: GPL-2.0 */
/* Benchmarks. CPU time varies from run to run, so each is a ratio to a peer timed in the same run.
 */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <wiglan/samples.h>

struct contender {
	/* Does the work once. Returns false if the result was wrong. */
	bool (*run)(void *context);
	void *context;
	double units;	   /* of work in one run */
	double per_second; /* the result */
};

/* Runs each in turn, over and over, and keeps its best CPU time. Exits if a result is wrong. */
void race(struct contender *contenders, size_t count);

void print_result(const char *name, const struct contender *ours, const char *unit,
		  const struct contender *peer);

void *bench_alloc(size_t count, size_t size);

void bench_viterbi(void);
void bench_receivers(void);

#endif
