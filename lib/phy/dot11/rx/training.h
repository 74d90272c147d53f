/* SPDX-License-Identifier: GPL-2.0 */
/* The channel of each stream, from the LTFs of 802.11n, ac and ax, and how the pilots will arrive.
 */
#ifndef PHY_DOT11_RX_TRAINING_H
#define PHY_DOT11_RX_TRAINING_H

#include "ofdm/preamble.h"
#include "phy/chain/rx.h"
#include "phy/dot11/tones.h"

struct sounder {
	struct ofdm_rx *ofdm;
	const struct preamble *preamble;
	struct wiglan_matrix estimate; /* on the LTF's own bins */
	struct wiglan_matrix raw;      /* that before it is refined, with all users together */
	uint8_t raw_measured[WIGLAN_MAX_FFT];
	struct wiglan_matrix channel; /* on the data's, with a column for each space-time stream */
	struct wiglan_matrix rotated; /* the same with the tone rotation, as the data arrives */
	struct wiglan_matrix pilots;  /* a column for each symbol of their period */
	int64_t sounded_at;	      /* the window of the last LTF */
};

void sounder_init(struct sounder *s, struct ofdm_rx *ofdm, const struct preamble *preamble);

/*
 * To be called once for a burst, whose users have up to so many space-time @streams. It takes the
 * preamble's noise over to the bins of the data.
 */
void sounder_start(struct sounder *s, const struct ppdu *p, unsigned int streams);

/* Takes the STF and the LTFs, and tells the tracker of the pilots that follow. */
void sounder_run(struct sounder *s, const struct ppdu *p, const struct tone_plan *plan);

/* To be called once the data field has been started. */
void sounder_place_window(struct sounder *s, const struct ppdu *p);

#endif
