// SPDX-License-Identifier: GPL-2.0
/* Folds the interleaver and the order of the planes into one table. */
#include "ofdm/loading.h"

void loading_arrange(struct loading *loading, const struct ofdm_layout *layout,
		     interleaver_fn *interleaver)
{
	uint16_t slot_places[MAX_SYMBOL_BITS];
	size_t bins = layout->bins, count = 0;

	for (size_t i = 0; i < layout->data_count; i++) {
		for (size_t stream = 0; stream < loading->streams; stream++) {
			unsigned int bits = loading->bits[stream * bins + layout->data_bins[i]];

			for (unsigned int bit = 0; bit < bits; bit++) {
				size_t plane = stream * WIGLAN_MAX_BITS + bit_plane(bits, bit);

				slot_places[count++] = plane * bins + layout->data_bins[i];
			}
		}
	}

	loading->symbol_bits = count;
	interleaver(loading->places, count);
	for (size_t k = 0; k < count; k++)
		loading->places[k] = slot_places[loading->places[k]];
}

void loading_scatter(const struct loading *loading, int8_t *planes, const int8_t *coded)
{
	size_t count = loading->symbol_bits;

#pragma GCC unroll 8
	for (size_t k = 0; k < count; k++)
		planes[loading->places[k]] = coded[k];
}

/* No restrict here: it would let the compiler build vectors a byte at a time, which is slower. */
void loading_gather(const struct loading *loading, int8_t *coded, const int8_t *planes)
{
	size_t count = loading->symbol_bits;

#pragma GCC unroll 8
	for (size_t k = 0; k < count; k++)
		coded[k] = planes[loading->places[k]];
}
