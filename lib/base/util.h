/* SPDX-License-Identifier: GPL-2.0 */
/* Small helpers that every floor uses. */
#ifndef BASE_UTIL_H
#define BASE_UTIL_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>
#include <time.h>

#define ARRAY_SIZE(array)		    (sizeof(array) / sizeof((array)[0]))
#define CLAMP(value, low, high)		    MIN(MAX(value, low), high)
#define DIV_ROUND_UP(n, d)		    (((n) + (d)-1) / (d))
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

#define CACHE_LINE 64

#define TAU (2 * M_PI)

static inline double db_to_power(double db)
{
	return pow(10, db / 10);
}

static inline double db_to_amplitude(double db)
{
	return pow(10, db / 20);
}

/* Silence gives -300 dB, so that the result can always be printed and added to. */
static inline double power_to_db(double power)
{
	return 10 * log10(fmax(power, 1e-30));
}

/* For two structs of @size that hold only uint64_t. */
static inline void add_counters(void *sums, const void *counters, size_t size)
{
	for (size_t i = 0; i < size / sizeof(uint64_t); i++)
		((uint64_t *)sums)[i] += ((const uint64_t *)counters)[i];
}

static inline void subtract_counters(void *sums, const void *counters, size_t size)
{
	for (size_t i = 0; i < size / sizeof(uint64_t); i++)
		((uint64_t *)sums)[i] -= ((const uint64_t *)counters)[i];
}

static inline double clock_seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static inline double wall_seconds(void)
{
	return clock_seconds(CLOCK_MONOTONIC);
}

/* A time to wait, rounded up, and of an hour at the most. */
static inline struct timespec timespec_of(double seconds)
{
	seconds = fmin(seconds, 3600);
	return (struct timespec){ (time_t)seconds, lrint(ceil(fmod(seconds, 1) * 999999999)) };
}

#endif
