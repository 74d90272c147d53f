// SPDX-License-Identifier: GPL-2.0
/* Bare kernels. */
#include "bench/bounds.h"
#include "base/util.h"
#include "bench/bench.h"
#include "dsp/planar.h"
#include "fec/kernels.h"

#define ROUNDS	 50
#define CALLS	 200
#define ANTENNAS 4
#define BINS	 64

static _Alignas(64) float weights[2 * ANTENNAS * ANTENNAS * BINS], in[2 * WIGLAN_MAX_BINS],
	out[2 * WIGLAN_MAX_BINS];

static double least_cycles(void (*run)(void *), void *context, int calls)
{
	double least_s = INFINITY;

	for (int round = 0; round < ROUNDS; round++) {
		double start_s = cpu_seconds();

		for (int call = 0; call < calls; call++)
			run(context);
		least_s = fmin(least_s, cpu_seconds() - start_s);
	}
	return least_s * cycles_per_second() / calls;
}

static void transform(void *row)
{
	planar.transform(out, row, FFT_FORWARD);
}

double bound_of_ffts(const struct tally_of_work *w)
{
	double cycles = 0;

	for (unsigned int bins = 64; bins <= WIGLAN_MAX_BINS; bins *= 2)
		cycles += w->ffts[bins / 64] *
			  least_cycles(transform, &(struct wiglan_matrix){ 1, 1, bins, in }, CALLS);
	return cycles;
}

static void multiply(void *unused)
{
	dsp.matrix_apply(&(struct wiglan_matrix){ .values = out },
			 &(struct tiled_matrix){ ANTENNAS, ANTENNAS, BINS, weights },
			 &(struct wiglan_matrix){ ANTENNAS, 1, BINS, in });
}

double bound_of_products(const struct tally_of_work *w)
{
	return w->products * least_cycles(multiply, NULL, CALLS) / (ANTENNAS * ANTENNAS * BINS);
}

static void iterate(void *decoder)
{
	fec.ldpc_iterate(decoder, 0);
}

/* Rate 5/6 has the fewest edges. */
double bound_of_iterations(uint64_t iterations)
{
	struct ldpc_decoder *decoder = bench_alloc(1, sizeof(*decoder));

	ldpc_submit(decoder, &ldpc_codes[LDPC_LENGTHS - 1][LDPC_RATES - 1], (int8_t *)weights,
		    (uint8_t *)out, 1);
	return (double)iterations * least_cycles(iterate, decoder, CALLS) / LDPC_WAYS;
}

static void read_through(void *context)
{
	const struct wiglan_samples *s = context;
	size_t bytes = s->count * wiglan_sample_bytes(s->format, s->channels);

	for (size_t at = 0; at < bytes; at += CACHE_LINE)
		(void)((const volatile char *)s->data)[at];
}

double bound_of_reading(const struct wiglan_samples *samples)
{
	return least_cycles(read_through, (void *)samples, 1);
}
