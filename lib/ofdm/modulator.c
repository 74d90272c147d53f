// SPDX-License-Identifier: GPL-2.0
/* OFDM modulation. */
#include <string.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "ofdm/modulator.h"

void modulator_init(struct modulator *m, struct pool *pool, const struct ofdm_layout *layout,
		    unsigned int antennas)
{
	m->layout = layout;
	fft_init(&m->inverse, pool, layout->bins, antennas, FFT_INVERSE);
}

void modulator_start(struct modulator *m, const struct wiglan_samples *out)
{
	m->out = out;
	m->position = 0;
	memset(m->overhang, 0, sizeof(m->overhang));
}

void modulator_field(struct modulator *m, const struct wiglan_matrix *symbol, size_t guard,
		     size_t samples)
{
	size_t bins = m->layout->bins, first = (bins - guard) % bins;
	float amplitude = m->layout->bin_amplitude;
	cf32 shared[WIGLAN_MAX_ANTENNAS];
	cf32 *period = m->inverse.out;

	for (size_t a = 0; a < symbol->rows; a++)
		matrix_take(symbol, a, 0, m->inverse.in + a * bins);
	fft_run(&m->inverse);
	for (size_t n = 0; n < symbol->rows * bins; n++)
		period[n] *= amplitude;

	for (size_t done = 0, at = first; done < samples; done += bins - at, at = 0)
		samples_write(m->out, m->position + done, period + at, bins,
			      MIN(bins - at, samples - done));

	for (size_t a = 0; a < symbol->rows; a++) {
		shared[a] = m->overhang[a] + period[a * bins + first] / 2;
		m->overhang[a] = period[a * bins + (first + samples) % bins] / 2;
	}
	samples_write(m->out, m->position, shared, 1, 1);
	m->position += samples;
}

size_t modulator_finish(struct modulator *m)
{
	samples_write(m->out, m->position, m->overhang, 1, 1);
	return m->position + 1;
}
