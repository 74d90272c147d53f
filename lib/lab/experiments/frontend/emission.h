/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What an amplifier's output looks like against 802.11a's mask, with channels one sample rate
 * apart.
 */
#ifndef LAB_EXPERIMENTS_FRONTEND_EMISSION_H
#define LAB_EXPERIMENTS_FRONTEND_EMISSION_H

#include "dsp/spectrum.h"
#include "lab/sweep/experiment.h"

/* Of a spectrum that was taken at OVERSAMPLE_MOST times the sample rate. */
#define SPECTRUM_BINS 512

struct emitted {
	double power[SPECTRUM_BINS], segments;
};

void emitted_take(struct emitted *e, const struct power_spectrum *spectrum);

/*
 * Adds the adjacent channel's power and the margin under the mask, in columns that start with
 * @prefix.
 */
void row_emitted(json_t *row, const char *prefix, const struct emitted *e);

/*
 * Fills in a row for each bin, with its density in @column. It adds the rows if there are none yet.
 */
void rows_emitted(json_t *rows, const char *column, const struct emitted *e);

#endif
