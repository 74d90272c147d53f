/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded random numbers (SplitMix64). The whole state is one word, which the caller keeps. */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <complex.h>

#include "base/util.h"

static inline uint64_t random_next(uint64_t *state)
{
	uint64_t x = *state += 0x9e3779b97f4a7c15;

	x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
	x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
	return x ^ (x >> 31);
}

/* Derives an independent seed for each @index. */
static inline uint64_t random_split(uint64_t seed, uint64_t index)
{
	uint64_t state = random_next(&seed) ^ index;

	return random_next(&state);
}

/* Uniform in (0, 1]. */
static inline double random_uniform(uint64_t *state)
{
	return (double)((random_next(state) >> 11) + 1) * 0x1p-53;
}

/* Circular Gaussian of unit power. */
static inline double complex random_gaussian(uint64_t *state)
{
	double magnitude = sqrt(-log(random_uniform(state)));

	return magnitude * cexp(I * TAU * random_uniform(state));
}

#endif
