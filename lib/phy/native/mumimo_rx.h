/* SPDX-License-Identifier: GPL-2.0 */
/* The receiver of bursts that have several senders, for the files that work it. */
#ifndef PHY_NATIVE_MUMIMO_RX_H
#define PHY_NATIVE_MUMIMO_RX_H

#include "phy/chain/acquire.h"
#include "phy/native/movement.h"
#include "phy/native/mumimo.h"
#include "phy/native/training.h"

/* One member's bits. */
struct mu_lane {
	struct loading loading;
	int8_t *llrs; /* the whole payload's */
	size_t bytes;
	enum wiglan_code code;
	unsigned int scrambler;
	float snr;
	struct kalman phase;  /* since the last training */
	float weighted_phase; /* that the detector's weights are for */
};

struct mu_rx {
	struct ofdm_rx ofdm;
	struct acquirer acquirer;
	struct training_rx training;
	struct movement movement;     /* only for the pilots of long symbols */
	struct wiglan_matrix channel; /* from the members being received, as it is now */
	struct mu_format mu;
	struct payload_layout layouts[PAYLOAD_SIZES];
	const struct ofdm_layout *layout; /* after the preamble */
	size_t first, count;		  /* the members being received */
	struct mu_lane lanes[MU_MEMBERS];
	struct kalman delay; /* of all that send, in samples since the last training */
	uint8_t bits[MU_MEMBERS * WIGLAN_MAX_BINS];
	const struct wiglan_detector *detector; /* the receiver's stage for this direction */
};

/* Sets a lane for each of @count members. */
void mu_rx_choose(struct mu_rx *r, const struct mu_format *mu, size_t first, size_t count);

/*
 * Finds the first burst of so many @samples whose senders follow this receiver's carrier, and
 * leaves the demodulator behind its preamble. Returns false if there is none.
 */
bool mu_rx_find_up(struct mu_rx *r, const struct wiglan_samples *in, size_t samples);

/* Sets each lane's SNR, over its bins and the antennas together, from @r->channel. */
void mu_rx_measure(struct mu_rx *r);

/* Gives the lanes the LLRs of @r->ofdm.symbol, which is this one of the payload. */
void mu_rx_detect(struct mu_rx *r, size_t symbol);

#endif
