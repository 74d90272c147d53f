// SPDX-License-Identifier: GPL-2.0
/* OFDM demodulation. */
#include "ofdm/demodulator.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "ofdm/stretch.h"

#define HARMLESS_TURN 0.02f /* radians in an FFT window, by which -45 dB leaks */

void demodulator_init(struct demodulator *d, const struct ofdm_layout *layout)
{
	d->layout = layout;
}

/* A @residual offset is taken out about the window's middle, whose phase the tracker follows. */
static void set_carrier(struct demodulator *d, unsigned int bins, float residual)
{
	d->bins = bins;
	d->residual = residual;
	dsp.phasors(d->carrier, 1 / sqrtf(d->sync.power * (float)bins), residual * (float)bins / 2,
		    -(d->sync.cfo + residual), bins);
	dsp.split(d->carrier_planes, d->carrier_planes + bins, d->carrier, bins);
}

void demodulator_tune(struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync)
{
	d->in = in;
	d->sync = *sync;
	d->prefix = d->layout->prefix;
	d->earlier = 0;
	d->retunes = false;
	d->unstretches = false;
	set_carrier(d, d->layout->bins, 0);
}

static bool holds_window(const struct demodulator *d, int64_t first)
{
	return first >= 0 && first + d->bins <= (int64_t)d->in->count;
}

static void read_any_window(const struct demodulator *d, int64_t first, struct wiglan_matrix *out)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT], *row = rows;

	samples_read(rows, out->bins, d->in, first, out->bins);
	for (size_t a = 0; a < out->rows; a++, row += out->bins) {
		if (d->imbalance.shows)
			imbalance_correct(&d->imbalance, a, d->sync.dc[a], row, out->bins);
		dsp.mix(row, row, d->sync.dc[a], d->carrier, out->bins);
		matrix_put(out, a, 0, row);
	}
}

static void read_window(struct demodulator *d, int64_t first, struct wiglan_matrix *out)
{
	*out = (struct wiglan_matrix){ d->in->channels, 1, d->bins, out->values };
	if (d->in->format == WIGLAN_CS16 && holds_window(d, first) && !d->imbalance.shows)
		planar.unpack(out, samples_part(d->in, first, 0).data, d->sync.dc,
			      d->carrier_planes);
	else
		read_any_window(d, first, out);
}

/*
 * The gaps that the prefixes leave keep the processor from seeing a later window coming by itself.
 * It drops what it is asked for too fast, so that is asked for in parts, between the FFTs.
 */
void demodulator_spectra(struct demodulator *d, int64_t first, struct wiglan_matrix *spectra)
{
	int64_t later = first + 2 * (int64_t)(d->prefix + d->bins);
	const char *ahead = holds_window(d, later) ? samples_part(d->in, later, 0).data : NULL;
	size_t part = d->bins * wiglan_sample_bytes(d->in->format, 1);

	read_window(d, first, spectra);
	for (size_t a = 0; a < spectra->rows; a++) {
		struct wiglan_matrix row = matrix_element(spectra, a, 0);

		for (size_t at = 0; ahead && at <= part; at += CACHE_LINE)
			__builtin_prefetch(ahead + a * part + at);
		planar.transform(row.values, &row, FFT_FORWARD);
	}
}

void demodulator_start(struct demodulator *d, int64_t window, const struct wiglan_matrix *channel,
		       const struct wiglan_matrix *noise)
{
	int64_t bins = d->layout->bins;

	d->reference = window;
	d->last = window + bins / 2;
	d->end = d->origin = window + 2 * bins;
	tracker_start(&d->tracker, d->layout, channel, noise);
}

void demodulator_start_at_symbol(struct demodulator *d, int64_t window,
				 const struct wiglan_matrix *channel,
				 const struct wiglan_matrix *noise)
{
	d->last = d->reference = window;
	d->end = d->origin = window - d->layout->prefix;
	tracker_start(&d->tracker, d->layout, channel, noise);
}

void demodulator_set_numerology(struct demodulator *d, unsigned int bins, size_t prefix)
{
	if (bins != d->bins)
		set_carrier(d, bins, 0);
	d->prefix = prefix;
	d->earlier = extra_prefix_before((int64_t)prefix - d->layout->prefix);
}

void demodulator_retune(struct demodulator *d)
{
	d->retunes = true;
}

static void take_symbol(struct demodulator *d, struct wiglan_matrix *symbol, bool has_pilots)
{
	int64_t window = d->end + d->prefix, shift;
	struct tracker *t = &d->tracker;
	float phase;

	/* The window follows the drift in whole samples; the fraction is a slope in phase. */
	tracker_predict(t, (float)(window - d->last));
	if (d->retunes && fabsf(t->phase.rate - d->residual) * (float)d->bins > HARMLESS_TURN)
		set_carrier(d, d->bins, t->phase.rate);
	shift = lrintf(t->delay.value) - d->earlier;
	phase = wrap_angle((double)d->sync.cfo * (double)(window + shift - d->reference));
	demodulator_spectra(d, window + shift, symbol);
	if (d->unstretches)
		stretch_cancel(symbol, t->delay.rate);
	if (has_pilots)
		tracker_update(t, symbol, (float)shift, phase);
	else
		t->symbols++;
	planar.delay(symbol, (float)shift - t->delay.value, -(phase + t->phase.value));
	if (d->retunes && has_pilots && t->view_count == 1)
		leakage_cancel(&d->leakages[d->bins / 64], t, symbol);

	d->last = window;
	d->end = window + d->bins;
}

void demodulator_symbol(struct demodulator *d, struct wiglan_matrix *symbol)
{
	take_symbol(d, symbol, true);
}

void demodulator_symbols(struct demodulator *d, struct wiglan_matrix *symbols, size_t count)
{
	struct kalman phases[MOST_IN_HINDSIGHT], delays[MOST_IN_HINDSIGHT];
	float step = (float)(d->prefix + d->bins);

	for (size_t i = 0; i < count; i++) {
		demodulator_symbol(d, &symbols[i]);
		phases[i] = d->tracker.phase;
		delays[i] = d->tracker.delay;
	}
	for (size_t i = count; i-- > 1;)
		planar.delay(&symbols[i - 1], -kalman_revise(&delays[i - 1], &delays[i], step),
			     -kalman_revise(&phases[i - 1], &phases[i], step));
}

void demodulator_coast(struct demodulator *d, struct wiglan_matrix *symbol)
{
	take_symbol(d, symbol, false);
}

double demodulator_cfo(const struct demodulator *d)
{
	return d->sync.cfo + d->tracker.turned / (double)(d->last - d->reference);
}
