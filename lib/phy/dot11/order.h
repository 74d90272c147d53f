/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where each coded bit of a symbol goes. The stream parser, the segment parser, the interleaver or
 * LDPC's tone mapper, DCM and the duplicates on subchannels all fold into one table.
 */
#ifndef PHY_DOT11_ORDER_H
#define PHY_DOT11_ORDER_H

#include "ofdm/loading.h"
#include "phy/dot11/ppdu.h"

/* What the standard tabulates for each number of data tones. */
struct symbol_shape {
	unsigned int points;	     /* on one stream, without copies */
	unsigned int quarter_points; /* in a quarter of 802.11ax's last symbol */
	unsigned int columns;	     /* of the interleaver; with 0, the tone mapper is used */
	unsigned int rotation;	     /* between the interleavers of two streams, in points */
	unsigned int distance;	     /* between the tones of adjacent points, by the tone mapper */
	unsigned int segments;	     /* each 80 MHz is interleaved by itself */
};

/* Of the data field, for its code. */
struct symbol_shape symbol_shape_of(const struct ppdu *p);

struct order_rules {
	struct symbol_shape shape;
	unsigned int streams, bits;
	unsigned int encoders; /* whose bits come one after the other in a symbol */
	bool dcm;
	bool alternating; /* as in HE-SIG-B, every other point of the upper half is inverted */
};

/* The layout's data bins may hold the points several times. A copy by DCM comes after those. */
void order_build(struct bit_order *order, const struct ofdm_layout *layout,
		 const struct order_rules *rules);

/* Where each of one stream's @count bits goes, if an axis of a point has @axis of them. */
void dot11_interleave(uint16_t *places, size_t count, size_t columns, size_t axis);

#endif
