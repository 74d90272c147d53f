// SPDX-License-Identifier: GPL-2.0
/* Setting the level of a burst. */
#include "dsp/level.h"
#include "base/util.h"
#include "dsp/samples.h"

#define BLOCK 256

void level_make_nominal(const struct wiglan_samples *burst)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * BLOCK];
	size_t values = (size_t)burst->channels * BLOCK;
	double energy = 0;
	float scale;

	for (size_t first = 0; first < burst->count; first += BLOCK) {
		samples_read(rows, BLOCK, burst, (int64_t)first, BLOCK);
		for (size_t i = 0; i < values; i++)
			energy += norm(rows[i]);
	}
	scale = (float)sqrt(db_to_power(NOMINAL_DBFS) * (double)burst->count * burst->channels /
			    energy);
	for (size_t first = 0; first < burst->count; first += BLOCK) {
		samples_read(rows, BLOCK, burst, (int64_t)first, BLOCK);
		for (size_t i = 0; i < values; i++)
			rows[i] *= scale;
		samples_write(burst, first, rows, BLOCK, MIN(burst->count - first, BLOCK));
	}
}
