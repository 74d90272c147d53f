// SPDX-License-Identifier: GPL-2.0
/* The bits of a field's symbols. */
#include "phy/chain/field.h"

void field_arrange(const struct ofdm_field *f, struct loading *loading)
{
	const uint8_t *is_data = f->layout->is_data, *loaded = f->bit_loading;
	size_t bins = f->layout->bins;
	unsigned int bits = f->bits;

	loading->streams = f->streams;
	for (size_t first = 0; first < f->streams * bins; first += bins)
		for (size_t bin = 0; bin < bins; bin++)
			loading->bits[first + bin] =
				is_data[bin] * (loaded ? loaded[first + bin] : bits);
	if (f->order)
		loading_follow(loading, f->order);
	else
		loading_arrange(loading, f->layout, f->interleaver);
}
