// SPDX-License-Identifier: GPL-2.0
/* Barker's code, at the rate of the samples. */
#include <string.h>

#include "base/util.h"
#include "dsp/fir.h"
#include "phy/dsss/format.h"
#include "phy/dsss/probe.h"

#define ROOM ((PROBE_US + 2) * PROBE_MOST_PERIOD)

/* The chips are joined by straight lines. The taps have no mean, so DC does not pass. */
void barker_probe_init(struct barker_probe *p, size_t period, float cfo)
{
	cf32 mean = 0;

	p->period = period;
	for (size_t n = 0; n < period; n++) {
		size_t chip = n * BARKER_CHIPS / period;
		float part = (float)(n * BARKER_CHIPS % period) / (float)period;
		float next = chip + 1 < BARKER_CHIPS ? barker[chip + 1] : 0;

		p->taps[n] = (barker[chip] * (1 - part) + next * part) * phasor(-cfo * (double)n);
		mean += p->taps[n] / (float)period;
	}
	for (size_t n = 0; n < period; n++)
		p->taps[n] -= mean;
}

static struct probe_result probe_row(const struct barker_probe *p, const cf32 *row, size_t count)
{
	float power[ROOM], profile[PROBE_MOST_PERIOD] = { 0 }, sum = 0;
	unsigned int best = 0;
	cf32 matched[ROOM];

	memset(matched, 0, count * sizeof(*matched));
	memset(power, 0, count * sizeof(*power));
	fir.add(matched, count, row, p->taps, p->period);
	dsp.power_add(power, matched, count);
	for (size_t symbol = 0; symbol < PROBE_US; symbol++)
		for (size_t lag = 0; lag < p->period; lag++)
			profile[lag] += power[symbol * p->period + lag];
	for (unsigned int lag = 0; lag < p->period; lag++) {
		sum += profile[lag];
		best = profile[lag] > profile[best] ? lag : best;
	}
	return (struct probe_result){ isnormal(sum) ? profile[best] / sum * (float)p->period : 0,
				      best };
}

struct probe_result barker_probe_run(const struct barker_probe *p, const struct wiglan_samples *in,
				     int64_t first)
{
	size_t count = roundup(PROBE_US * p->period, FIR_STEP);
	cf32 rows[WIGLAN_MAX_ANTENNAS][ROOM];
	struct probe_result best = { 0 };

	samples_read(rows[0], ARRAY_SIZE(rows[0]), in, first, count + p->period);
	for (size_t a = 0; a < in->channels; a++) {
		struct probe_result result = probe_row(p, rows[a], count);

		if (result.contrast > best.contrast)
			best = result;
	}
	return best;
}
