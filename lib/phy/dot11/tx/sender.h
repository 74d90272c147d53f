/* SPDX-License-Identifier: GPL-2.0 */
/* Sending the OFDM formats. Each space-time stream goes straight to an antenna of its own. */
#ifndef PHY_DOT11_TX_SENDER_H
#define PHY_DOT11_TX_SENDER_H

#include "phy/dot11/tx/symbols.h"

/* As struct waveform describes, with a struct dot11_tx as the state. */
int dot11_create_tx(struct wiglan_tx *tx, struct wiglan_error *err);
size_t dot11_send(struct wiglan_tx *tx, const struct tx_request *request,
		  const struct wiglan_samples *out);

/* The same with headers of the caller's own, which dot11_plan() has started. */
size_t dot11_send_ppdu(struct wiglan_tx *tx, const struct ppdu *p, const struct tx_request *request,
		       const struct wiglan_samples *out);

#endif
