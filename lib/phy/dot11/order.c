// SPDX-License-Identifier: GPL-2.0
/* Clauses 21.3.10.6 to 21.3.10.9 of 802.11-2016, and 27.3.12.6 to 27.3.12.10 of 802.11ax-2021. */
#include "phy/dot11/order.h"
#include "fec/code.h"

#define MOST_INTERLEAVED (234 * 8) /* bits in one stream of a segment */

struct symbol_shape symbol_shape_of(const struct ppdu *p)
{
	static const struct symbol_shape legacy = { DOT11A_DATA_BINS, 0, 16, 0, 1, 1 };
	static const struct symbol_shape by_width[] = {
		{ 52, 0, 13, 11, 4, 1 },
		{ 108, 0, 18, 29, 6, 1 },
		{ 234, 0, 26, 58, 9, 1 },
		{ 468, 0, 26, 58, 9, 2 },
	};
	/* From 26 tones to 1992, without DCM and with it. */
	static const struct symbol_shape by_unit[][2] = {
		{ { 24, 6, 8, 2, 1, 1 }, { 12, 2, 4, 2, 1, 1 } },
		{ { 48, 12, 16, 11, 3, 1 }, { 24, 6, 8, 2, 1, 1 } },
		{ { 102, 24, 17, 29, 6, 1 }, { 51, 12, 17, 11, 3, 1 } },
		{ { 234, 60, 26, 58, 9, 1 }, { 117, 30, 13, 29, 9, 1 } },
		{ { 468, 120, 0, 0, 12, 1 }, { 234, 60, 0, 0, 9, 1 } },
		{ { 980, 240, 0, 0, 20, 1 }, { 490, 120, 0, 0, 14, 1 } },
		{ { 1960, 492, 0, 0, 20, 2 }, { 980, 246, 0, 0, 14, 2 } },
	};
	struct symbol_shape shape = by_width[__builtin_ctz(ppdu_subchannels(p))];

	if (is_he(p))
		shape = by_unit[ilogbf((float)p->ru.tones / 26)][p->mode.dcm];
	else if (p->waveform == WIGLAN_WAVEFORM_11A || p->mode.duplicate)
		shape = legacy;
	if (code_is_ldpc(p->mode.code))
		shape.columns = 0;
	if (p->waveform == WIGLAN_WAVEFORM_11N)
		shape.distance = 1;
	return shape;
}

/*
 * Adjacent bits go to bins some way apart, and take turns on an axis's more and less reliable bits.
 */
void dot11_interleave(uint16_t *places, size_t count, size_t columns, size_t axis)
{
	for (size_t column = 0; column < columns; column++) {
		size_t turned = (count - column) % axis;

		for (size_t k = column, i = count / columns * column; k < count; i += axis) {
			for (size_t bit = 0; bit < axis; bit++, k += columns) {
				places[k] = (uint16_t)(i + turned);
				turned = turned + 1 < axis ? turned + 1 : 0;
			}
		}
	}
}

/* One bit of a point. */
struct slot {
	unsigned int stream, segment;
	unsigned int point, tone; /* within the segment, before and after the tone mapper */
	unsigned int bit;
};

/* Places bit @k of a stream. The segments take turns, for an axis from each encoder. */
static struct slot find_slot(const struct order_rules *r, const uint16_t *interleaved,
			     unsigned int stream, unsigned int k)
{
	static const unsigned int rotations[WIGLAN_MAX_ANTENNAS] = { 0, 2, 1, 3 };
	const struct symbol_shape *shape = &r->shape;
	unsigned int turn = axis_bits(r->bits, 0) * r->encoders;
	unsigned int points = shape->points / shape->segments, run = points / shape->distance;
	unsigned int at = k / (turn * shape->segments) * turn + k % turn;
	struct slot slot = { stream, k / turn % shape->segments };

	if (shape->columns)
		at = interleaved[at] + (points - rotations[stream] * shape->rotation) * r->bits;
	slot.bit = at % r->bits;
	slot.point = slot.tone = at / r->bits % points;
	if (!shape->columns)
		slot.tone = slot.point % run * shape->distance + slot.point / run;
	return slot;
}

/* DCM inverts every other point of BPSK, conjugates QPSK, and swaps each axis's bits in 16-QAM. */
static uint32_t place_of(const struct order_rules *r, const struct ofdm_layout *layout,
			 struct slot slot, unsigned int duplicate, bool upper)
{
	unsigned int points = r->shape.points / r->shape.segments;
	unsigned int tone = (slot.segment * (1 + r->dcm) + upper) * points + slot.tone;
	unsigned int tones = r->shape.points * (1 + r->dcm);
	unsigned int plane = bit_plane(r->bits, slot.bit ^ (upper && r->bits == 4));
	bool inverted = false;

	if (upper)
		inverted = r->bits == 1 ? (slot.point + points) % 2 : r->bits == 2 && slot.bit;
	if (r->alternating && plane % AXIS_PLANES == 0 && tone >= tones / 2)
		inverted ^= tone % 2;
	return ((slot.stream * WIGLAN_MAX_BITS + plane) * layout->bins +
		layout->data_bins[duplicate * tones + tone]) |
	       (inverted ? PLACE_INVERTED : 0);
}

void order_build(struct bit_order *order, const struct ofdm_layout *layout,
		 const struct order_rules *r)
{
	unsigned int own = r->shape.points * r->bits, axis = axis_bits(r->bits, 0);
	unsigned int duplicates = layout->data_count / (r->shape.points * (1 + r->dcm));
	uint16_t interleaved[MOST_INTERLEAVED] = { 0 };

	order->count = (size_t)own * r->streams;
	order->copies = duplicates * (1 + r->dcm);
	order->inverts = r->dcm || r->alternating;
	if (r->shape.columns)
		dot11_interleave(interleaved, own / r->shape.segments, r->shape.columns, axis);

	/* Each encoder in turn gives each stream the bits of one axis. */
	for (unsigned int stream = 0; stream < r->streams; stream++) {
		for (unsigned int k = 0; k < own; k++) {
			struct slot slot = find_slot(r, interleaved, stream, k);
			unsigned int encoder = k / axis % r->encoders,
				     round = k / axis / r->encoders;
			size_t coded = encoder * (own * r->streams / r->encoders) +
				       (round * r->streams + stream) * axis + k % axis;

			for (unsigned int upper = 0; upper <= r->dcm; upper++)
				for (unsigned int copy = 0; copy < duplicates;
				     copy++, coded += order->count)
					order->places[coded] =
						place_of(r, layout, slot, copy, upper);
		}
	}
}
