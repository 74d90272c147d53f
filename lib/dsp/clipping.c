// SPDX-License-Identifier: GPL-2.0
/* Most runs are passed over after one look at their peak. */
#include <string.h>

#include "base/util.h"
#include "dsp/clipping.h"

#define RUN	   2048	 /* samples */
#define AT_TOP	   0.99f /* the two ends of an 8-bit scale differ by less */
#define JUST_BELOW 0.96f
#define FEWEST	   16

static float peak_of_integers(const int16_t *values, size_t count)
{
	int16_t least = 0, most = 0;

	for (size_t i = 0; i < count; i++) {
		least = MIN(least, values[i]);
		most = MAX(most, values[i]);
	}
	return (float)MAX(most, -least) / CS16_FULL_SCALE;
}

/* Floats without their signs are in the order of their bits, which the compiler can vectorise. */
static float peak_of_floats(const float *values, size_t count)
{
	union {
		float value;
		int32_t bits;
	} most = { 0 }, limit = { CF32_LIMIT };

	for (size_t i = 0; i < count; i++) {
		int32_t bits;

		memcpy(&bits, &values[i], sizeof(bits));
		bits &= INT32_MAX;
		bits &= -(bits <= limit.bits);
		most.bits = MAX(most.bits, bits);
	}
	return most.value;
}

static void count_values(struct clip_meter *m, const struct wiglan_samples *run)
{
	unsigned int at_top = 0, near_top = 0, above_half = 0;
	cf32 row[RUN];
	const float *values = (float *)row;

	samples_read(row, 0, run, 0, run->count);
	for (size_t i = 0; i < 2 * run->count; i++) {
		at_top += fabsf(values[i]) >= AT_TOP * m->top;
		near_top += fabsf(values[i]) >= JUST_BELOW * m->top;
		above_half += fabsf(values[i]) >= m->top / 2;
	}
	m->at_top += at_top;
	m->just_below += near_top - at_top;
	m->above_half += above_half;
}

void clip_meter_add(struct clip_meter *m, const struct wiglan_samples *samples)
{
	struct wiglan_samples all = { samples->data, samples->count * samples->channels, 1,
				      samples->format };

	for (size_t first = 0; first < all.count; first += RUN) {
		struct wiglan_samples part = samples_part(&all, first, MIN(all.count - first, RUN));
		float peak = all.format == WIGLAN_CS16 ?
				     peak_of_integers(part.data, 2 * part.count) :
				     peak_of_floats(part.data, 2 * part.count);

		if (AT_TOP * peak > m->top)
			*m = (struct clip_meter){ peak };
		if (peak > 0 && peak >= AT_TOP * m->top)
			count_values(m, &part);
	}
}

bool clip_meter_is_at_full_scale(const struct clip_meter *m)
{
	return m->top >= AT_TOP && m->top <= 1;
}

/*
 * Chips that were made without noise have nothing just below the top, and a burst that is repeated
 * has its one peak many times. So away from full scale, more proof is needed.
 */
bool clip_meter_is_clipped(const struct clip_meter *m)
{
	bool full_scale = clip_meter_is_at_full_scale(m);

	if (m->at_top < FEWEST || m->at_top < 2 * m->just_below)
		return false;
	return m->just_below >= FEWEST / 4 && m->at_top * (full_scale ? 200 : 20) >= m->above_half;
}
