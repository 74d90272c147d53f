// SPDX-License-Identifier: GPL-2.0
/* Assigning bins to pilots and data. */
#include <stdlib.h>

#include "dsp/fft.h"
#include "ofdm/layout.h"

void layout_add_pilot(struct ofdm_layout *layout, int frequency, float value)
{
	size_t bin = fft_bin(frequency, layout->bins);

	layout->is_used[bin] = 1;
	layout->pilot_bins[layout->pilot_count] = (uint16_t)bin;
	layout->pilot_values[layout->pilot_count++] = value;
}

void layout_add_data(struct ofdm_layout *layout, int frequency)
{
	size_t bin = fft_bin(frequency, layout->bins);

	if (layout->is_used[bin] && !layout->is_data[bin])
		return;
	layout->is_used[bin] = 1;
	layout->is_data[bin] = 1;
	layout->data_bins[layout->data_count++] = (uint16_t)bin;
}

void layout_fill_beyond(struct ofdm_layout *layout, int hole, int edge)
{
	layout->data_count = 0;
	for (int frequency = -edge; frequency <= edge; frequency++)
		if (abs(frequency) > hole)
			layout_add_data(layout, frequency);
}
