// SPDX-License-Identifier: GPL-2.0
/* Least squares over the LTFs, then smoothing, and then the tones that they leave out. */
#include <string.h>

#include "dsp/planar.h"
#include "ofdm/interpolate.h"
#include "phy/dot11/rx/training.h"

#define ECHO_REACH 1.0f /* guards, on each side of the mean delay */

#define OUTER_BINS    4	    /* of the preamble's, from half the sample rate */
#define RINGING	      0.02f /* of the power */
#define MOST_DISTRUST 4

#define AMPLE_SNR 16.0f /* for each point of a constellation: some 12 dB more than it needs */

/* An LTF on fewer bins has too short a band for the estimator to gain much at a high SNR. */
#define ENOUGH_BINS 256

void sounder_init(struct sounder *s, struct ofdm_rx *ofdm, const struct preamble *preamble)
{
	unsigned int bins = HE_STRETCH * ofdm->layout.bins;
	struct pool *pool = &ofdm->rx->pool;

	s->ofdm = ofdm;
	s->preamble = preamble;
	matrix_init(&s->estimate, pool, bins);
	matrix_init(&s->raw, pool, bins);
	matrix_init(&s->channel, pool, bins);
	matrix_init(&s->rotated, pool, bins);
	matrix_init(&s->pilots, pool, bins * PILOT_PATTERNS / WIGLAN_MAX_ANTENNAS);
}

static void stretch_noise(struct sounder *s)
{
	struct wiglan_matrix *noise = &s->ofdm->noise;
	unsigned int bins = HE_STRETCH * noise->bins;
	uint16_t sources[WIGLAN_MAX_FFT];

	for (unsigned int bin = 0; bin < bins; bin++)
		sources[bin] = (bin + HE_STRETCH / 2) % bins / HE_STRETCH;
	matrix_copy(&s->estimate, noise);
	matrix_gather(noise, &s->estimate, sources, bins);
}

/*
 * A filter that ends just beyond the band rings for longer than the guard, on the outermost tones.
 * The preamble has none of those to show it, so at a high SNR they are trusted less.
 */
static void adapt_noise(struct sounder *s, const struct ppdu *p)
{
	struct wiglan_matrix *noise = &s->ofdm->noise;
	float distrust = fminf(1 + RINGING * s->preamble->snr, MOST_DISTRUST);
	size_t outer = is_he(p) ? HE_STRETCH * OUTER_BINS : OUTER_BINS;

	if (is_he(p))
		stretch_noise(s);
	for (size_t at = noise->bins / 2 - outer; at < matrix_floats(noise); at += noise->bins)
		dsp.scale(noise->values + at, noise->values + at, distrust, 2 * outer + 1);
}

void sounder_start(struct sounder *s, const struct ppdu *p, unsigned int streams)
{
	adapt_noise(s, p);
	s->raw.bins = 0;
	s->raw.columns = streams;
}

/* The tracker follows the middles of the windows, and is told how far apart their starts are. */
static void set_numerology(struct demodulator *d, unsigned int bins, size_t prefix)
{
	d->last -= ((int64_t)bins - d->bins) / 2;
	demodulator_set_numerology(d, bins, prefix);
}

/* Adds the last symbol, which is one of the LTFs, times @gain. */
static void add_training(struct sounder *s, const struct ppdu *p, size_t training, cf32 gain)
{
	size_t bins = s->estimate.bins;

	for (size_t stream = 0; stream < s->estimate.columns; stream++) {
		cf32 factor = gain * conjf(training_factor(stream, training, p->trainings));

		for (size_t a = 0; a < s->estimate.rows; a++) {
			const float *heard = wiglan_real(&s->ofdm->symbol, a, 0);
			float *sum = wiglan_real(&s->estimate, a, stream);

			dsp.scale_add(sum, heard, crealf(factor), 2 * bins);
			if (cimagf(factor) == 0)
				continue;
			dsp.scale_add(sum, heard + bins, -cimagf(factor), bins);
			dsp.scale_add(sum + bins, heard, cimagf(factor), bins);
		}
	}
}

/* Greenfield's first LTF is the one that the preamble was measured on, but has more tones. */
static void add_greenfield_training(struct sounder *s, const struct ppdu *p)
{
	struct demodulator *d = &s->ofdm->demodulator;

	for (int64_t later = 0; later <= d->bins; later += d->bins) {
		demodulator_spectra(d, s->preamble->window + later, &s->ofdm->symbol);
		add_training(s, p, 0, phasor(-(double)d->sync.cfo * (double)later) / 2);
	}
}

/*
 * 802.11ax's LTFs lie so far apart that a drift in phase would mix the streams. The pilots' tones
 * show how far this one has turned from those before it.
 */
static cf32 measure_drift(const struct sounder *s, const struct ppdu *p,
			  const struct tone_plan *plan, size_t training)
{
	cf32 sum = 0;

	for (size_t i = 0; i < plan->layout.pilot_count; i++) {
		long bin = tone_plan_training_bin(plan, i);

		for (size_t a = 0; bin >= 0 && a < s->estimate.rows; a++)
			sum += matrix_get(&s->ofdm->symbol, a, 0, bin) *
			       conjf(matrix_get(&s->estimate, a, 0, bin));
	}
	return phasor(cargf(sum * training_factor(0, training, p->trainings)));
}

static void take_trainings(struct sounder *s, const struct ppdu *p, const struct tone_plan *plan)
{
	bool greenfield = p->mode.ppdu == WIGLAN_PPDU_GREENFIELD;
	float gain = p->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? (float)M_SQRT1_2 : 1;
	struct ofdm_rx *o = s->ofdm;
	struct demodulator *d = &o->demodulator;
	cf32 drift = 1;

	s->estimate.bins = plan->training_bins;
	matrix_clear(&s->estimate, o->rx->config.antennas, space_time_streams(&p->mode));
	if (greenfield)
		add_greenfield_training(s, p);
	else
		demodulator_coast(d, &o->symbol); /* the STF is for gain control */
	if (is_he(p))
		set_numerology(d, plan->training_bins, ppdu_guard(p) * ppdu_subchannels(p));

	for (size_t training = greenfield; training < p->trainings; training++) {
		demodulator_coast(d, &o->symbol);
		if (is_he(p) && training)
			drift = measure_drift(s, p, plan, training);
		add_training(s, p, training, conjf(drift));
	}
	s->sounded_at = d->last;
	if (!greenfield)
		tracker_rebase(&d->tracker);

	matrix_weigh(&s->estimate, plan->training);
	dsp.scale(s->estimate.values, s->estimate.values, gain / (float)p->trainings,
		  matrix_floats(&s->estimate));
	if (is_he(p))
		planar.delay(&s->estimate, 0, cargf(drift));
	else
		rotate_tones(&s->estimate, true);
}

/*
 * With several streams, 802.11ac and ax measure only their sum on the pilots' tones. This moves
 * those @sums out of the estimate.
 */
static void take_sums(struct sounder *s, const struct tone_plan *plan, uint8_t *measured,
		      cf32 (*sums)[WIGLAN_MAX_ANTENNAS])
{
	for (size_t i = 0; i < plan->layout.pilot_count; i++) {
		long bin = tone_plan_training_bin(plan, i);

		if (bin < 0)
			continue;
		measured[bin] = 0;
		for (size_t a = 0; a < s->estimate.rows; a++) {
			sums[i][a] = matrix_get(&s->estimate, a, 0, bin);
			for (size_t stream = 0; stream < s->estimate.columns; stream++)
				matrix_set(&s->estimate, a, stream, bin, 0);
		}
	}
}

/* A beam may change from tone to tone, so the sum that was measured beats the neighbours'. */
static void restore_sums(struct sounder *s, const struct tone_plan *plan,
			 cf32 (*sums)[WIGLAN_MAX_ANTENNAS])
{
	for (size_t i = 0; i < plan->layout.pilot_count; i++) {
		size_t bin = plan->layout.pilot_bins[i];

		for (size_t a = 0; tone_plan_training_bin(plan, i) >= 0 && a < s->channel.rows;
		     a++) {
			for (size_t stream = 1; stream < s->channel.columns; stream++)
				sums[i][a] -= matrix_get(&s->channel, a, stream, bin);
			matrix_set(&s->channel, a, 0, bin, sums[i][a]);
		}
	}
}

/* A user's estimate is zero beyond its own tones. */
static void keep_raw(struct sounder *s, const uint8_t *measured, size_t bins)
{
	if (!s->raw.bins) {
		s->raw.bins = bins;
		matrix_clear(&s->raw, s->estimate.rows, s->raw.columns);
		memset(s->raw_measured, 0, bins);
	}
	for (size_t bin = 0; bin < bins; bin++)
		s->raw_measured[bin] |= measured[bin];
	for (size_t a = 0; a < s->estimate.rows; a++)
		dsp.scale_add(wiglan_real(&s->raw, a, 0), wiglan_real(&s->estimate, a, 0), 1,
			      2 * bins * s->estimate.columns);
}

static void complete_channel(struct sounder *s, const struct ppdu *p, const struct tone_plan *plan)
{
	const struct ofdm_layout *layout = &plan->layout;
	const struct wiglan_estimator *estimator = &s->ofdm->rx->stages.estimator;
	bool whole_band = 4 * layout->data_count > 5 * layout->bins / 2;
	bool summed = is_padded(p) && s->estimate.columns > 1;
	uint8_t measured[WIGLAN_MAX_FFT];
	bool sparse = plan->training_bins < layout->bins;
	struct interpolation how = { measured, layout->is_used,
				     ECHO_REACH * (float)s->ofdm->demodulator.prefix };
	cf32 sums[OFDM_MAX_PILOTS][WIGLAN_MAX_ANTENNAS] = { 0 };
	float variance[WIGLAN_MAX_ANTENNAS];

	for (size_t bin = 0; bin < plan->training_bins; bin++)
		measured[bin] = plan->training[bin] != 0;
	if (summed)
		take_sums(s, plan, measured, sums);
	keep_raw(s, measured, plan->training_bins);
	for (size_t a = 0; a < s->estimate.rows; a++) {
		variance[a] = s->ofdm->white[a] / (float)p->trainings;
		how.variance += variance[a] / (float)s->estimate.rows;
	}
	how.smooths =
		!p->beamformed && (!whole_band || (sparse && plan->training_bins < ENOUGH_BINS));
	if (how.smooths)
		interpolation_fit(&how, &s->estimate, layout->bins);
	if (!p->beamformed && whole_band)
		estimator->refine(estimator->context, &s->estimate, measured, variance);

	s->channel.bins = layout->bins;
	if (summed || how.smooths || sparse)
		interpolate_channel(&s->channel, &s->estimate, &how);
	else
		matrix_copy(&s->channel, &s->estimate);
	if (summed && p->beamformed)
		restore_sums(s, plan, sums);
}

static void expect_pilots(struct sounder *s, const struct tone_plan *plan)
{
	const struct wiglan_matrix *channel = &s->rotated;
	struct wiglan_matrix *pilots = &s->pilots;

	*pilots = (struct wiglan_matrix){ channel->rows, plan->pilot_period, channel->bins,
					  pilots->values };
	for (size_t i = 0; i < plan->layout.pilot_count; i++) {
		size_t bin = plan->layout.pilot_bins[i];

		for (size_t path = 0; path < (size_t)pilots->rows * pilots->columns; path++) {
			size_t a = path / pilots->columns, symbol = path % pilots->columns;
			cf32 sum = 0;

			for (size_t stream = 0; stream < channel->columns; stream++)
				sum += matrix_get(channel, a, stream, bin) *
				       tone_plan_pilot(plan, stream, i, symbol);
			matrix_set(pilots, a, symbol, bin, sum);
		}
	}
	tracker_expect(&s->ofdm->demodulator.tracker, &plan->layout, pilots, &s->ofdm->noise);
}

/*
 * LLRs are scaled to the mean bin, so in a selective channel the weak bins would round to nothing
 * even where they are far above the noise. Beyond an SNR that is ample for the constellation, a bin
 * is therefore given noise in proportion to its signal.
 */
static void limit_confidence(struct sounder *s, const struct ppdu *p)
{
	struct wiglan_matrix *adjoint = &s->estimate, *product = &s->pilots;
	float ample = ldexpf(AMPLE_SNR, (int)p->mode.bits);

	if (s->preamble->snr < ample / 2)
		return;
	matrix_adjoint(adjoint, &s->rotated);
	dsp.matrix_multiply(product, &s->rotated, adjoint);
	matrix_add_scaled(&s->ofdm->noise, product, 1 / ample);
}

void sounder_run(struct sounder *s, const struct ppdu *p, const struct tone_plan *plan)
{
	struct ofdm_rx *o = s->ofdm;
	struct demodulator *d = &o->demodulator;

	take_trainings(s, p, plan);
	complete_channel(s, p, plan);
	matrix_copy(&s->rotated, &s->channel);
	if (is_he(p))
		set_numerology(d, plan->layout.bins, d->prefix);
	else
		rotate_tones(&s->rotated, false);
	expect_pilots(s, plan);
	limit_confidence(s, p);

	for (size_t training = 0; training < p->extension_trainings; training++)
		demodulator_coast(d, &o->symbol);
	/* VHT-SIG-B has the pilots of the first symbol of data. */
	if (p->waveform == WIGLAN_WAVEFORM_11AC) {
		demodulator_symbol(d, &o->symbol);
		d->tracker.next_view = 0;
	}
}

/*
 * The window was placed for twice the short guard, and must now start just before the first strong
 * path. With several senders' antennas, their cyclic shifts make that path look early enough
 * already. Greenfield's are longer than the guard, so there the first stream tells the time, which
 * has none.
 */
void sounder_place_window(struct sounder *s, const struct ppdu *p)
{
	const struct ofdm_layout *legacy = &s->ofdm->layout;
	int64_t on_time =
		s->preamble->start + (int64_t)layout_short_samples(legacy) + legacy->long_guard;
	int64_t early = on_time - s->preamble->window, margin = s->channel.columns > 1 ? 1 : 2;

	if (!p->mode.short_guard)
		return;
	if (p->mode.ppdu == WIGLAN_PPDU_GREENFIELD) {
		early = lrintf(channel_delay(&s->channel, 0));
		margin = 3;
	}
	s->ofdm->demodulator.earlier =
		margin * ppdu_subchannels(p) - CLAMP(early, 0, legacy->prefix);
}
