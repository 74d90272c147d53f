/* SPDX-License-Identifier: GPL-2.0 */
/* The receive chain that the waveforms share: detect, synchronise, estimate, equalise, decode. */
#ifndef PHY_RX_H
#define PHY_RX_H

#include "fec/conv.h"
#include "ofdm/preamble.h"
#include "phy/waveform.h"

struct wiglan_rx {
	struct pool pool;
	const struct waveform *waveform;
	struct ofdm_layout layout;
	unsigned int antennas;
	double rate_hz;
	struct wiglan_stages stages;
	struct wiglan_rx_stats stats;

	bool more; /* samples will follow those being searched */
	struct search search;
	struct synchroniser synchroniser;
	struct preamble preamble;
	struct demodulator demodulator;

	struct wiglan_matrix channel;  /* from the streams to the antennas */
	struct wiglan_matrix sounding; /* from the sender's antennas */
	struct wiglan_matrix noise;
	struct wiglan_matrix mapping;
	struct wiglan_matrix symbol;
	struct loading loading;
	int8_t planes[MAX_SYMBOL_BITS];
	int8_t soft_bits[2 * CONV_MAX_BITS + 2 * MAX_SYMBOL_BITS];
	size_t soft_first, soft_end; /* those not yet taken */

	uint8_t *payload;	       /* WIGLAN_MAX_BURST_BYTES */
	struct wiglan_packet *packets; /* WIGLAN_MAX_BURST_PACKETS */
};

/* Whether the samples hold the burst up to @symbols after its preamble. */
bool rx_has_symbols(const struct wiglan_rx *rx, size_t symbols);

/* Estimates the channel of @streams from @rounds of MIMO training, sent from @antennas. */
void rx_training(struct wiglan_rx *rx, unsigned int antennas, unsigned int rounds,
		 unsigned int streams);

/* Sets the constellation of the symbols that follow. They have the streams of the channel. */
void rx_set_loading(struct wiglan_rx *rx, unsigned int bits);

/* Demodulates as far as it must to give the next @count soft bits, valid until the next call. */
const int8_t *rx_soft_bits(struct wiglan_rx *rx, size_t count);

/* Decodes one block, through the decoder stage. */
void rx_decode(struct wiglan_rx *rx, enum wiglan_code code, const int8_t *soft_bits, uint8_t *data,
	       size_t data_bits);

#endif
