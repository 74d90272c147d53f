/* SPDX-License-Identifier: GPL-2.0 */
/* A pool of threads that share out numbered jobs, and sleep in between. */
#ifndef BASE_WORKERS_H
#define BASE_WORKERS_H

#include "base/pool.h"

#define WORKERS_MAX 256

struct workers;

/* @worker is below the number of threads, and no two jobs that run at once have the same. */
typedef void job_fn(void *context, size_t job, unsigned int worker);

/*
 * The caller counts as one of @threads, so 0 and 1 start none. If the system refuses a thread,
 * the others do its share. They block all signals, and end when @pool is released.
 */
struct workers *workers_create(struct pool *pool, unsigned int threads);

/*
 * Runs jobs 0 to @count - 1, starting them in that order, and returns when all have ended. The
 * caller is worker 0 and takes job 0. One thread at a time may call this, and no job may.
 */
void workers_run(struct workers *w, job_fn *run, void *context, size_t count);

#endif
