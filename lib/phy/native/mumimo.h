/* SPDX-License-Identifier: GPL-2.0 */
/*
 * MU-MIMO bursts: up to four members send to the server at once, or hear it at once. A member is
 *one antenna of a node, and has its own packets and code.
 *
 *	short training | long training | training of the members | payload
 *
 * There is no header. The beacon has told every member what is in struct mu_format.
 */
#ifndef PHY_NATIVE_MUMIMO_H
#define PHY_NATIVE_MUMIMO_H

#include <wiglan/phy.h>

#include "mimo/precoder.h"
#include "phy/native/payload.h"

#define MU_MEMBERS    WIGLAN_MAX_ANTENNAS
#define MU_PARTS      4	     /* of the band, each with its own pilots */
#define MU_MOST_CLOCK 250e-6 /* by which a member's clock may differ from the server's */

struct mu_member {
	enum wiglan_code code;
	/* On the bins of each part, from the lowest; 0 if it is not used. */
	uint8_t bits[MU_PARTS];
	unsigned int antenna; /* of its node, whose members follow each other from 0 up */
};

struct mu_format {
	unsigned int count;
	struct mu_member members[MU_MEMBERS];
	unsigned int symbols;	      /* of payload */
	unsigned int retrain_symbols; /* as in struct wiglan_mode */
	bool modulo;		      /* downlink: precoded, not just inverted */
	bool low_peaks; /* downlink, precoded, with the preamble's bins: by tone injection */
	uint16_t frame;
	unsigned int bins; /* of the training and the payload; 0 for the preamble's */
};

/* What one member sends or is sent. It must fit in mu_bytes(), and is filled out with zeros. */
struct mu_load {
	const struct wiglan_packet *packets;
	size_t count;
};

/* How many members the node has whose @first this is. */
unsigned int mu_node_members(const struct mu_format *mu, size_t first);

/* The layout after the preamble, among the @own of payload_layouts_init(). */
static inline const struct ofdm_layout *mu_layout(const struct ofdm_layout *preamble,
						  const struct payload_layout *own,
						  const struct mu_format *mu)
{
	return mu->bins ? &own[payload_size_index(mu->bins)].layout : preamble;
}

static inline size_t mu_symbol_samples(const struct ofdm_layout *preamble,
				       const struct mu_format *mu)
{
	return preamble->prefix + (mu->bins ? mu->bins : preamble->bins);
}

/* The part of the band in which a bin lies. */
unsigned int mu_part(const struct ofdm_layout *layout, size_t bin);

/* Sets @bits[bin] for one member. */
void mu_bits(const struct ofdm_layout *layout, const struct mu_member *member, uint8_t *bits);

/* From here on, @layout is the preamble's. This counts coded bits. */
size_t mu_symbol_bits(const struct ofdm_layout *layout, const struct mu_format *mu, size_t member);

/* The data bits of a node's members, in the time of one of the preamble's symbols. */
double mu_node_bits(const struct ofdm_layout *layout, const struct mu_format *mu, size_t first);

/* The payload that a member has room for, counted as aggregate_bytes() does. */
size_t mu_bytes(const struct ofdm_layout *layout, const struct mu_format *mu, size_t member);

unsigned int mu_training_rounds(const struct mu_format *mu);

/* Training cannot have its peaks lowered, so it is then sent 4 dB down. */
static inline float mu_training_amplitude(const struct mu_format *mu)
{
	return mu->low_peaks ? 0.63f : 1;
}

/* The symbols of training that come before this one of the payload. */
size_t mu_training_before(const struct mu_format *mu, size_t symbol);

/* Each member has its own, so that their padding differs. */
unsigned int mu_scrambler(const struct mu_format *mu, size_t member);

/* With the training. */
size_t mu_all_symbols(const struct mu_format *mu);

/* With room for a member whose clock is faster than the server's. */
size_t mu_samples(const struct ofdm_layout *layout, const struct mu_format *mu);

/*
 * Both are released with the pool, and work beside a PHY that must last as long. They give NULL if
 * its waveform is not wiglan.
 */
struct mu_tx *mu_tx_create(struct wiglan_tx *tx, struct pool *pool);
struct mu_rx *mu_rx_create(struct wiglan_rx *rx, struct pool *pool);

/* How the server's oscillator differs from a node's, as its beacons show. */
struct mu_offsets {
	double carrier_turns; /* in each of the node's samples */
	double clock;	      /* the server's rate over the node's, less 1 */
};

/*
 * Both write at most mu_samples() to @out, and return their number. The @loads are by member, and a
 * node sends those from its @first on.
 */
size_t mu_send_up(struct mu_tx *t, const struct mu_format *mu, size_t first,
		  const struct mu_load *loads, struct mu_offsets offsets,
		  const struct wiglan_samples *out);
size_t mu_send_down(struct mu_tx *t, const struct mu_format *mu, const struct mu_load *loads,
		    struct precoder *precoder, const struct wiglan_samples *out);

/* Both take the first burst in @in apart, and return false if there is none. */
bool mu_receive_up(struct mu_rx *r, const struct mu_format *mu, const struct wiglan_samples *in);
bool mu_receive_down(struct mu_rx *r, const struct mu_format *mu, size_t first,
		     const struct wiglan_samples *in);

/* Then decodes one member's packets. Returns false if that member was silent. */
bool mu_decode(struct mu_rx *r, size_t member, struct wiglan_burst *burst);

/*
 * As a detector's assess() and sample(), for one member and on the preamble's bins. Gives NAN if
 * the detector cannot assess.
 */
float mu_assess(struct mu_rx *r, size_t member, float *sinr, float *real, float *imag);

#endif
