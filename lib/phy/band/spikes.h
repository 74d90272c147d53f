/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Spikes are a few samples that are far louder than any signal around them could be. Each is put
 * back to what its neighbours suggest, since a signal leaves part of the band empty.
 */
#ifndef PHY_BAND_SPIKES_H
#define PHY_BAND_SPIKES_H

#include <stdbool.h>

#include "phy/band/segment.h"

#define SPIKE_REACH 2 /* blocks on each side, that tell the signal's level */

/* It starts as zeros. */
struct spike_remover {
	float before[SPIKE_REACH]; /* the energies of the last segment's last blocks */
};

/* Returns whether there were any. */
bool remove_spikes(struct spike_remover *r, struct segment *s);

#endif
