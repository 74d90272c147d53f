/* SPDX-License-Identifier: GPL-2.0 */
/* The stages that a receiver starts with. */
#ifndef PHY_CHAIN_STAGES_H
#define PHY_CHAIN_STAGES_H

#include <wiglan/phy.h>

#include "base/pool.h"

/* They take each call's number of bins from its matrices. */
void stages_init(struct wiglan_stages *stages, struct pool *pool, unsigned int most_bins,
		 enum wiglan_detection detection);

/* After that: adds the LDPC stage, and has the decoder heed it. @stages must then stay in place. */
void stages_add_ldpc(struct wiglan_stages *stages);

/* Another decoder, for another thread. A user's own is never called from one. */
void decoder_init(struct wiglan_decoder *stage, struct pool *pool);
bool decoder_is_ours(const struct wiglan_decoder *stage);

#endif
