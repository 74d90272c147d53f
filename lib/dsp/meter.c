// SPDX-License-Identifier: GPL-2.0
/* Periodograms under a Hann window, scaled so that the bins add up to the whole power. */
#include <stdlib.h>

#include "base/util.h"
#include "dsp/meter.h"
#include "dsp/samples.h"

#define HANN_MEAN_SQUARE 0.375

void meter_init(struct noise_meter *m, struct pool *pool, unsigned int bins, unsigned int antennas)
{
	*m = (struct noise_meter){ bins, antennas };
	fft_init(&m->fft, pool, bins, antennas, FFT_FORWARD);
	m->powers = pool_alloc(pool, (size_t)antennas * bins * METER_BLOCKS, sizeof(float));
}

void meter_add(struct noise_meter *m, const struct wiglan_samples *samples, double full_scale)
{
	size_t bins = m->bins, values = bins * m->antennas;
	double scale = full_scale / (HANN_MEAN_SQUARE * (double)(bins * bins));

	for (size_t first = 0; first + bins <= samples->count && m->blocks < METER_BLOCKS;
	     first += bins, m->blocks++) {
		samples_read(m->fft.in, bins, samples, (int64_t)first, bins);
		for (size_t i = 0; i < values; i++)
			m->fft.in[i] *=
				(float)(1 - cos(TAU * (double)(i % bins) / (double)bins)) / 2;
		fft_run(&m->fft);
		for (size_t i = 0; i < values; i++)
			m->powers[i * METER_BLOCKS + m->blocks] =
				(float)(norm(m->fft.out[i]) * scale);
	}
}

static float *powers_of(const struct noise_meter *m, size_t antenna, size_t bin)
{
	return m->powers + (antenna * m->bins + bin) * METER_BLOCKS;
}

static int compare(const void *a, const void *b)
{
	return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* The power of noise is exponential, with its median at ln 2 of its mean. A tone's is its mean. */
double meter_noise(struct noise_meter *m, size_t antenna, size_t bin)
{
	float *powers = powers_of(m, antenna, bin);

	qsort(powers, m->blocks, sizeof(*powers), compare);
	return fmin(powers[m->blocks / 2] / M_LN2, meter_mean(m, antenna, bin));
}

double meter_mean(const struct noise_meter *m, size_t antenna, size_t bin)
{
	double sum = 0;

	for (size_t block = 0; block < m->blocks; block++)
		sum += powers_of(m, antenna, bin)[block];
	return sum / (double)m->blocks;
}
