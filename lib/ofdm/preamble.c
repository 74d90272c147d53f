// SPDX-License-Identifier: GPL-2.0
/* Measurements on the long training. */
#include <string.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "ofdm/preamble.h"

void preamble_init(struct preamble *p, struct pool *pool, const struct ofdm_layout *layout,
		   unsigned int antennas)
{
	double width = layout->data_count + layout->pilot_count + 2;

	matrix_init(&p->difference, pool, layout->bins);
	p->difference.rows = antennas;
	p->difference.columns = 1;
	fft_init(&p->inverse, pool, layout->bins, antennas, FFT_INVERSE);
	for (size_t bin = 0; bin < layout->bins; bin++) {
		double angle = TAU * fft_frequency(bin, layout->bins) / width;

		p->taper[bin] = fabs(angle) < M_PI ? (float)((1 + cos(angle)) / width) : 0;
	}
}

/* Averages the two symbols from @window on, and returns the phase that was left between them. */
static float compare_symbols(struct preamble *p, struct demodulator *d, int64_t window)
{
	const struct ofdm_layout *layout = d->layout;
	float used = (float)(layout->data_count + layout->pilot_count);
	size_t bins = layout->bins, antennas = d->in->channels;
	cf32 turn = phasor(-d->sync.cfo * (float)bins), between = 0;
	const cf32 *spectra = demodulator_spectra(d, window);

	for (size_t a = 0; a < antennas; a++)
		memcpy(p->mean[a], spectra + a * bins, bins * sizeof(cf32));
	spectra = demodulator_spectra(d, window + (int64_t)bins);

	for (size_t a = 0; a < antennas; a++) {
		float difference = 0;

		for (size_t bin = 0; bin < bins; bin++) {
			cf32 known = conjf(layout->long_training[bin]);
			cf32 first = p->mean[a][bin] * known;
			cf32 second = spectra[a * bins + bin] * known * turn;

			between += second * conjf(first);
			difference += norm(second - first);
			matrix_set(&p->difference, a, 0, bin, second - first);
			p->mean[a][bin] = (first + second) / 2;
		}
		p->noise[a] = fmaxf(difference / (2 * used), NOISE_FLOOR);
	}
	return cargf(between);
}

/* The power at each delay after the strongest path, which is @lead into the window. */
static void measure_profile(struct preamble *p, const struct demodulator *d, size_t lead,
			    float *profile)
{
	size_t bins = d->layout->bins, antennas = d->in->channels;
	cf32 advance[WIGLAN_MAX_BINS];

	fft_delay(advance, bins, -(float)lead, 1, 0);
	for (size_t a = 0; a < antennas; a++) {
		cf32 *row = p->inverse.in + a * bins;

		/* The hole at DC and the band's edges would both smear power over all delays. */
		dsp.mix(row, p->mean[a], 0, advance, bins);
		row[0] = (row[1] + row[bins - 1]) / 2;
		for (size_t bin = 0; bin < bins; bin++)
			row[bin] *= p->taper[bin];
	}
	fft_run(&p->inverse);
	for (size_t a = 0; a < antennas; a++)
		dsp.power_add(profile, p->inverse.out + a * bins, bins);
}

static float power_between(const float *profile, size_t bins, long first, long end, float floor)
{
	float sum = 0;

	for (long delay = first; delay < end; delay++)
		sum += MAX(profile[fft_bin(delay, bins)] - floor, 0);
	return sum;
}

/*
 * Returns the first of the delays that the prefix should cover. A path outside them interferes in
 * proportion to how far outside it is, so the best choice leaves as much power before as after.
 */
static long place_prefix(const struct ofdm_layout *layout, const float *profile, float floor)
{
	long bins = layout->bins, prefix = layout->prefix;
	long earliest = -3 * bins / 8, latest = earliest + bins, first = -prefix / 4;

	for (long step = -1; step <= 1; step += 2) {
		while (first + step > MAX(-prefix, earliest) && first + step <= 0) {
			long edge = step < 0 ? first : first + 1;
			float before = power_between(profile, bins, earliest, edge, floor);
			float after =
				power_between(profile, bins, edge + prefix - 1, latest, floor);

			if (!((after - before) * (float)step > floor))
				break;
			first += step;
		}
	}
	return first;
}

static void find_timing(struct preamble *p, const struct demodulator *d, size_t lead)
{
	const struct ofdm_layout *layout = d->layout;
	float profile[WIGLAN_MAX_BINS] = { 0 }, noise = 0;
	long first, path;

	measure_profile(p, d, lead, profile);
	for (size_t a = 0; a < d->in->channels; a++)
		noise += p->noise[a];
	/* Three times the noise that the averaging and the taper leave at each delay. */
	first = place_prefix(layout, profile, 3 * 0.75f * noise / (float)layout->data_count);
	p->window = d->sync.long_start + layout->long_guard + first;

	for (path = first; path < 0; path++)
		if (profile[fft_bin(path, layout->bins)] > profile[0] / 2)
			break;
	p->start = d->sync.long_start + path - (int64_t)layout_short_samples(layout);
}

static void measure_quality(struct preamble *p, const struct demodulator *d)
{
	float used = (float)(d->layout->data_count + d->layout->pilot_count);
	float power[WIGLAN_MAX_BINS] = { 0 }, sum = 0, squares = 0, noise = 0;
	size_t bins = d->layout->bins;

	for (size_t a = 0; a < d->in->channels; a++) {
		dsp.power_add(power, p->mean[a], bins);
		noise += p->noise[a];
	}
	for (size_t bin = 0; bin < bins; bin++) {
		sum += power[bin];
		squares += power[bin] * power[bin];
	}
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
	fine.cfo += compare_symbols(p, d, window) / (float)d->layout->bins;
	demodulator_tune(d, in, &fine);
	compare_symbols(p, d, window);
	find_timing(p, d, lead);
	if (p->window != window)
		compare_symbols(p, d, p->window);
	measure_quality(p, d);

	channel->rows = in->channels;
	channel->columns = 1;
	for (size_t a = 0; a < in->channels; a++)
		matrix_put(channel, a, 0, p->mean[a]);
}
