/* SPDX-License-Identifier: GPL-2.0 */
/* From what a user asks to be sent, to the headers of a burst that 802.11 allows. */
#ifndef PHY_DOT11_TX_REQUEST_H
#define PHY_DOT11_TX_REQUEST_H

#include "phy/chain/waveform.h"
#include "phy/dot11/ppdu.h"

int dot11_plan(const struct wiglan_phy_config *config, const struct tx_request *request,
	       struct ppdu *p, struct wiglan_error *err);

/* As struct waveform describes. */
ssize_t dot11_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		      struct wiglan_error *err);

#endif
