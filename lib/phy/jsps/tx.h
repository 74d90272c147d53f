/* SPDX-License-Identifier: GPL-2.0 */
/* The jsps transmitter. */
#ifndef PHY_JSPS_TX_H
#define PHY_JSPS_TX_H

#include "papr/envelope.h"
#include "phy/jsps/jsps.h"

struct jsps_tx {
	struct native_tx native;
	struct jsps_sequences sequences;
	struct envelope envelope;
	struct time_interleaver interleaver;
	float limit; /* the limiter's amplitude; 0 to go by the peak alone */
	bool selects;
};

/* As struct waveform describes. */
int jsps_create_tx(struct wiglan_tx *tx, struct wiglan_error *err);
ssize_t jsps_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		     struct wiglan_error *err);
size_t jsps_send(struct wiglan_tx *tx, const struct tx_request *request,
		 const struct wiglan_samples *out);

#endif
