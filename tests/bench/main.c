// SPDX-License-Identifier: GPL-2.0
/* Timing and output. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "bench/bench.h"
#include "dsp/planar.h"
#include "fec/kernels.h"
#include "ofdm/constellation.h"
#include "papr/kernels.h"

#define SLOW_RUN_S 0.5 /* a run that takes longer is not repeated */

static const struct section {
	const char *name;
	void (*run)(void);
} sections[] = {
	{ "receive", bench_receivers },
	{ "wide", bench_wide },
	{ "transmit", bench_transmitters },
	{ "codes", bench_codes },
	{ "kernels", bench_kernels },
	{ "peaks", bench_peaks },
	{ "loss", bench_loss },
	{ "threads", bench_threads },
	{ "programs", bench_programs },
	{ "scheduler", bench_scheduler },
};

static struct pool memory;
enum cpu_level first_level;

double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Virtual machines hide the cycle counter. But a chain of rotations takes one cycle each. */
double cycles_per_second(void)
{
	static double fastest;
	const size_t steps = 4000000;

	for (int round = 0, known = fastest > 0; !known && round < 30; round++) {
		double start = cpu_seconds();
		uint64_t x = 1;

#pragma GCC unroll 16
		for (size_t i = 0; i < steps; i++) {
			x = x << 7 | x >> 57;
			__asm__ volatile("" : "+r"(x));
		}
		fastest = fmax(fastest, (double)steps / (cpu_seconds() - start));
	}
	return fastest;
}

void bench_fail(const char *name, const char *why)
{
	fprintf(stderr, "bench: %s: %s\n", name, why);
	exit(EXIT_FAILURE);
}

void *bench_alloc(size_t count, size_t size)
{
	void *block = pool_alloc(&memory, count, size);

	if (!block)
		bench_fail("setting up", "no memory");
	return block;
}

static void use_level(enum cpu_level level)
{
	dsp_init(&dsp, level);
	planar_init(&planar, level);
	fec_init(&fec, level);
	qam_init(&qam, level);
	peaks_init(&peaks, level);
}

static void time_once(struct contender *c, enum cpu_level level)
{
	double start, seconds;

	use_level(level);
	start = cpu_seconds();
	if (!c->run(c->context))
		bench_fail(c->name, "the result was wrong");
	seconds = cpu_seconds() - start;
	c->seconds[level] = c->seconds[level] > 0 ? fmin(c->seconds[level], seconds) : seconds;
}

void race(struct contender *contenders, size_t count, unsigned int rounds)
{
	for (size_t i = 0; i < rounds * count; i++) {
		struct contender *c = &contenders[i % count];

		for (enum cpu_level level = first_level; level < cpu_level() && !c->peer; level++)
			if (c->seconds[level] < SLOW_RUN_S)
				time_once(c, level);
		time_once(c, cpu_level());
	}
}

void print_heading(const char *title, const char *unit)
{
	printf("\n| %s, %s |", title, unit);
	for (int level = cpu_level(); level >= (int)first_level; level--)
		printf(" %s |", cpu_level_names[level]);
	printf("\n|---|");
	for (int level = cpu_level(); level >= (int)first_level; level--)
		printf("---|");
	printf("\n");
}

void print_rates(const struct contender *c, const struct contender *peer)
{
	printf("| %s |", c->name);
	for (int level = cpu_level(); level >= (int)first_level; level--) {
		if (!c->peer || level == (int)cpu_level())
			printf(" %.0f", rate_of(c, level) / 1e6);
		if (!c->peer)
			printf(" (%.1f×)", rate_of(c, level) / rate_of(peer, level));
		printf(" |");
	}
	printf("\n");
}

void print_times(const struct contender *c, const char *name, double scale, int decimals)
{
	printf("| %s |", name);
	for (int level = cpu_level(); level >= (int)first_level; level--) {
		if (c->seconds[level] > 0)
			printf(" %.*f", decimals, c->seconds[level] * scale);
		printf(" |");
	}
	printf("\n");
}

static int usage(void)
{
	fprintf(stderr, "usage: bench [--best-level] [SECTION...]\nThe sections are:");
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
		fprintf(stderr, " %s", sections[i].name);
	fprintf(stderr, "\n");
	return 2;
}

int main(int argc, char **argv)
{
	unsigned int chosen = 0;

	for (int arg = 1; arg < argc; arg++) {
		size_t i = 0;

		while (i < ARRAY_SIZE(sections) && strcmp(argv[arg], sections[i].name) != 0)
			i++;
		if (i < ARRAY_SIZE(sections))
			chosen |= 1u << i;
		else if (!strcmp(argv[arg], "--best-level"))
			first_level = cpu_level();
		else
			return usage();
	}

	setlinebuf(stdout);
	printf("The core runs at %.2f GHz.\n", cycles_per_second() / 1e9);
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
		if (!chosen || chosen >> i & 1)
			sections[i].run();
		pool_release(&memory);
	}
	return EXIT_SUCCESS;
}
