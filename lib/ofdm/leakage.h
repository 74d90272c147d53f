/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Phase noise within a symbol leaks each bin into its neighbours, by the same few factors on every
 * bin and antenna. The bins whose values are known show those factors, and a short filter across
 * the bins then takes the leakage out. It needs no decisions, which a coded link could not trust.
 */
#ifndef OFDM_LEAKAGE_H
#define OFDM_LEAKAGE_H

#include "ofdm/track.h"

#define LEAKAGE_REACH 3 /* neighbours on each side */
#define LEAKAGE_BINS \
	(OFDM_MAX_PILOTS + 1) /* the pilots and DC; the filters spoil those beyond the band */

/* What has been learnt for one size of FFT. It starts zeroed, and lasts from burst to burst. */
struct leakage {
	unsigned int symbols;
	float errors[LEAKAGE_BINS]; /* the mean square, on each known bin */
	/* For the common phase and each neighbour: the power that it explains, over chance's. */
	float evidence[LEAKAGE_REACH + 1];
	float weights[LEAKAGE_REACH + 1]; /* that the known bins have had on it */
	bool shows;
};

/* Takes the @symbol that @t has just tracked, and changes it only once leakage has shown. */
void leakage_cancel(struct leakage *l, const struct tracker *t, struct wiglan_matrix *symbol);

#endif
