/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The MIMO training of the wiglan waveform. Each round has a symbol for each sending antenna. They
 * take the pilots' polarity, so that a tone, or an echo from the symbol before, differs between
 * rounds and is seen for the noise that it is.
 */
#ifndef PHY_NATIVE_TRAINING_H
#define PHY_NATIVE_TRAINING_H

#include "phy/chain/rx.h"
#include "phy/chain/tx.h"

/* @sequences are those of mimo_training(). */
void training_send(struct ofdm_tx *o, const struct wiglan_matrix *sequences, unsigned int rounds);

struct training_rx {
	struct wiglan_matrix sounding; /* the channel from each of the sender's antennas */
	int64_t sounded_at;	       /* the last FFT window of the training */

	struct wiglan_matrix symbols[MOST_IN_HINDSIGHT];
	struct wiglan_matrix sequences, adjoint; /* as they were sent, and what undoes them */
	struct wiglan_matrix mean;		 /* of the rounds so far, as they were received */
	struct wiglan_matrix difference;	 /* of the last round from that */
};

void training_rx_init(struct training_rx *t, struct pool *pool, unsigned int bins);

/* Takes @rounds of @sequence on the @trained bins. Their mean gives a least-squares sounding. */
void training_take(struct training_rx *t, struct ofdm_rx *o, unsigned int antennas,
		   unsigned int rounds, const cf32 *sequence, const uint8_t *trained);

#endif
