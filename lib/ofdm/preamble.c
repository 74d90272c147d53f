// SPDX-License-Identifier: GPL-2.0
/* Measurements on the long training. */
#include <string.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "ofdm/preamble.h"

#define NOISIER 3 /* than the best antenna, which still counts in full */

void preamble_init(struct preamble *p, struct pool *pool, const struct ofdm_layout *layout,
		   bool uneven)
{
	double width = layout->data_count + layout->pilot_count + 2;

	p->uneven = uneven;
	matrix_init(&p->known, pool, layout->bins);
	matrix_init(&p->spectra, pool, layout->bins);
	matrix_init(&p->difference, pool, layout->bins);
	if (pool->failed)
		return;
	matrix_clear(&p->known, 1, 1);
	for (size_t bin = 0; bin < layout->bins; bin++) {
		double angle = TAU * fft_frequency(bin, layout->bins) / width;

		matrix_set(&p->known, 0, 0, bin, conjf(layout->long_training[bin]));
		p->taper[bin] = fabs(angle) < M_PI ? (float)((1 + cos(angle)) / width) : 0;
	}
}

static void weigh_antennas(struct preamble *p, const struct wiglan_matrix *mean)
{
	float best_snr = 0, limit = INFINITY;

	for (size_t a = 0; p->uneven && mean->rows > 1 && a < mean->rows; a++) {
		struct wiglan_matrix row = matrix_element(mean, a, 0);
		float snr = matrix_energy(&row) / p->noise[a];

		if (snr > best_snr) {
			best_snr = snr;
			limit = NOISIER * p->noise[a];
		}
	}
	for (size_t a = 0; a < mean->rows; a++)
		p->weights[a] = fminf(limit / p->noise[a], 1);
}

/* Gives a copy of @mean as the antennas count, in @p->spectra, and returns the sum of its noise. */
static float copy_weighted(struct preamble *p, const struct wiglan_matrix *mean)
{
	float noise = 0;

	matrix_copy(&p->spectra, mean);
	for (size_t a = 0; a < mean->rows; a++) {
		float *row = wiglan_real(&p->spectra, a, 0);

		if (p->weights[a] < 1)
			dsp.scale(row, row, sqrtf(p->weights[a]), 2L * mean->bins);
		noise += p->weights[a] * p->noise[a];
	}
	return noise;
}

/* Averages the two symbols from @window on, and returns the phase that was left between them. */
static float compare_symbols(struct preamble *p, struct demodulator *d, int64_t window,
			     struct wiglan_matrix *mean)
{
	float used = (float)(d->layout->data_count + d->layout->pilot_count);
	struct wiglan_matrix *first = mean, *second = &p->difference;
	size_t bins = d->layout->bins;
	cf32 products[WIGLAN_MAX_ANTENNAS], between = 0;

	demodulator_spectra(d, window, &p->spectra);
	dsp.matrix_multiply(first, &p->spectra, &p->known);
	demodulator_spectra(d, window + (int64_t)bins, &p->spectra);
	dsp.matrix_multiply(second, &p->spectra, &p->known);
	planar.delay(second, 0, -d->sync.cfo * (float)bins);
	for (size_t a = 0; a < mean->rows; a++) {
		struct wiglan_matrix earlier = matrix_element(first, a, 0);
		struct wiglan_matrix later = matrix_element(second, a, 0);

		products[a] = matrix_inner_product(&later, &earlier);
	}

	matrix_add_scaled(&p->difference, first, -1);
	matrix_add_scaled(mean, &p->difference, 0.5f);
	for (size_t a = 0; a < mean->rows; a++) {
		const float *row = wiglan_real(&p->difference, a, 0);

		p->noise[a] = fmaxf(dsp.dot(row, row, 2 * bins) / (2 * used), NOISE_FLOOR);
	}
	weigh_antennas(p, mean);
	for (size_t a = 0; a < mean->rows; a++)
		between += p->weights[a] * products[a];
	return cargf(between);
}

/* The power at each delay after the strongest path, which is @lead into the window. */
static void measure_profile(struct preamble *p, struct wiglan_matrix *taps, size_t lead,
			    float *profile)
{
	size_t bins = taps->bins;

	planar.delay(taps, -(float)lead, 0);
	/* The hole at DC and the band's edges would both smear power over all delays. */
	for (float *plane = taps->values; plane < taps->values + matrix_floats(taps); plane += bins)
		plane[0] = (plane[1] + plane[bins - 1]) / 2;
	matrix_weigh(taps, p->taper);
	planar.transform(taps->values, taps, FFT_INVERSE);
	matrix_power(taps, profile);
}

/*
 * Returns the first of the delays that the prefix should cover. A path outside them interferes in
 * proportion to how far outside it is, so the best choice leaves as much power before as after.
 */
static long place_prefix(const struct ofdm_layout *layout, const float *profile, float floor)
{
	long bins = layout->bins, prefix = layout->prefix;
	long earliest = -3 * bins / 8, first = -prefix / 4;
	/* Above the floor, before and from each delay; counted from the earliest. */
	float before[WIGLAN_MAX_BINS + 1] = { 0 }, from[2 * WIGLAN_MAX_BINS] = { 0 };

	for (long i = 0, j = bins - 1; i < bins; i++, j--) {
		before[i + 1] = before[i] + MAX(profile[fft_bin(earliest + i, bins)] - floor, 0);
		from[j] = from[j + 1] + MAX(profile[fft_bin(earliest + j, bins)] - floor, 0);
	}
	for (long step = -1; step <= 1; step += 2) {
		while (first + step > MAX(-prefix, earliest) && first + step <= 0) {
			long edge = (step < 0 ? first : first + 1) - earliest;

			if (!((from[edge + prefix - 1] - before[edge]) * (float)step > floor))
				break;
			first += step;
		}
	}
	return first;
}

/*
 * A path that is outside the prefix by a part of the symbol loses that part, and brings as much of
 * the symbol before.
 */
static void measure_spill(struct preamble *p, const struct ofdm_layout *layout,
			  const float *profile, long first, float floor)
{
	/* The taper's blur and the cyclic delays of the sender's antennas are no echoes. */
	long bins = layout->bins, from = first - 1, to = first + layout->prefix + bins / 64;
	float total = 1e-30f;

	memset(p->spill, 0, sizeof(p->spill));
	for (long delay = -bins / 4; delay < bins - bins / 4; delay++) {
		float power = profile[fft_bin(delay, bins)] - floor;

		total += MAX(power, 0);
		for (long step = 0;
		     power > 0 && (delay < from || delay > to) && step < PREFIX_STEPS; step++) {
			long extra = step * bins / 4, early = extra_prefix_before(extra);
			long outside = MAX(from - early - delay, delay - (to + extra - early));

			p->spill[step] += power * (float)MAX(outside, 0);
		}
	}
	for (size_t step = 0; step < PREFIX_STEPS; step++)
		p->spill[step] *= 2 / (total * (float)bins);
}

static void find_timing(struct preamble *p, const struct demodulator *d,
			const struct wiglan_matrix *mean, size_t lead)
{
	const struct ofdm_layout *layout = d->layout;
	float *profile = p->profile, noise = copy_weighted(p, mean), floor;
	long first, path;

	measure_profile(p, &p->spectra, lead, profile);
	/* Three times the noise that the averaging and the taper leave at each delay. */
	floor = 3 * 0.75f * noise / (float)layout->data_count;
	first = place_prefix(layout, profile, floor);
	measure_spill(p, layout, profile, first, floor);
	p->floor = floor;
	p->first = first;
	p->window = d->sync.long_start + layout->long_guard + first;

	for (path = first; path < 0; path++)
		if (profile[fft_bin(path, layout->bins)] > profile[0] / 2)
			break;
	p->start = d->sync.long_start + path - (int64_t)layout_short_samples(layout);
}

static void measure_quality(struct preamble *p, const struct ofdm_layout *layout,
			    const struct wiglan_matrix *mean)
{
	float used = (float)(layout->data_count + layout->pilot_count);
	float noise = copy_weighted(p, mean), sum = matrix_energy(&p->spectra);
	float power[WIGLAN_MAX_BINS], squares;
	size_t bins = layout->bins;

	matrix_power(&p->spectra, power);
	squares = dsp.dot(power, power, bins);
	p->snr = (sum - used * noise / 2) / ((float)bins * noise);
	p->flatness = sum * sum / (used * squares);
}

void preamble_measure(struct preamble *p, struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync, struct wiglan_matrix *channel)
{
	size_t guard = d->layout->long_guard, lead = guard / 4;
	int64_t window = sync->long_start + (int64_t)(guard - lead);
	struct sync_result fine = *sync;

	demodulator_tune(d, in, sync);
	fine.cfo += compare_symbols(p, d, window, channel) / (float)d->layout->bins;
	demodulator_tune(d, in, &fine);
	compare_symbols(p, d, window, channel);
	find_timing(p, d, channel, lead);
	if (p->window != window)
		compare_symbols(p, d, p->window, channel);
	measure_quality(p, d->layout, channel);
}
