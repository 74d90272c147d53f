// SPDX-License-Identifier: GPL-2.0
/* The OFDM waveforms of 802.11. Each sends its own format, and they share a receiver for all. */
#include "phy/dot11/rx/receiver.h"
#include "phy/dot11/tx/request.h"
#include "phy/dot11/tx/sender.h"

#define DOT11_WAVEFORM                                                                       \
	{                                                                                    \
		.default_rate_hz = SUBCHANNEL_MHZ * 1e6, .tx_size = sizeof(struct dot11_tx), \
		.rx_size = sizeof(struct dot11_rx), .create_tx = dot11_create_tx,            \
		.create_rx = dot11_create_rx, .samples = dot11_samples, .send = dot11_send,  \
		.next = dot11_next, .layout = dot11a_layout,                                 \
	}

const struct waveform dot11a_waveform = DOT11_WAVEFORM;
const struct waveform dot11n_waveform = DOT11_WAVEFORM;
const struct waveform dot11ac_waveform = DOT11_WAVEFORM;
const struct waveform dot11ax_waveform = DOT11_WAVEFORM;
