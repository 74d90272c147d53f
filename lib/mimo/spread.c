// SPDX-License-Identifier: GPL-2.0
/* Spatial spreading and training. */
#include <string.h>

#include "base/util.h"
#include "dsp/planar.h"
#include "mimo/spread.h"

static float dft_angle(size_t row, size_t column, size_t size)
{
	return (float)-TAU * (float)(row * column % size) / (float)size;
}

void mimo_spread(struct wiglan_matrix *mapping, unsigned int antennas, unsigned int streams)
{
	mapping->rows = antennas;
	mapping->columns = streams;
	for (size_t a = 0; a < antennas; a++) {
		for (size_t s = 0; s < streams; s++) {
			struct wiglan_matrix element = matrix_element(mapping, a, s);

			matrix_fill(&element, 0, 0, 1 / sqrtf((float)streams));
			planar.delay(&element, (float)(a * mapping->bins) / 64,
				     dft_angle(a, s, antennas));
		}
	}
}

void mimo_training(struct wiglan_matrix *training, unsigned int antennas, const cf32 *sequence,
		   const uint8_t *mask)
{
	float masked[2 * WIGLAN_MAX_BINS];
	size_t bins = training->bins;

	for (size_t bin = 0; bin < bins; bin++) {
		masked[bin] = crealf(sequence[bin]) * (float)mask[bin];
		masked[bins + bin] = -cimagf(sequence[bin]) * (float)mask[bin];
	}
	training->rows = antennas;
	training->columns = antennas;
	for (size_t a = 0; a < antennas; a++) {
		for (size_t t = 0; t < antennas; t++) {
			struct wiglan_matrix element = matrix_element(training, a, t);

			memcpy(element.values, masked, 2 * bins * sizeof(float));
			planar.delay(&element, 0, dft_angle(a, t, antennas));
		}
	}
}
