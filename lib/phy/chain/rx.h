/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The toolkit for receiving OFDM once a burst has been found: demodulate, estimate, equalise, demap
 * and decode, a field at a time. acquire.h finds the bursts that have a preamble.
 */
#ifndef PHY_CHAIN_RX_H
#define PHY_CHAIN_RX_H

#include "fec/conv.h"
#include "mimo/covariance.h"
#include "mimo/mmse.h"
#include "ofdm/demodulator.h"
#include "ofdm/time_interleaver.h"
#include "phy/chain/field.h"
#include "phy/chain/follower.h"
#include "phy/chain/waveform.h"

/* How one field differs from the plainest way of receiving. Any member may be left zero. */
struct rx_options {
	/* May take symbols of its own before a block, such as training. */
	void (*before_block)(void *context);
	/* May use or change the @symbol before it is detected, unless it is space-time coded. */
	void (*after_symbol)(void *context);
	/* Takes the place of the detector stage's detect(), with WIGLAN_MAX_BITS planes. */
	void (*detect)(void *context, const struct wiglan_matrix *symbol, int8_t *llrs);
	void *context;
};

/*
 * To the detector, a space-time code is one antenna on the channel that combining leaves. Two
 * streams do not come apart by combining, so it is then given all four points of a block at once.
 */
struct stbc_combiner {
	struct mmse filter;
	struct wiglan_matrix noise;
	struct wiglan_matrix matched;			    /* a symbol after the filter */
	struct wiglan_matrix points;			    /* of the block so far */
	uint8_t bits[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT]; /* of those, with two streams */
};

struct ofdm_rx {
	struct wiglan_rx *rx;
	struct ofdm_layout layout; /* of the preamble */
	struct demodulator demodulator;
	struct wiglan_matrix symbol; /* the last, with a row for each antenna */

	struct wiglan_matrix channel;	  /* of the preamble: from all antennas as one */
	float white[WIGLAN_MAX_ANTENNAS]; /* the noise in a bin, as a mean over the band */
	struct covariance covariance;	  /* the samples of the noise so far */
	struct wiglan_matrix noise;	  /* its covariance on each bin */
	struct wiglan_matrix unrefined;	  /* an estimate, before the estimator stage */
	float hidden_error; /* a variance in the field's estimates that the noise does not show */

	struct ofdm_field field; /* that is being received */
	struct rx_options options;
	size_t field_symbols;	     /* of its data, so far */
	struct wiglan_matrix mapped; /* a channel times a mapping */
	struct stbc_combiner combiner;
	const struct wiglan_matrix *detected_channel,
		*detected_noise; /* as the detector has them */
	struct loading loading;
	int8_t planes[MAX_ORDERED_BITS];
	int8_t llrs[2 * CONV_MAX_BITS + 2 * MAX_ORDERED_BITS + GROUP_BINS];
	size_t llr_first, llr_end;		 /* those not yet taken */
	struct time_interleaver *across_symbols; /* NULL, unless the waveform has started one */

	struct follower *follower; /* for CARE_MOVING */
	struct pipeline *pipeline; /* NULL with one thread */
};

void ofdm_rx_init(struct ofdm_rx *o, struct wiglan_rx *rx, const struct ofdm_layout *layout);

/* Lets ofdm_rx_payload() share its work among the threads that the configuration gives. */
void ofdm_rx_use_threads(struct ofdm_rx *o);

/* Whether the samples hold the first @burst_samples of the burst. */
bool ofdm_rx_has_samples(const struct ofdm_rx *o, size_t burst_samples);

/* The same up to @symbols after the preamble, in its numerology. */
static inline bool ofdm_rx_has_symbols(const struct ofdm_rx *o, size_t symbols)
{
	return ofdm_rx_has_samples(o, layout_burst_samples(&o->layout, symbols));
}

/* To be called once the length of the burst is known, so that another thread may search beyond. */
void ofdm_rx_foresee(const struct ofdm_rx *o, size_t burst_samples);

/* Where to search on from, after the symbols that have been taken. */
int64_t ofdm_rx_position(const struct ofdm_rx *o);

/* Estimates @o->noise. Sets @quiet[bin] for the @measured bins on which nothing stands out. */
void ofdm_rx_estimate_noise(struct ofdm_rx *o, const uint8_t *measured, uint8_t *quiet);

/* Estimates the noise, and refines a least-squares @channel that is the mean of @symbols. */
void ofdm_rx_estimate(struct ofdm_rx *o, struct wiglan_matrix *channel, const uint8_t *measured,
		      unsigned int symbols);

/*
 * Takes the next symbols in this field's numerology. Its training, if it has any, comes next, and
 * then ofdm_rx_set_channel(). @options may be NULL. With another size of FFT the noise starts as
 * white, and the tracker must be told of the new pilots with tracker_expect().
 */
void ofdm_rx_start_field(struct ofdm_rx *o, struct ofdm_field field,
			 const struct rx_options *options);

/*
 * Prepares the detector for the @channel from the sender's antennas, and the @mapping that it uses,
 * as struct tx_options has it. With none, each column is a stream. @channel must last.
 */
void ofdm_rx_set_channel(struct ofdm_rx *o, const struct wiglan_matrix *channel,
			 const struct wiglan_matrix *mapping);

/* Starts a field that was sent as the preamble was, and so needs no training. */
static inline void ofdm_rx_start_plain_field(struct ofdm_rx *o, unsigned int bits,
					     interleaver_fn *interleaver)
{
	ofdm_rx_start_field(o, plain_field(&o->layout, bits, interleaver), NULL);
	ofdm_rx_set_channel(o, &o->channel, NULL);
}

/* Adds the LLRs of a @symbol that the caller has demodulated to those of the field. */
void ofdm_rx_detect(struct ofdm_rx *o, const struct wiglan_matrix *symbol);

/* Demodulates as far as it must to show the next @count LLRs, valid until the next call. */
int8_t *ofdm_rx_peek(struct ofdm_rx *o, size_t count);

/* The same, and takes them. */
int8_t *ofdm_rx_llrs(struct ofdm_rx *o, size_t count);

/* One call of the decoder stage. */
void ofdm_rx_decode(struct ofdm_rx *o, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		    size_t data_bits);

/* Decodes what ofdm_tx_payload() sent. */
void ofdm_rx_payload(struct ofdm_rx *o, enum wiglan_code code, uint8_t *data, size_t bytes);

/*
 * Fills in the time, level and frequency of the @burst that has been demodulated, and its length if
 * it has none. Unless the receiver's details have a channel, they get the preamble's.
 */
void ofdm_rx_describe(const struct ofdm_rx *o, int64_t start, float snr,
		      struct wiglan_burst *burst);

#endif
