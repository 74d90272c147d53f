// SPDX-License-Identifier: GPL-2.0
/* OFDM demodulation. */
#include "ofdm/demodulator.h"
#include "base/util.h"
#include "dsp/matrix.h"

void demodulator_init(struct demodulator *d, struct pool *pool, const struct ofdm_layout *layout,
		      unsigned int antennas)
{
	d->layout = layout;
	fft_init(&d->forward, pool, layout->bins, antennas, FFT_FORWARD);
}

void demodulator_tune(struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync)
{
	size_t bins = d->layout->bins;

	d->in = in;
	d->sync = *sync;
	dsp.phasors(d->carrier, 1 / sqrtf(sync->power * (float)bins), 0, -sync->cfo, bins);
}

const cf32 *demodulator_spectra(struct demodulator *d, int64_t first)
{
	size_t bins = d->layout->bins;
	cf32 *rows = d->forward.in;

	samples_read(rows, bins, d->in, first, bins);
	for (size_t a = 0; a < d->in->channels; a++)
		dsp.mix(rows + a * bins, rows + a * bins, d->sync.dc[a], d->carrier, bins);
	fft_run(&d->forward);
	return d->forward.out;
}

void demodulator_start(struct demodulator *d, int64_t window, const struct wiglan_matrix *channel,
		       const struct wiglan_matrix *noise)
{
	int64_t bins = d->layout->bins;

	d->reference = window;
	d->last = window + bins / 2;
	d->next = window + 2 * bins + d->layout->prefix;
	tracker_start(&d->tracker, d->layout, channel, noise);
}

void demodulator_symbol(struct demodulator *d, struct wiglan_matrix *symbol)
{
	struct tracker *t = &d->tracker;
	size_t bins = d->layout->bins;
	cf32 correction[WIGLAN_MAX_BINS];
	float shift, phase;
	int64_t first;

	/* The window follows the drift in whole samples; the fraction is a slope in phase. */
	tracker_predict(t, (float)(d->next - d->last));
	shift = rintf(t->delay.value);
	first = d->next + lrintf(shift);
	phase = (float)remainder((double)d->sync.cfo * (double)(first - d->reference), TAU);
	tracker_update(t, demodulator_spectra(d, first), shift, phase);

	fft_delay(correction, bins, shift - t->delay.value, 1, -(phase + t->phase.value));
	symbol->rows = d->in->channels;
	symbol->columns = 1;
	for (size_t a = 0; a < symbol->rows; a++) {
		cf32 *row = d->forward.out + a * bins;

		dsp.mix(row, row, 0, correction, bins);
		matrix_put(symbol, a, 0, row);
	}
	d->last = d->next;
	d->next += (int64_t)layout_symbol_samples(d->layout);
}

double demodulator_cfo(const struct demodulator *d)
{
	return d->sync.cfo + d->tracker.turned / (double)(d->last - d->reference);
}
