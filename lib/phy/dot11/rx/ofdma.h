/* SPDX-License-Identifier: GPL-2.0 */
/* Receiving HE-SIG-B, which lists the users of an 802.11ax burst. */
#ifndef PHY_DOT11_RX_OFDMA_H
#define PHY_DOT11_RX_OFDMA_H

#include "phy/dot11/rx/classifier.h"
#include "phy/dot11/signal/he_sig_b.h"

/* Takes over after HE-SIG-A, and completes @p. Writes up to HE_MAX_USERS @users, and their @count.
 */
enum rx_outcome read_he_sig_b(struct classifier *c, struct ppdu *p, struct ppdu *users,
			      size_t *count);

#endif
