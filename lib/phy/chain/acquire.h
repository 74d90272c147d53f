/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finding the bursts that start with a short and a long training, as ofdm/layout.h describes:
 * detect, synchronise, and make a first estimate of the channel and the noise.
 */
#ifndef PHY_CHAIN_ACQUIRE_H
#define PHY_CHAIN_ACQUIRE_H

#include "ofdm/preamble.h"
#include "phy/chain/rx.h"

struct acquire_rules {
	float min_snr;	    /* a preamble with less is taken for a false alarm; not in dB */
	bool wide_offsets;  /* search over whole bins of carrier offset when @receive fails */
	bool rough_channel; /* leave its estimate as it is measured, which saves time */
	bool forgiving; /* allow for uneven antennas, and look again with more care at what fails */
	/* Reads the fields after the preamble, and fills in the burst's mode and packets. */
	enum rx_outcome (*receive)(struct wiglan_rx *rx, struct wiglan_burst *burst);
};

struct acquirer {
	struct ofdm_rx *ofdm;
	struct acquire_rules rules;
	struct search search;
	struct synchroniser synchroniser;
	struct preamble preamble;
	float contrast; /* of the last synchronisation */
};

void acquirer_init(struct acquirer *a, struct ofdm_rx *ofdm, struct acquire_rules rules);

/* Does the whole job of a waveform's next(). */
int acquirer_next(struct acquirer *a, const struct wiglan_samples *in, size_t *position,
		  struct wiglan_burst *burst);

/*
 * For a waveform that runs @a->search itself. Measures the preamble of a @candidate and starts the
 * demodulator, or returns false.
 */
bool acquirer_take_preamble(struct acquirer *a, const struct candidate *candidate);

#endif
