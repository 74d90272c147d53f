/* SPDX-License-Identifier: GPL-2.0 */
/* The receiver for every OFDM format of 802.11 that fills one width. */
#ifndef PHY_DOT11_RX_RECEIVER_H
#define PHY_DOT11_RX_RECEIVER_H

#include "phy/chain/acquire.h"
#include "phy/dot11/rx/data.h"
#include "phy/dot11/rx/ofdma.h"
#include "phy/dot11/rx/training.h"

struct dot11_rx {
	struct data_rx data;
	struct ofdm_rx ofdm;
	struct acquirer acquirer;
	struct dot11_fields fields;
	struct classifier classifier;
	struct sounder sounder;
	struct demodulator before_users; /* each user of OFDMA is demodulated from here on */
	struct ppdu users[HE_MAX_USERS]; /* the burst's details point to these as its headers */
	struct wiglan_matrix channel;	 /* of those users together, each on its own tones */
	uint8_t measured[WIGLAN_MAX_FFT];
};

/* As struct waveform describes. */
int dot11_create_rx(struct wiglan_rx *rx, struct wiglan_error *err);
int dot11_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	       struct wiglan_burst *burst);

#endif
