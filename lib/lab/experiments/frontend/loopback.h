/* SPDX-License-Identifier: GPL-2.0 */
/* One transmitter on the bench: the daemon's own calibration, on a front end without an air. */
#ifndef LAB_EXPERIMENTS_FRONTEND_LOOPBACK_H
#define LAB_EXPERIMENTS_FRONTEND_LOOPBACK_H

#include "dpd/calibrator.h"
#include "lab/sweep/experiment.h"
#include "sim/channel/frontend.h"

struct loopback {
	struct frontend *frontend;
	const struct radio_config *radio;
	double rate_hz;
	double chain_dbm; /* what each amplifier would send if it were linear */
	int delay_ticks;  /* of the loopback */
	uint64_t seed;
	double most_backoff_db;
};

/* Of full scale on a chain, in square roots of milliwatts. */
float loopback_amplitude(const struct loopback *l);

/* Sends cs16 @samples through the DACs, which leave their rounding in them. */
struct emission loopback_emit(const struct loopback *l, const struct wiglan_samples *samples,
			      unsigned int oversampling);

/* Sends the next probe, and returns what calibrator_hear() does. */
int loopback_step(struct loopback *l, struct calibrator *c, struct wiglan_error *err);

/* Takes all the steps. Even after a failure, *@c is the caller's to destroy. */
int loopback_calibrate(struct loopback *l, unsigned int parts, unsigned int oversampling,
		       struct calibrator **c, struct wiglan_error *err);

/* Refuses what a point's @scenario says of anything that the loopback does not pass through. */
int loopback_check_scenario(const struct point *p, const struct scenario *scenario,
			    struct wiglan_error *err);

#endif
