// SPDX-License-Identifier: GPL-2.0
/* Finding spikes, and interpolating across them by linear prediction. */
#include "phy/band/spikes.h"
#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/fir.h"
#include "dsp/prediction.h"

/* Times the mean power. Gaussian samples pass the first once in 10^10. */
#define SPIKE 24
#define SKIRT 8 /* what else is taken, in a block that has a spike */

#define WIDEST_SHARE 8 /* of a block; anything longer is the start of a burst */
#define MOST_AT_ONCE 32
#define MOST_SPIKES  2048 /* in a segment; any more are only set to zero */
#define TAPS	     24
#define CONTEXT	     256 /* samples on each side, that give the spectrum */

/* The second highest nearby: a burst has several loud blocks, and a spike has one. */
static float usual_energy(const struct spike_remover *r, const struct segment *s, size_t block)
{
	float highest = 0, second = 0;

	for (size_t i = block; i <= block + 2L * SPIKE_REACH && i < s->blocks + SPIKE_REACH; i++) {
		float energy = i < SPIKE_REACH ? r->before[i] : s->levels[i - SPIKE_REACH].energy;

		second = MAX(second, MIN(energy, highest));
		highest = MAX(highest, energy);
	}
	return second;
}

/* Sets a block's spikes to zero, and adds them to the @count @places. Returns the new count. */
static size_t blank(struct segment *s, size_t block, float power, size_t *places, size_t count)
{
	size_t first = block * s->block, loud = 0;

	for (size_t n = first; n < first + s->block; n++)
		loud += norm(s->samples[n]) > SKIRT * power;
	if (loud > s->block / WIDEST_SHARE)
		return count;
	for (size_t n = first; n < first + s->block; n++) {
		if (!(norm(s->samples[n]) > SKIRT * power))
			continue;
		s->samples[n] = 0;
		if (count < MOST_SPIKES)
			places[count++] = n;
	}
	return count;
}

/* The autocorrelation of the filter that whitens the samples around @place. */
static bool find_penalty(const struct segment *s, size_t place, cf32 *penalty)
{
	cf32 near[2 * CONTEXT + TAPS] = { 0 }, taps[2 * CONTEXT], correlation[TAPS] = { 0 };
	size_t first = place - MIN(place, CONTEXT), count = MIN(2L * CONTEXT, s->count - first);
	cf32 filter[2 * TAPS] = { 0 };

	for (size_t n = 0; n < count; n++) {
		near[n] = s->samples[first + n];
		taps[n] = conjf(near[n]);
	}
	fir.add(correlation, TAPS, near, taps, count);
	if (!isnormal(crealf(correlation[0])))
		return false;
	correlation[0] *= 1.001f;
	prediction_filter(filter, correlation, TAPS);
	for (size_t t = 0; t < TAPS; t++)
		taps[t] = conjf(filter[t]);
	fir.add(penalty, TAPS, filter, taps, TAPS);
	return true;
}

static cf32 penalty_between(const cf32 *penalty, size_t n, size_t other)
{
	if (n >= other)
		return n - other < TAPS ? penalty[n - other] : 0;
	return other - n < TAPS ? conjf(penalty[other - n]) : 0;
}

/* Gives the blanked @places the values that leave the least after that filter. */
static void restore(struct segment *s, const size_t *places, size_t count)
{
	double complex system[MOST_AT_ONCE * MOST_AT_ONCE], values[MOST_AT_ONCE] = { 0 };
	cf32 penalty[TAPS] = { 0 };

	if (!find_penalty(s, places[0], penalty))
		return;
	for (size_t i = 0; i < count; i++) {
		size_t place = places[i], end = MIN(place + TAPS, s->count);

		for (size_t j = 0; j < count; j++)
			system[i * count + j] = penalty_between(penalty, place, places[j]);
		for (size_t n = place - MIN(place, TAPS); n < end; n++)
			values[i] -= penalty_between(penalty, place, n) * s->samples[n];
	}
	cholesky_factor(system, count);
	cholesky_solve(system, count, values);
	for (size_t i = 0; i < count; i++)
		s->samples[places[i]] = (cf32)values[i];
}

bool remove_spikes(struct spike_remover *r, struct segment *s)
{
	size_t places[MOST_SPIKES], count = 0;

	for (size_t b = 0; b < s->blocks; b++) {
		float power = MIN(s->levels[b].energy, s->levels[b - !!b].energy) / (float)s->block;

		/* That is no more than the usual power, and is much quicker to find. */
		if (b && !(s->levels[b].peak > SPIKE * power))
			continue;
		power = usual_energy(r, s, b) / (float)s->block;
		if (power > 0 && s->levels[b].peak > SPIKE * power)
			count = blank(s, b, power, places, count);
	}
	for (size_t first = 0, end = 1; first < count; first = end++) {
		while (end < MIN(count, first + MOST_AT_ONCE) &&
		       places[end] - places[end - 1] < TAPS)
			end++;
		restore(s, places + first, end - first);
	}
	if (count)
		segment_measure(s, 0, s->blocks);
	for (size_t i = 0; i < SPIKE_REACH && s->blocks >= SPIKE_REACH; i++)
		r->before[i] = s->levels[s->blocks - SPIKE_REACH + i].energy;
	return count;
}
