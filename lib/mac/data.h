/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC's data slots: what goes into them, and what is done with what comes out. */
#ifndef MAC_DATA_H
#define MAC_DATA_H

#include "mac/peer.h"

/* Of data, in the time of a symbol with the usual prefix. */
unsigned int data_symbol_bits(const struct mac *mac, const struct wiglan_mode *mode);

struct demand data_demand(const struct mac *mac, const struct peer *p);

/*
 * Sets the mode and packets of a slot that is @p's alone. Returns false if there is nothing to
 * send.
 */
bool data_fill_slot(struct mac *mac, struct peer *p, struct mac_slot *slot);

/*
 * Sets one member's load in an MU-MIMO slot. @p may be NULL. Returns false if that has nothing of
 * use.
 */
bool data_fill_mu(struct mac *mac, struct peer *p, struct mac_slot *slot, size_t first);

/* Returns whether the burst had anything for this link. */
bool data_take_burst(struct mac *mac, struct peer *p, const struct mac_slot *slot,
		     const struct wiglan_burst *burst);

/* The share of a member's part of an MU-MIMO burst that did not arrive. */
float data_mu_loss(const struct wiglan_burst *burst);

#endif
