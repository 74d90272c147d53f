// SPDX-License-Identifier: GPL-2.0
/* Estimating the noise, and refining a channel estimate in the light of it. */
#include <string.h>

#include "base/util.h"
#include "ofdm/preamble.h"
#include "ofdm/smooth.h"
#include "phy/chain/rx.h"

void ofdm_rx_estimate_noise(struct ofdm_rx *o, const uint8_t *measured, uint8_t *quiet)
{
	size_t bins = o->covariance.sum.bins, antennas = o->rx->config.antennas;

	o->noise.bins = bins;
	if (!o->rx->config.assume_white && o->covariance.samples > 0) {
		covariance_estimate(&o->covariance, measured, NOISE_FLOOR, &o->noise, quiet);
		return;
	}
	memcpy(quiet, measured, bins);
	matrix_clear(&o->noise, antennas, antennas);
	for (size_t a = 0; a < antennas; a++)
		matrix_fill(&o->noise, a, a, o->white[a]);
}

/* Gives @to the values of @from, or zeros, on the bins that are measured but not quiet. */
static void replace_hit_bins(struct wiglan_matrix *to, const struct wiglan_matrix *from,
			     const uint8_t *measured, const uint8_t *quiet)
{
	size_t floats = matrix_floats(to);

	for (size_t bin = 0; bin < to->bins; bin++)
		for (size_t i = bin; measured[bin] && !quiet[bin] && i < floats; i += to->bins)
			to->values[i] = from ? from->values[i] : 0;
}

/*
 * A bin under interference keeps its own estimate, whose error lies where whitening will cancel it.
 * If there are few such bins, they are also kept from spoiling their neighbours' estimates.
 */
void ofdm_rx_estimate(struct ofdm_rx *o, struct wiglan_matrix *channel, const uint8_t *measured,
		      unsigned int symbols)
{
	const struct wiglan_estimator *estimator = &o->rx->stages.estimator;
	float variance[WIGLAN_MAX_ANTENNAS] = { 0 }, count = 0;
	size_t bins = channel->bins, gaps = 0;
	uint8_t quiet[WIGLAN_MAX_FFT];
	const uint8_t *trusted;

	ofdm_rx_estimate_noise(o, measured, quiet);
	for (size_t bin = 0; bin < bins; bin++)
		gaps += !quiet[bin];
	trusted = gaps <= MIN(bins / 2, SMOOTH_MAX_GAPS) ? quiet : measured;

	for (size_t bin = 0; bin < bins; bin++) {
		count += (float)trusted[bin];
		for (size_t a = 0; trusted[bin] && a < channel->rows; a++)
			variance[a] += wiglan_real(&o->noise, a, a)[bin];
	}
	for (size_t a = 0; a < channel->rows; a++)
		variance[a] = variance[a] / (count * (float)symbols) + o->hidden_error;

	matrix_copy(&o->unrefined, channel);
	replace_hit_bins(channel, NULL, measured, trusted);
	estimator->refine(estimator->context, channel, trusted, variance);
	replace_hit_bins(channel, &o->unrefined, measured, quiet);
}
