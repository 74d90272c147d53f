// SPDX-License-Identifier: GPL-2.0
/* OFDM modulation. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "ofdm/modulator.h"

void modulator_init(struct modulator *m, struct pool *pool, unsigned int most_bins)
{
	matrix_init(&m->period, pool, most_bins);
	m->window = 1;
	m->ramp_samples = 0;
}

int modulator_check_window(unsigned int window, unsigned int prefix, struct wiglan_error *err)
{
	unsigned int most = MIN(prefix / 2, WIGLAN_MAX_WINDOW);

	if (window > most)
		return fail(err, EINVAL,
			    "window is %u; with a prefix of %u it must be 1 to %u samples", window,
			    prefix, most);
	return 0;
}

void modulator_start(struct modulator *m, const struct wiglan_samples *out)
{
	m->out = out;
	m->position = 0;
	m->lateness = 0;
}

/* Whole samples of drift lengthen or shorten a field. The fraction is a slope in phase. */
static size_t track_clock(struct modulator *m, size_t samples)
{
	double whole;

	planar.delay(&m->period, (float)m->lateness, 0);
	m->lateness += m->stretch * (double)samples;
	whole = rint(m->lateness);
	m->lateness -= whole;
	return (size_t)((double)samples + whole);
}

/* Like samples_write(), but on the carrier that is being followed. */
static void write_samples(struct modulator *m, size_t position, const cf32 *rows, size_t stride,
			  size_t count)
{
	cf32 moved[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT], carrier[WIGLAN_MAX_FFT];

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

/* Both write the period round and round, from its sample @first on. */
static void write_any(struct modulator *m, size_t first, size_t samples)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT];
	size_t bins = m->period.bins;

	for (size_t a = 0; a < m->period.rows; a++)
		matrix_take(&m->period, a, 0, rows + a * bins);
	dsp.scale((float *)rows, (float *)rows, m->layout->bin_amplitude,
		  matrix_floats(&m->period));
	for (size_t done = 0, at = first; done < samples; done += bins - at, at = 0)
		write_samples(m, m->position + done, rows + at, bins,
			      MIN(bins - at, samples - done));
}

static void write_cs16(struct modulator *m, size_t first, size_t samples)
{
	_Alignas(64) int16_t packed[2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT];
	size_t bins = m->period.bins, values = 2 * (size_t)m->period.rows;
	int16_t *out = samples_part(m->out, m->position, 0).data;

	/* The usual case: a prefix, and then the period once. */
	if (first + samples == 2 * bins) {
		planar.pack(out + (bins - first) * values, &m->period, m->layout->bin_amplitude);
		memcpy(out, out + bins * values, (bins - first) * values * sizeof(*out));
		return;
	}
	planar.pack(packed, &m->period, m->layout->bin_amplitude);
	for (size_t done = 0, at = first; done < samples; done += bins - at, at = 0)
		memcpy(out + done * values, packed + at * values,
		       MIN(bins - at, samples - done) * values * sizeof(*out));
}

/*
 * A burst is larger than the caches, so the place of a later field is asked for between the FFTs.
 * The processor would drop some if it were all at once.
 */
static void transform(struct modulator *m, const struct wiglan_matrix *symbol, size_t samples)
{
	size_t part = samples * wiglan_sample_bytes(m->out->format, 1),
	       later = m->position + 2 * samples;
	const char *ahead =
		later + samples <= m->out->count ? samples_part(m->out, later, 0).data : NULL;

	for (size_t a = 0; a < symbol->rows; a++) {
		struct wiglan_matrix row = matrix_element(symbol, a, 0);

		for (size_t at = 0; ahead && at < part; at += CACHE_LINE)
			__builtin_prefetch(ahead + a * part + at, 1);
		planar.transform(wiglan_real(&m->period, a, 0), &row, FFT_INVERSE);
	}
}

static const float *ramp_of(struct modulator *m, unsigned int samples)
{
	for (size_t n = 0; samples != m->ramp_samples && n < samples; n++)
		m->ramp[n] = (float)(1 - cos(M_PI * ((double)n + 0.5) / samples)) / 2;
	m->ramp_samples = samples;
	return m->ramp;
}

static cf32 period_at(const struct modulator *m, size_t antenna, size_t sample)
{
	return matrix_get(&m->period, antenna, 0, sample & (m->period.bins - 1)) *
	       m->layout->bin_amplitude;
}

/*
 * Writes the border between the last field and this one, which began with its sample @first. A
 * burst has no room beyond its ends, so there the fade is half as long.
 */
static void fade_in(struct modulator *m, size_t first, size_t guard)
{
	const unsigned int reach = m->window / 2;
	unsigned int samples = m->position ? CLAMP(guard / 2, 1, m->window) : reach + 1;
	size_t early = m->position ? samples / 2 : 0;
	cf32 border[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_WINDOW];
	const float *ramp = ramp_of(m, samples);

	for (size_t a = 0; a < m->period.rows; a++) {
		for (size_t n = 0; n < samples; n++) {
			cf32 last = m->position ? m->overhang[a][reach - early + n] : 0;

			border[a][n] =
				last * (1 - ramp[n]) + period_at(m, a, first - early + n) * ramp[n];
		}
	}
	write_samples(m, m->position - early, border[0], WIGLAN_MAX_WINDOW, samples);
}

static void keep_overhang(struct modulator *m, size_t end)
{
	for (size_t a = 0; a < m->period.rows; a++)
		for (size_t n = 0; n < m->window; n++)
			m->overhang[a][n] = period_at(m, a, end - m->window / 2 + n);
}

/* Both steps for a window of 1, which is usual and must be quick. */
static void share_sample(struct modulator *m, size_t first, size_t end)
{
	cf32 shared[WIGLAN_MAX_ANTENNAS];

	for (size_t a = 0; a < m->period.rows; a++) {
		shared[a] = ((m->position ? m->overhang[a][0] : 0) + period_at(m, a, first)) / 2;
		m->overhang[a][0] = period_at(m, a, end);
	}
	write_samples(m, m->position, shared, 1, 1);
}

void modulator_field(struct modulator *m, const struct wiglan_matrix *symbol, size_t guard,
		     size_t samples)
{
	size_t bins = m->layout->bins, first = fft_bin(-(long)guard, bins);

	m->period.rows = symbol->rows;
	m->period.columns = 1;
	m->period.bins = bins;
	if (m->stretch != 0) {
		matrix_copy(&m->period, symbol);
		samples = track_clock(m, samples);
		symbol = &m->period;
	}
	transform(m, symbol, samples);

	if (m->out->format == WIGLAN_CS16 && m->turns_per_sample == 0)
		write_cs16(m, first, samples);
	else
		write_any(m, first, samples);
	if (m->window == 1) {
		share_sample(m, first, first + samples);
	} else {
		fade_in(m, first, guard);
		keep_overhang(m, first + samples);
	}
	m->position += samples;
}

size_t modulator_finish(struct modulator *m)
{
	const unsigned int samples = m->window / 2 + 1;
	const float *ramp = ramp_of(m, samples);

	for (size_t a = 0; a < m->period.rows; a++)
		for (size_t n = 0; n < samples; n++)
			m->overhang[a][n] *= 1 - ramp[n];
	write_samples(m, m->position + 1 - samples, m->overhang[0], WIGLAN_MAX_WINDOW, samples);
	return m->position + 1;
}
