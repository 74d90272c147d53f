/* SPDX-License-Identifier: GPL-2.0 */
/* What the two halves of wiglan-lab papr share: textbook symbols, and the transmitter's bursts. */
#ifndef LAB_EXPERIMENTS_FRONTEND_PAPR_H
#define LAB_EXPERIMENTS_FRONTEND_PAPR_H

#include <wiglan/phy.h>

#include "lab/experiments/frontend/emission.h"
#include "lab/sweep/experiment.h"
#include "papr/efficiency.h"

#define LEVEL_STEP_DB 0.01
#define LEVELS	      2000
#define PIECE_SYMBOLS 500

enum papr_show {
	SHOW_SYMBOLS,
	SHOW_CCDF,
	SHOW_CLIPPING,
	SHOW_BURSTS,
	SHOW_SPECTRUM,
};

enum {
	AMPLIFY_RAPP,
	AMPLIFY_OUTPHASING,
};

struct papr_options {
	int show, method, bits, bins;

	int symbols, search, rounds;
	double share, clip_db;

	int bursts, waveform, amplifier, branch_rate;
	double backoff_db, smoothness, gain_mismatch_db, phase_mismatch_deg;
};

/* Sums, of which each half uses its own. */
struct papr_tally {
	double levels[LEVELS]; /* how often a power over the mean came, from 0 dB up */
	double count;	       /* of those powers, with the ones below the mean */
	double efficiency[AMPLIFIER_CLASSES];
	double signal, error;

	double plain_efficiency, power_cost_db, rounds;
	double clipped, distance_left;

	struct emitted emitted;
	double packets, delivered;
};

void levels_add(struct papr_tally *t, double power);

/* The level in dB that this @share of the powers passed. */
double levels_passed_db(const struct papr_tally *t, double share);

/* Adds a column for each class of amplifier, whose name ends in @suffix. */
void row_classes(json_t *row, const char *suffix, const double *values, double scale);

int symbols_run(const struct papr_options *o, size_t piece, uint64_t seed, struct papr_tally *t,
		struct wiglan_error *err);
void symbols_report(const struct papr_options *o, const struct papr_tally *t, json_t *rows);

int bursts_check(const struct papr_options *o, struct wiglan_error *err);
int bursts_run(const struct papr_options *o, const struct plugin *plugin, uint64_t seed,
	       struct papr_tally *t, struct wiglan_error *err);
void bursts_report(const struct papr_options *o, const struct papr_tally *t, json_t *rows);

#endif
