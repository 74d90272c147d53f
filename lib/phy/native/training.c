// SPDX-License-Identifier: GPL-2.0
/* Sending and taking MIMO training. */
#include "phy/native/training.h"
#include "dsp/prbs.h"
#include "mimo/spread.h"
#include "phy/native/format.h"

_Static_assert(MAX_TRAINING_ROUNDS *WIGLAN_MAX_ANTENNAS <= MOST_IN_HINDSIGHT,
	       "no room for the training");

void training_send(struct ofdm_tx *o, const struct wiglan_matrix *sequences, unsigned int rounds)
{
	o->symbol.rows = o->antennas;
	for (size_t t = 0; t < (size_t)rounds * o->antennas; t++) {
		for (size_t a = 0; a < o->antennas; a++)
			dsp.scale(wiglan_real(&o->symbol, a, 0),
				  wiglan_real(sequences, a, t % o->antennas), ofdm_tx_polarity(o),
				  2 * (size_t)sequences->bins);
		ofdm_tx_symbol(o);
	}
}

void training_rx_init(struct training_rx *t, struct pool *pool, unsigned int bins)
{
	for (size_t i = 0; i < MOST_IN_HINDSIGHT; i++)
		t->symbols[i].values =
			pool_alloc(pool, (size_t)WIGLAN_MAX_ANTENNAS * bins, sizeof(cf32));
	matrix_init(&t->sounding, pool, bins);
	matrix_init(&t->sequences, pool, bins);
	matrix_init(&t->adjoint, pool, bins);
	matrix_init(&t->mean, pool, bins);
	matrix_init(&t->difference, pool, bins);
}

/* How each round differs from the mean of those before it is a sample of the noise. */
static void take_round(struct training_rx *t, struct ofdm_rx *o, unsigned int round,
		       unsigned int *polarities)
{
	struct wiglan_matrix *mean = &t->mean, *difference = &t->difference;
	float share = 1 / (float)(round + 1);

	matrix_clear(difference, mean->rows, mean->columns);
	for (size_t time = 0; time < mean->columns; time++) {
		const struct wiglan_matrix *symbol = &t->symbols[round * mean->columns + time];
		float polarity = (float)prbs_sign(polarities);

		for (size_t a = 0; a < mean->rows; a++)
			dsp.scale(wiglan_real(difference, a, time), wiglan_real(symbol, a, 0),
				  polarity, 2 * (size_t)mean->bins);
	}
	matrix_add_scaled(difference, mean, -1);
	matrix_add_scaled(mean, difference, share);
	if (round)
		covariance_add(&o->covariance, difference, 1 - share, (float)mean->columns);
}

void training_take(struct training_rx *t, struct ofdm_rx *o, unsigned int antennas,
		   unsigned int rounds, const cf32 *sequence, const uint8_t *trained)
{
	unsigned int polarities = o->demodulator.tracker.polarity_state;

	/* An error in phase between the symbols would mix the antennas. */
	demodulator_symbols(&o->demodulator, t->symbols, (size_t)rounds * antennas);
	t->mean.bins = t->difference.bins = t->sequences.bins = o->demodulator.bins;
	matrix_clear(&t->mean, o->rx->config.antennas, antennas);
	for (unsigned int round = 0; round < rounds; round++)
		take_round(t, o, round, &polarities);

	mimo_training(&t->sequences, antennas, sequence, trained);
	matrix_adjoint(&t->adjoint, &t->sequences);
	dsp.matrix_multiply(&t->sounding, &t->mean, &t->adjoint);
	dsp.scale(t->sounding.values, t->sounding.values, 1 / (float)antennas,
		  matrix_floats(&t->sounding));
	t->sounded_at = o->demodulator.last;
}
