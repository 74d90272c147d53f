/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What dpd and crosstalk share: a transmitter that is calibrated as the daemon does it, and then
 * sends a burst.
 */
#ifndef LAB_EXPERIMENTS_FRONTEND_CALIBRATED_H
#define LAB_EXPERIMENTS_FRONTEND_CALIBRATED_H

#include "lab/experiments/frontend/emission.h"
#include "lab/experiments/frontend/loopback.h"

enum calibrated_show {
	SHOW_FIGURES,
	SHOW_SPECTRA,
};

struct calibrated {
	const char *scenario;
	int show, oversampling;
	double chain_dbm, most_backoff_db;

	struct scenario air;
	unsigned int parts;
};

struct calibrated_tally {
	struct wiglan_error refusal; /* empty if the calibration was taken */
	struct transmitter_figures before, after;
	double backoff_db, ceiling_dbm;
	struct emitted plain, corrected;
};

extern const char *const calibrated_show_names[];
extern const struct chart calibrated_figures_chart, calibrated_spectra_chart;

/* These take a point whose options start with a struct calibrated. */
int calibrated_prepare(struct point *p, struct wiglan_error *err);
void calibrated_release(struct point *p);
int calibrated_run(const struct point *p, size_t piece, uint64_t seed, void *tally,
		   struct wiglan_error *err);

/* Returns the one row of figures, for more to be added; or NULL after the rows of the spectra. */
json_t *calibrated_report(const struct point *p, const struct calibrated_tally *t, json_t *rows);

#endif
