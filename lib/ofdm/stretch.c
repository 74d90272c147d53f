// SPDX-License-Identifier: GPL-2.0
/* Sample n of a window is late by rate * (n - middle), so that much of its derivative is added. */
#include "ofdm/stretch.h"
#include "base/util.h"
#include "dsp/planar.h"

void stretch_cancel(struct wiglan_matrix *symbol, float rate)
{
	_Alignas(64) float values[2 * WIGLAN_MAX_FFT];
	struct wiglan_matrix change = { 1, 1, symbol->bins, values };
	int bins = (int)symbol->bins;
	float *real = values, *imag = values + bins, middle = (float)(bins - 1) / 2;
	float scale = rate * (float)TAU / (float)(bins * bins);

	for (size_t a = 0; a < symbol->rows; a++) {
		struct wiglan_matrix row = matrix_element(symbol, a, 0);

		for (int bin = 0; bin < bins; bin++) {
			float slope = scale * (float)(bin < bins / 2 ? bin : bin - bins);

			real[bin] = -slope * row.values[bins + bin];
			imag[bin] = slope * row.values[bin];
		}
		planar.transform(values, &change, FFT_INVERSE);
		for (int n = 0; n < bins; n++) {
			real[n] *= (float)n - middle;
			imag[n] *= (float)n - middle;
		}
		planar.transform(values, &change, FFT_FORWARD);
		matrix_add_scaled(&row, &change, 1);
	}
}
