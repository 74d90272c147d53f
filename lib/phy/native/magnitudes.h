/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The constellation of phase synthesis: 2^bits rings, equally spaced from a radius of 0 and
 * Gray-coded, with unit mean power. A point's phase carries nothing.
 */
#ifndef PHY_NATIVE_MAGNITUDES_H
#define PHY_NATIVE_MAGNITUDES_H

#include "base/pool.h"
#include "ofdm/loading.h"

/* Turns the QAM @points of one stream into the radii that have the same bits. */
void magnitudes_from_qam(struct wiglan_matrix *points, size_t stream, const uint8_t *bits,
			 const struct constellation *c);

/* Our ring detector, as struct wiglan_stages describes it. */
void magnitudes_init(struct wiglan_detector *stage, struct pool *pool, unsigned int bins);

#endif
