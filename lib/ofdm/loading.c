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
