// SPDX-License-Identifier: GPL-2.0
/* Peak cancellation, with a sinc under Hann's window. */
#include "dpd/limiter.h"
#include "base/util.h"

#define SLOPE 0.02 /* turns a tick from the pulse's half height to the signal's edge */

/* A pulse may lift a neighbouring peak, which the next pass takes. Aiming low makes those few. */
#define PASSES 8
#define AIM    0.99f

void limiter_tune(struct limiter *l, float edge, unsigned int oversampling)
{
	const size_t reach = LIMITER_REACH * oversampling;

	if (l->edge == edge && l->oversampling == oversampling)
		return;
	*l = (struct limiter){ edge, oversampling, { 1 } };
	for (size_t n = 1; n < reach; n++) {
		double angle = TAU * (edge - SLOPE) * (double)n / oversampling;
		double window = (1 + cos(M_PI * (double)n / (double)reach)) / 2;

		l->pulse[n] = (float)(window * sin(angle) / angle);
	}
}

static void cancel(const struct limiter *l, float ceiling, cf32 *period, size_t last, size_t peak)
{
	cf32 excess = period[peak] * (1 - AIM * ceiling / cabsf(period[peak]));

	period[peak] -= excess;
	for (size_t n = 1; n < LIMITER_REACH * l->oversampling; n++) {
		period[(peak - n) & last] -= excess * l->pulse[n];
		period[(peak + n) & last] -= excess * l->pulse[n];
	}
}

void limiter_apply(const struct limiter *l, float ceiling, cf32 *period, size_t count)
{
	const size_t last = count - 1;
	bool cancelled = true;

	for (int pass = 0; cancelled && pass < PASSES; pass++) {
		cancelled = false;
		for (size_t n = 0; n < count; n++) {
			float power = norm(period[n]);

			if (power <= ceiling * ceiling || power < norm(period[(n + 1) & last]))
				continue;
			cancel(l, ceiling, period, last, n);
			cancelled = true;
		}
	}
}
