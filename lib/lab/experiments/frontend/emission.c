// SPDX-License-Identifier: GPL-2.0
/* Spectra as rows. */
#include <string.h>

#include "base/util.h"
#include "dsp/oversample.h"
#include "lab/experiments/frontend/emission.h"

#define SPACING (1.0 / OVERSAMPLE_MOST)

void emitted_take(struct emitted *e, const struct power_spectrum *spectrum)
{
	memcpy(e->power, spectrum->power, sizeof(e->power));
	e->segments = (double)spectrum->segments;
}

static struct power_spectrum spectrum_of(const struct emitted *e)
{
	return (struct power_spectrum){ SPECTRUM_BINS, (double *)e->power, (size_t)e->segments };
}

void row_emitted(json_t *row, const char *prefix, const struct emitted *e)
{
	const struct power_spectrum spectrum = spectrum_of(e);
	char column[COLUMN_SIZE];

	snprintf(column, sizeof(column), "%sadjacent_dbc", prefix);
	row_real(row, column, spectrum_adjacent_db(&spectrum, 0.9 * SPACING, SPACING), 1);
	snprintf(column, sizeof(column), "%smask_margin_db", prefix);
	row_real(row, column, spectrum_mask_margin_db(&spectrum, SPACING), 1);
}

void rows_emitted(json_t *rows, const char *column, const struct emitted *e)
{
	const struct power_spectrum spectrum = spectrum_of(e);

	for (size_t i = 0; i < SPECTRUM_BINS; i++) {
		json_t *row = i < json_array_size(rows) ? json_array_get(rows, i) : row_add(rows);
		double offset = ((double)i / SPECTRUM_BINS - 0.5) / SPACING;

		row_real(row, "offset", offset, 4);
		row_real(row, "mask_db", spectrum_mask_db(offset), 1);
		row_real(row, column,
			 power_to_db(e->power[i ^ SPECTRUM_BINS / 2] / spectrum_peak(&spectrum)),
			 1);
	}
}
