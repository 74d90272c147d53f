/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A closer look at a preamble, for what the usual one takes for granted: that all antennas share an
 * oscillator, and that whatever is at DC is the receiver's own. A sender's carrier leaks there too,
 * but turns with the carrier offset, and does no harm if it is left alone.
 */
#ifndef OFDM_RADIOS_H
#define OFDM_RADIOS_H

#include "ofdm/sync.h"

/* Corrects @sync->cfo and @sync->dc, and sets @sync->apart. */
void radios_measure(const struct ofdm_layout *layout, const struct wiglan_samples *in,
		    struct sync_result *sync);

#endif
