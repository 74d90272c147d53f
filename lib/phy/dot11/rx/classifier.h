/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Telling the 802.11 OFDM formats apart, by the symbols that follow the trainings. Some have their
 * BPSK turned onto the imaginary axis. All but greenfield start with L-SIG, and pose as 6 Mb/s.
 *
 *			first	second	third	fourth
 *	802.11a		L-SIG	-	-
 *	greenfield	turned	turned
 *	802.11n		L-SIG	turned	turned
 *	802.11ac	L-SIG	-	turned
 *	802.11ax, be	L-SIG	L-SIG	-	turned for the extended range
 *
 * Each symbol is demodulated once. The classifier keeps them, to read them in more than one way.
 */
#ifndef PHY_DOT11_RX_CLASSIFIER_H
#define PHY_DOT11_RX_CLASSIFIER_H

#include "phy/chain/rx.h"
#include "phy/dot11/fields.h"

#define KEPT_SYMBOLS 6

struct classifier {
	struct ofdm_rx *ofdm;
	struct dot11_fields *fields;
	struct wiglan_matrix symbols[KEPT_SYMBOLS];
	struct wiglan_matrix turned;  /* one of them, turned back */
	struct wiglan_matrix channel; /* that the headers come through, with the tone rotation */
	size_t kept;
	float snr;     /* of the preamble */
	bool doubtful; /* the burst looked like a later format, whose header then failed */
};

void classifier_init(struct classifier *c, struct ofdm_rx *ofdm, struct dot11_fields *fields);

/*
 * Reads the headers that follow the preamble, and gives RX_BURST if they name a format. For 802.11a
 * the data field has then been started. Otherwise the next symbol is the one after those headers.
 */
enum rx_outcome dot11_classify(struct classifier *c, float snr, struct ppdu *p);

#endif
