// SPDX-License-Identifier: GPL-2.0
/* Spatial spreading and training. */
#include "mimo/spread.h"
#include "base/util.h"
#include "dsp/fft.h"

static float dft_angle(size_t row, size_t column, size_t size)
{
	return (float)-TAU * (float)(row * column % size) / (float)size;
}

void mimo_spread(struct wiglan_matrix *mapping, unsigned int antennas, unsigned int streams)
{
	cf32 response[WIGLAN_MAX_BINS];

	mapping->rows = antennas;
	mapping->columns = streams;
	for (size_t a = 0; a < antennas; a++) {
		for (size_t s = 0; s < streams; s++) {
			fft_delay(response, mapping->bins, (float)(a * mapping->bins) / 64,
				  1 / sqrtf((float)streams), dft_angle(a, s, antennas));
			matrix_put(mapping, a, s, response);
		}
	}
}

void mimo_training(struct wiglan_matrix *training, unsigned int antennas, const cf32 *sequence,
		   const uint8_t *mask)
{
	training->rows = antennas;
	training->columns = antennas;
	for (size_t a = 0; a < antennas; a++) {
		for (size_t t = 0; t < antennas; t++) {
			cf32 cover = phasor(dft_angle(a, t, antennas));

			for (size_t bin = 0; bin < training->bins; bin++)
				matrix_set(training, a, t, bin,
					   conjf(sequence[bin]) * cover * (float)mask[bin]);
		}
	}
}
