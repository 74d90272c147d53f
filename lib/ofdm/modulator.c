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
	m->lateness = 0;
	memset(m->overhang, 0, sizeof(m->overhang));
}

/* Whole samples of drift lengthen or shorten a field. The fraction is a slope in phase. */
static size_t follow_clock(struct modulator *m, size_t rows, size_t samples)
{
	size_t bins = m->layout->bins;
	cf32 delay[WIGLAN_MAX_BINS];
	double whole;

	fft_delay(delay, bins, (float)m->lateness, 1, 0);
	for (size_t a = 0; a < rows; a++)
		dsp.mix(m->inverse.in + a * bins, m->inverse.in + a * bins, 0, delay, bins);
	m->lateness += m->stretch * (double)samples;
	whole = rint(m->lateness);
	m->lateness -= whole;
	return (size_t)((double)samples + whole);
}

/* Like samples_write(), but on the carrier that is being followed. */
static void write_samples(struct modulator *m, size_t position, const cf32 *rows, size_t stride,
			  size_t count)
{
	cf32 moved[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS], carrier[WIGLAN_MAX_BINS];

	if (m->turns_per_sample != 0) {
		dsp.phasors(carrier, 1,
			    (float)(TAU * remainder(m->turns_per_sample * (double)position, 1)),
			    (float)(TAU * m->turns_per_sample), count);
		for (size_t a = 0; a < m->out->channels; a++)
			dsp.mix(moved + a * stride, rows + a * stride, 0, carrier, count);
		rows = moved;
	}
	samples_write(m->out, position, rows, stride, count);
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
	if (m->stretch != 0)
		samples = follow_clock(m, symbol->rows, samples);
	fft_run(&m->inverse);
	for (size_t n = 0; n < symbol->rows * bins; n++)
		period[n] *= amplitude;

	for (size_t done = 0, at = first; done < samples; done += bins - at, at = 0)
		write_samples(m, m->position + done, period + at, bins,
			      MIN(bins - at, samples - done));

	for (size_t a = 0; a < symbol->rows; a++) {
		shared[a] = m->overhang[a] + period[a * bins + first] / 2;
		m->overhang[a] = period[a * bins + (first + samples) % bins] / 2;
	}
	write_samples(m, m->position, shared, 1, 1);
	m->position += samples;
}

size_t modulator_finish(struct modulator *m)
{
	write_samples(m, m->position, m->overhang, 1, 1);
	return m->position + 1;
}
