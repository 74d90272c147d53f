// SPDX-License-Identifier: GPL-2.0
/*
 * Where a receiver's time goes. The replaceable stages are wrapped in a stopwatch, and the time
 * between two of them goes to whatever the receiver does before the second.
 */
#include <stdio.h>

#include "base/util.h"
#include "bench/bench.h"
#include "bench/bounds.h"
#include "fec/code.h"

#define ROUNDS	  5
#define MAX_CASES 6

enum step {
	FIND,
	SMOOTH,
	WEIGHTS,
	DEMODULATE,
	DETECT,
	DECODE,
	STEPS
};

static const char *const step_names[STEPS] = {
	"Search, synchronise, train; CRC", "Smooth the estimate", "Work out the weights",
	"FFT, track, deinterleave",	   "Equalise and demap",  "Decode",
};

static struct wiglan_stages inner;
static double seconds[STEPS], last_s;
static struct tally_of_work work;

static void charge(enum step step)
{
	double now_s = wall_seconds();

	seconds[step] += now_s - last_s;
	last_s = now_s;
}

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	charge(FIND);
	inner.estimator.refine(context, channel, measured, variance);
	charge(SMOOTH);
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	work.streams = channel->columns;
	inner.detector.prepare(context, channel, noise, bits, modulo);
	charge(WEIGHTS);
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	charge(DEMODULATE);
	count_symbol(&work, symbol);
	inner.detector.detect(context, symbol, llrs, planes);
	charge(DETECT);
}

static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	charge(DEMODULATE);
	inner.decoder.decode(context, code, llrs, data, data_bits);
	charge(DECODE);
}

/* Shares are of wall time, which is quick to read, and are scaled to the CPU time of the run. */
static double profile(struct recording *r, double *cycles, double *bounds)
{
	struct wiglan_stages *stages = wiglan_rx_stages(r->rx);
	struct ldpc_stats *ldpc = &((struct decoder *)stages->decoder.context)->ldpc.stats;
	double symbols = (double)r->samples.count / (r->phy.waveform ? 192 : 80);

	inner = *stages;
	stages->estimator.refine = refine;
	stages->detector.prepare = prepare;
	stages->detector.detect = detect;
	stages->decoder.decode = decode;
	*ldpc = (struct ldpc_stats){ 0 };
	work = (struct tally_of_work){ 0 };
	for (int round = 0; round < ROUNDS; round++) {
		double start_s = wall_seconds(), cpu_s = cpu_seconds(), share;

		last_s = start_s;
		recording_receive(r);
		charge(FIND);
		share = (cpu_seconds() - cpu_s) / (last_s - start_s);
		for (size_t step = 0; step < STEPS; step++) {
			cycles[step] +=
				seconds[step] * share * cycles_per_second() / symbols / ROUNDS;
			seconds[step] = 0;
		}
	}
	*stages = inner;
	bounds[DEMODULATE] =
		fmax(bound_of_ffts(&work) / ROUNDS, bound_of_reading(&r->samples)) / symbols;
	bounds[DETECT] = bound_of_products(&work) / ROUNDS / symbols;
	bounds[DECODE] = bound_of_iterations(ldpc->iterations) / ROUNDS / symbols;
	return ldpc->words ? (double)ldpc->iterations / (double)ldpc->words : 0;
}

void print_stages(struct recording *recordings, const char *const *names, size_t count)
{
	double cycles[MAX_CASES][STEPS] = { 0 }, bounds[MAX_CASES][STEPS] = { 0 },
	       iterations[MAX_CASES];

	printf("\n| Cycles for each symbol's worth of air time (and a lower bound), %s |",
	       cpu_level_names[cpu_level()]);
	for (size_t i = 0; i < count; i++) {
		iterations[i] = profile(&recordings[i], cycles[i], bounds[i]);
		printf(" %s |", names[i]);
	}
	printf("\n|---|");
	for (size_t i = 0; i < count; i++)
		printf("---|");
	for (size_t step = 0; step < STEPS; step++) {
		printf("\n| %s |", step_names[step]);
		for (size_t i = 0; i < count; i++)
			printf(bounds[i][step] > 0 ? " %.0f (%.0f) |" : " %.0f |", cycles[i][step],
			       bounds[i][step]);
	}
	printf("\n| (Mean LDPC iterations) |");
	for (size_t i = 0; i < count; i++)
		printf(iterations[i] > 0 ? " %.2f |" : " |", iterations[i]);
	printf("\n");
}
