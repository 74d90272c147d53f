// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "base/util.h"
#include "dsp/samples.h"
#include "radio/echo.h"

#define PATTERN 1024
#define SPAN	(ECHO_LATEST - ECHO_EARLIEST + PATTERN)

/*
 * The share of the power that the pattern must explain. The echo may be clipped, and mixed with
 * those of other chains. Noise alone gives 0.02.
 */
#define LEAST_LIKENESS 0.25
#define ROUNDING       1e-6 /* of the energy in the whole span */

void echo_init(struct echo *e, struct pool *pool)
{
	fft_init(&e->forward, pool, SPAN, 2, FFT_FORWARD);
	fft_init(&e->inverse, pool, SPAN, 1, FFT_INVERSE);
}

/* All bursts start alike, so the pattern is the end of this one. */
void echo_expect(struct echo *e, const struct wiglan_samples *burst, int64_t start)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS][PATTERN];
	int64_t skipped;

	e->length = MIN(burst->count / 2, PATTERN);
	skipped = (int64_t)(burst->count - e->length);
	samples_read(rows[0], PATTERN, burst, skipped, e->length);
	memset(e->forward.in, 0, sizeof(cf32) * 2 * SPAN);
	memcpy(e->forward.in + SPAN, rows[0], e->length * sizeof(cf32));
	e->first = start + skipped + ECHO_EARLIEST;
	e->expected = true;
}

static double energy_of(const cf32 *x, size_t count)
{
	double sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += norm(x[n]);
	return sum;
}

/* Of the places that are like the pattern, the loudest is ours and not a neighbour's. */
static enum echo_result search(struct echo *e, int *delay)
{
	const cf32 *heard = e->forward.in, *match = e->inverse.out;
	double sent = energy_of(heard + SPAN, e->length), energy = energy_of(heard, e->length);
	double least = ROUNDING * energy_of(heard, SPAN), loudest = 0;

	fft_run(&e->forward);
	for (size_t k = 0; k < SPAN; k++)
		e->inverse.in[k] = e->forward.out[k] * conjf(e->forward.out[SPAN + k]) / SPAN;
	fft_run(&e->inverse);

	for (size_t n = 0; n < SPAN - PATTERN; n++) {
		/* A delay between two samples shows in both. */
		double here = norm(match[n]), next = norm(match[n + 1]);

		if (here + next > fmax(loudest, LEAST_LIKENESS * sent * (energy + least))) {
			loudest = here + next;
			*delay = ECHO_EARLIEST + (int)n + (next > here);
		}
		energy += (double)norm(heard[n + e->length]) - norm(heard[n]);
	}
	return loudest > 0 ? ECHO_HEARD : ECHO_UNHEARD;
}

enum echo_result echo_listen(struct echo *e, const cf32 *row, int64_t first, size_t count,
			     int *delay)
{
	enum echo_result result;
	int64_t from, end;

	if (!e->expected)
		return ECHO_PENDING;
	from = MAX(first, e->first);
	end = MIN(first + (int64_t)count, e->first + SPAN);
	if (from < end)
		memcpy(e->forward.in + (from - e->first), row + (from - first),
		       (end - from) * sizeof(cf32));
	if (end < e->first + SPAN)
		return ECHO_PENDING;
	result = search(e, delay);
	e->expected = false;
	return result;
}
