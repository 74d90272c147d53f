/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lower bounds on a receiver's stages, in cycles: the one kernel that each cannot do without, timed
 * alone on data that stay in the first cache.
 */
#ifndef BENCH_BOUNDS_H
#define BENCH_BOUNDS_H

#include <wiglan/samples.h>
#include <wiglan/stages.h>

/* What a receiver has been seen to do. */
struct tally_of_work {
	size_t streams;			       /* at present */
	double ffts[WIGLAN_MAX_BINS / 64 + 1]; /* by their size, over 64 */
	double products;		       /* complex ones */
};

static inline void count_symbol(struct tally_of_work *w, const struct wiglan_matrix *symbol)
{
	w->ffts[symbol->bins / 64] += symbol->rows;
	w->products += (double)(w->streams * symbol->rows * symbol->bins);
}

double bound_of_ffts(const struct tally_of_work *w);
double bound_of_products(const struct tally_of_work *w);
double bound_of_iterations(uint64_t iterations);

/* This one is of memory: it reads a byte of each cache line. */
double bound_of_reading(const struct wiglan_samples *samples);

#endif
