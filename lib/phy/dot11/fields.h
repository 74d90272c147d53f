/* SPDX-License-Identifier: GPL-2.0 */
/* Each field of 802.11 as the toolkit wants it, for a sender or a receiver of one width. */
#ifndef PHY_DOT11_FIELDS_H
#define PHY_DOT11_FIELDS_H

#include "phy/chain/field.h"
#include "phy/dot11/data_field.h"
#include "phy/dot11/tones.h"

#define HE_SIGNAL_EDGE	    28
#define HE_SIGNAL_DATA_BINS 52

/* What a tone plan and the order of its bits depend on. Burst after burst has the same. */
struct data_key {
	struct resource_unit ru;
	unsigned int waveform, bits, code, streams, space_time_streams, ltf_size, dcm, duplicate,
		ppdu;
};

struct dot11_fields {
	const struct ofdm_layout *legacy;
	struct bit_order legacy_orders[4];    /* from BPSK to 64-QAM */
	struct bit_order he_signal_orders[2]; /* without the interleaver, and with it */
	struct bit_order sig_b_order, data_order;
	struct ofdm_layout he_signal; /* four more tones on each subchannel */
	struct tone_plan plan;	      /* of the last call of data_field() */
	struct data_key key;
	unsigned int subchannels;
};

void dot11_fields_init(struct dot11_fields *f, struct pool *pool, const struct ofdm_layout *legacy);

/* L-SIG, HT-SIG and VHT-SIG-A have one bit on a tone, and the data of 802.11a has up to six. */
struct ofdm_field legacy_field(const struct dot11_fields *f, unsigned int bits);

/* HE-SIG-A. The extended range sends each symbol a second time, not @interleaved. */
struct ofdm_field he_sig_a_field(const struct dot11_fields *f, bool interleaved);

/* Beyond 20 MHz a symbol has the bits of one content channel, and then those of the other. */
struct ofdm_field he_sig_b_field(struct dot11_fields *f, const struct ppdu *p);

/* From 802.11n on. It sets @f->plan too. */
struct ofdm_field data_field(struct dot11_fields *f, const struct ppdu *p,
			     const struct data_field *sizes);

/* For the plan of the last call of data_field(). */
struct ofdm_field vht_sig_b_field(struct dot11_fields *f, const struct ppdu *p);

/* L-SIG and RL-SIG train HE-SIG-A's four more tones. Gives the bin of one, and its sign. */
size_t he_extra_tone(const struct dot11_fields *f, unsigned int index, float *sign);

#endif
