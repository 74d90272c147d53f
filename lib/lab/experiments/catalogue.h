/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The experiments that wiglan-lab offers. Each is a file in or below this folder, and is listed
 * twice: here and in catalogue.c.
 */
#ifndef LAB_EXPERIMENTS_CATALOGUE_H
#define LAB_EXPERIMENTS_CATALOGUE_H

#include "lab/sweep/experiment.h"

extern const struct experiment adaptive_experiment;
extern const struct experiment ber_experiment;
extern const struct experiment budget_experiment;
extern const struct experiment capacity_experiment;
extern const struct experiment crosstalk_experiment;
extern const struct experiment dpd_experiment;
extern const struct experiment figures_experiment;
extern const struct experiment grid_experiment;
extern const struct experiment isolation_experiment;
extern const struct experiment jsps_experiment;
extern const struct experiment link_experiment;
extern const struct experiment loading_experiment;
extern const struct experiment network_experiment;
extern const struct experiment papr_experiment;
extern const struct experiment transmitter_experiment;

/* In the order in which --help shows them, and ended by NULL. */
extern const struct experiment *const catalogue[];

/* @e points to a pointer. */
#define for_each_experiment(e) for (const struct experiment *const *e = catalogue; *e; e++)

/* Returns NULL if no experiment has that name. */
const struct experiment *catalogue_find(const char *name);

#endif
