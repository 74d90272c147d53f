/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the headers of an OFDM burst say, which 802.11 calls a PPDU, and the times that follow from
 * it. Its fields are these:
 *
 *	802.11a		L-STF L-LTF L-SIG data
 *	802.11n		L-STF L-LTF L-SIG HT-SIG HT-STF HT-LTFs data
 *	  greenfield	HT-GF-STF HT-LTF1 HT-SIG HT-LTFs data
 *	802.11ac	L-STF L-LTF L-SIG VHT-SIG-A VHT-STF VHT-LTFs VHT-SIG-B data
 *	802.11ax	L-STF L-LTF L-SIG RL-SIG HE-SIG-A [HE-SIG-B] HE-STF HE-LTFs data
 */
#ifndef PHY_DOT11_PPDU_H
#define PHY_DOT11_PPDU_H

#include "phy/dot11/dot11a.h"
#include "phy/dot11/mcs.h"

#define DOT11_SERVICE_BYTES 2
#define DOT11A_MAX_LENGTH   4095
#define HT_MAX_PSDU_BYTES   65535
#define WHOLE_SYMBOL	    4 /* quarters */
#define HE_STRETCH	    4 /* its symbols are so many times as long */
#define NO_TXOP		    127

/* The tones that one user of 802.11ax has. */
struct resource_unit {
	unsigned int tones; /* 26, 52, 106, 242, 484, 996 or 1992 */
	unsigned int index; /* among those of its size, from the lowest frequency up */
};

/* With OFDMA there is one for each user. */
struct ppdu {
	struct wiglan_mode mode; /* with every default filled in */
	enum wiglan_waveform waveform;
	enum wiglan_skip skipped;
	size_t legacy_length; /* in L-SIG. After 802.11a it only tells how long the burst lasts */
	size_t psdu_bytes;    /* 802.11ac and ax tell none, and send these before their padding */
	size_t symbols;	      /* of data */
	size_t extension; /* 802.11ax: samples at 20 MS/s after those, which give a receiver time */
	size_t packets;	  /* that a receiver has found in them */
	unsigned int trainings, extension_trainings;
	unsigned int last_quarters; /* that the last symbol fills: 802.11ax's padding factor */

	unsigned int group_id, partial_aid; /* 802.11ac */

	struct resource_unit ru; /* 802.11ax */
	unsigned int station_id, spatial_reuse, txop;
	struct {
		unsigned int mcs, dcm;
		unsigned int symbols;	      /* 0 until it is known */
		unsigned int full_band_users; /* if there is no common field */
	} sig_b;
	bool uplink, same_beam, midambles;

	bool beamformed; /* so the channel need not be smooth across the bins */
	bool ldpc_extra; /* LDPC has taken one more symbol, or quarter of one */
	bool ambiguous;	 /* L-SIG leaves room for one more symbol than there is */
	bool no_txop_sleep;
};

static inline bool is_he(const struct ppdu *p)
{
	return p->waveform == WIGLAN_WAVEFORM_11AX;
}

/* 802.11ac and ax pad every PSDU, always an A-MPDU, to the end of the symbols. */
static inline bool is_padded(const struct ppdu *p)
{
	return p->waveform == WIGLAN_WAVEFORM_11AC || is_he(p);
}

static inline unsigned int ppdu_subchannels(const struct ppdu *p)
{
	return p->mode.width_mhz / SUBCHANNEL_MHZ;
}

/* Sets the trainings that the streams need, and the resource unit of a sole user. */
void ppdu_for_one_user(struct ppdu *p);

/* Why the standard has no such mode, or NULL. */
const char *ppdu_fault(const struct ppdu *p);

/* These times are in samples at 20 MS/s, whatever the width. */
size_t ppdu_guard(const struct ppdu *p);
size_t ppdu_symbol_time(const struct ppdu *p);
size_t ppdu_data_start(const struct ppdu *p);
size_t ppdu_legacy_end(const struct ppdu *p); /* by L-SIG */

static inline size_t ppdu_end(const struct ppdu *p)
{
	return ppdu_data_start(p) + p->symbols * ppdu_symbol_time(p);
}

/* At its own width, to the end of the data. Windowing adds a sample. */
static inline size_t ppdu_samples(const struct ppdu *p)
{
	return ppdu_end(p) * ppdu_subchannels(p) + 1;
}

static inline size_t ppdu_extended_samples(const struct ppdu *p)
{
	return ppdu_samples(p) + p->extension * ppdu_subchannels(p);
}

/* From the symbols to the extension and what L-SIG is to say; and the reverse, for ac and ax. */
void ppdu_set_legacy_length(struct ppdu *p);
void ppdu_count_symbols(struct ppdu *p);

#endif
