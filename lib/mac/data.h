/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC's data slots: what goes into them, and what is done with what comes out. */
#ifndef MAC_DATA_H
#define MAC_DATA_H

#include "mac/mac.h"

/* Picks the mode to send with, and sizes the queue to suit. */
void data_choose_mode(struct mac *mac);

/* The slot that would hold all that the station has to send. */
uint32_t data_wanted_samples(const struct mac *mac);

/* Sets the slot's mode and packets. */
void data_fill_slot(struct mac *mac, struct mac_slot *slot);

/* Returns whether the burst had anything for this link. */
bool data_take_burst(struct mac *mac, const struct mac_slot *slot,
		     const struct wiglan_burst *burst);

#endif
