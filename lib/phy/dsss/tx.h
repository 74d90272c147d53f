/* SPDX-License-Identifier: GPL-2.0 */
/* Sending 802.11b: a sample for each chip at 11 MS/s, and shaped pulses at any higher rate. */
#ifndef PHY_DSSS_TX_H
#define PHY_DSSS_TX_H

#include "dsp/interpolator.h"
#include "phy/chain/waveform.h"

/* Of the chips, which gives them the power of the standard's example of 802.11a. */
#define DSSS_AMPLITUDE 0.1127f

struct dsss_tx {
	struct interpolator pulse;
	cf32 *chips;
	size_t count;
	unsigned int scrambler, quarters; /* after the last symbol */
};

int dsss_create_tx(struct wiglan_tx *tx, struct wiglan_error *err);
ssize_t dsss_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		     struct wiglan_error *err);
size_t dsss_send(struct wiglan_tx *tx, const struct tx_request *request,
		 const struct wiglan_samples *out);

#endif
