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

/* For antennas that are left out, or have an oscillator of their own. */
static void treat_apart(const struct demodulator *d, int64_t first, size_t antenna, cf32 *row)
{
	float apart = d->sync.apart[antenna];
	cf32 carrier[WIGLAN_MAX_FFT];

	dsp.phasors(carrier, !sync_is_muted(&d->sync, antenna),
		    wrap_angle(-apart * (double)(first - d->sync.long_start)), -apart, d->bins);
	dsp.mix(row, row, 0, carrier, d->bins);
}

static void read_any_window(const struct demodulator *d, int64_t first, struct wiglan_matrix *out)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT], *row = rows;

	samples_read(rows, out->bins, d->in, first, out->bins);
	for (size_t a = 0; a < out->rows; a++, row += out->bins) {
		if (d->imbalance.shows)
			imbalance_correct(&d->imbalance, a, d->sync.dc[a], row, out->bins);
		dsp.mix(row, row, d->sync.dc[a], d->carrier, out->bins);
		if (d->sync.apart[a] || sync_is_muted(&d->sync, a))
			treat_apart(d, first, a, row);
		matrix_put(out, a, 0, row);
	}
}

static void read_window(struct demodulator *d, int64_t first, struct wiglan_matrix *out)
{
	*out = (struct wiglan_matrix){ d->in->channels, 1, d->bins, out->values };
	if (d->in->format == WIGLAN_CS16 && holds_window(d, first) && !d->imbalance.shows &&
	    !d->care)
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
	steadier_start(&d->steadier, &d->tracker);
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

/* Where a symbol's window lay, and the carrier's phase there. */
struct placing {
	float shift, phase;
};

/* The window follows the drift in whole samples; the fraction is a slope in phase. */
static struct placing read_symbol(struct demodulator *d, int64_t window,
				  struct wiglan_matrix *symbol)
{
	int64_t shift = lrintf(d->tracker.delay.value) - d->earlier;

	demodulator_spectra(d, window + shift, symbol);
	if (d->unstretches)
		stretch_cancel(symbol, d->tracker.delay.rate);
	if (d->care)
		steadier_apply(&d->steadier, symbol);
	return (struct placing){
		(float)shift,
		wrap_angle((double)d->sync.cfo * (double)(window + shift - d->reference)),
	};
}

static void take_symbol(struct demodulator *d, struct wiglan_matrix *symbol, bool has_pilots)
{
	int64_t window = d->end + d->prefix;
	enum steadiness steadiness = STEADY;
	struct tracker *t = &d->tracker;
	struct placing at;

	tracker_predict(t, (float)(window - d->last));
	if (d->care)
		steadier_predict(&d->steadier, t, (float)(window - d->last));
	if (d->retunes && fabsf(t->phase.rate - d->residual) * (float)d->bins > HARMLESS_TURN)
		set_carrier(d, d->bins, t->phase.rate);
	at = read_symbol(d, window, symbol);
	if (d->care == CARE_STEADY && has_pilots)
		steadiness = steadier_update(&d->steadier, t, symbol, at.shift, at.phase);
	if (steadiness == SLIPPED)
		at = read_symbol(d, window, symbol);

	if (!has_pilots)
		t->symbols++;
	else if (steadiness == DOUBTFUL)
		tracker_skip(t);
	else
		tracker_update(t, symbol, at.shift, at.phase);
	planar.delay(symbol, at.shift - t->delay.value, -(at.phase + t->phase.value));
	if (d->retunes && has_pilots && t->view_count == 1)
		leakage_cancel(&d->leakages[d->bins / 64], t, symbol);
	if (d->care == CARE_MOVING && has_pilots)
		tracker_adapt(t, symbol);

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
