/* SPDX-License-Identifier: GPL-2.0 */
/* A signal analyser on the first antenna of a running station. */
#ifndef LAB_EXPERIMENTS_FRONTEND_TAP_H
#define LAB_EXPERIMENTS_FRONTEND_TAP_H

#include "lab/experiments/frontend/emission.h"
#include "lab/experiments/world.h"

struct tapped {
	struct emitted emitted;
	double power_dbm; /* while it sends */
	double evm_db;	  /* after an equaliser, as a receiver sees it */
};

/* Runs the world for @seconds. Returns false if there is no memory. */
bool tap_station(struct world *w, struct sim_station *station, double seconds,
		 struct tapped *result);

#endif
