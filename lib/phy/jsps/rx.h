/* SPDX-License-Identifier: GPL-2.0 */
/* The jsps receiver. */
#ifndef PHY_JSPS_RX_H
#define PHY_JSPS_RX_H

#include "ofdm/taps.h"
#include "phy/jsps/follow.h"
#include "phy/jsps/search.h"

struct jsps_rx {
	struct native_rx native;
	struct jsps_sequences sequences;
	struct jsps_follower follower;
	struct jsps_search search;
	struct time_interleaver interleaver;
	struct tap_fit fit;
	struct fft inverse;

	struct jsps_sighting sighting;
	struct sync_result sync;
	cf32 first_bins[JSPS_BINS], channel[JSPS_BINS];
	struct wiglan_matrix pilots; /* as they now arrive */
	size_t sequence;	     /* of the last symbol */
	float noise;		     /* on a bin */
	float best_snr;		     /* of the payload's symbols so far */
	float snr_sum_db, symbols;
	bool interleaved;
	bool trained; /* by the header */
};

/* As struct waveform describes. */
int jsps_create_rx(struct wiglan_rx *rx, struct wiglan_error *err);
int jsps_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	      struct wiglan_burst *burst);

#endif
