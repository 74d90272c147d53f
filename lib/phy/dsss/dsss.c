// SPDX-License-Identifier: GPL-2.0
/* The 802.11b waveform. */
#include "phy/dsss/rx.h"
#include "phy/dsss/tx.h"

const struct waveform dsss_waveform = {
	.default_rate_hz = DSSS_CHIP_RATE_HZ,
	.tx_size = sizeof(struct dsss_tx),
	.rx_size = sizeof(struct dsss_rx),
	.has_own_scrambler = true,
	.create_tx = dsss_create_tx,
	.create_rx = dsss_create_rx,
	.samples = dsss_samples,
	.send = dsss_send,
	.next = dsss_next,
};
