// SPDX-License-Identifier: GPL-2.0
/* Measuring and setting the level of a burst. */
#include "dsp/level.h"
#include "base/util.h"
#include "dsp/samples.h"

#define BLOCK		256
#define MEASURED_BLOCKS 64

/* Of the block from @first on, with zeros beyond the end. */
static double block_energy(const struct wiglan_samples *in, size_t first)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * BLOCK];
	double energy = 0;

	samples_read(rows, BLOCK, in, (int64_t)first, BLOCK);
	for (size_t i = 0; i < (size_t)in->channels * BLOCK; i++)
		energy += norm(rows[i]);
	return energy;
}

float level_mean_dbfs(const struct wiglan_samples *in)
{
	size_t step = MAX(in->count / MEASURED_BLOCKS, BLOCK), count = 0;
	double energy = 0;

	for (size_t first = 0; first < in->count; first += step) {
		energy += block_energy(in, first);
		count += MIN(in->count - first, BLOCK) * in->channels;
	}
	return (float)power_to_db(energy / (double)count);
}

void level_make_nominal(const struct wiglan_samples *burst)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * BLOCK];
	size_t values = (size_t)burst->channels * BLOCK;
	double energy = 0;
	float scale;

	for (size_t first = 0; first < burst->count; first += BLOCK)
		energy += block_energy(burst, first);
	scale = (float)sqrt(db_to_power(NOMINAL_DBFS) * (double)burst->count * burst->channels /
			    energy);
	for (size_t first = 0; first < burst->count; first += BLOCK) {
		samples_read(rows, BLOCK, burst, (int64_t)first, BLOCK);
		for (size_t i = 0; i < values; i++)
			rows[i] *= scale;
		samples_write(burst, first, rows, BLOCK, MIN(burst->count - first, BLOCK));
	}
}
