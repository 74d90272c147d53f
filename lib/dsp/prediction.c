// SPDX-License-Identifier: GPL-2.0
/* The recursion is in double precision, since a spectrum with deep gaps is badly conditioned. */
#include "dsp/prediction.h"

float prediction_filter(cf32 *filter, const cf32 *correlation, size_t taps)
{
	double complex grown[PREDICTION_MOST_TAPS] = { 1 };
	double power = crealf(correlation[0]);

	for (size_t order = 1; order < taps; order++) {
		double complex reflection = 0;
		double kept;

		for (size_t t = 0; t < order; t++)
			reflection -= grown[t] * correlation[order - t];
		reflection /= power;
		kept = 1 - creal(reflection * conj(reflection));
		if (!(kept > 0))
			break;
		power *= kept;
		for (size_t t = 0; 2 * t <= order; t++) {
			double complex early = grown[t], late = grown[order - t];

			grown[t] = early + reflection * conj(late);
			grown[order - t] = late + reflection * conj(early);
		}
	}
	for (size_t t = 0; t < taps; t++)
		filter[t] = (cf32)grown[t];
	return (float)power;
}
