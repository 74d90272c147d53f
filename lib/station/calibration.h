/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Calibrating a running station. Each probe goes out in a slot that the MAC keeps for the purpose.
 * The calibration in force stays until a new one, learnt or loaded, has proved itself. It has to do
 * so again, unasked, when txpower rises above what it was proved at: that is a recheck.
 */
#ifndef STATION_CALIBRATION_H
#define STATION_CALIBRATION_H

#include <jansson.h>

#include "dpd/calibrator.h"
#include "station/predistorter.h"

/* Starts zeroed. */
struct calibration {
	struct calibrator *calibrator;		 /* while one is under way */
	const struct predistorter *predistorter; /* from the first one on */
	bool rechecking;	   /* it is a recheck, which gives way to any command */
	struct card_tuning tuning; /* that it began with */
	bool probing;		   /* a probe's window has yet to come back */
	bool abandoned;		   /* that probe is of a calibration that has been stopped */
	unsigned int failures;	   /* of such windows */

	struct wiglan_error refusal; /* of the last one; empty if it was taken */
	bool measured;		     /* the one in force has these, and was not loaded unchecked */
	struct transmitter_figures before, after;
	struct wiglan_error backoff_reason; /* empty unless it was learnt here, and backs off */

	struct wiglan_error objection; /* of the last recheck; empty unless that failed */
	int32_t objection_cdbm;	       /* the txpower at which it did */

	char *upload; /* the text of a saved calibration, as far as it has come */
	size_t upload_length;
};

struct calibration_request {
	unsigned int parts;
	unsigned int oversampling; /* with 0 it is 2, or 4 if the spectrum needs that */
	float most_backoff_db;
};

int calibration_start(struct calibration *c, const struct predistorter *e,
		      const struct radio *radio, struct calibration_request request,
		      struct wiglan_error *err);
void calibration_release(struct calibration *c);

bool calibration_wants_slot(const struct calibration *c);

/* Sends the next probe, of PROBE_TICKS. Returns whether it has queued a loopback window for it. */
bool calibration_probe(struct calibration *c, struct radio *radio, uint64_t start);

/* Takes that window. Returns true if the predistorter has been given a new correction. */
bool calibration_hear(struct calibration *c, struct predistorter *e,
		      const struct wiglan_samples *loopback);

/*
 * The commands are "calibrate start PARTS OVERSAMPLING [BACKOFF]", "calibrate clear", and for a
 * saved one "calibrate append OFFSET TEXT" until it is all there, and then "calibrate load". After
 * "start" and "load", the report says "running" until there is a verdict.
 */
int calibration_command(struct calibration *c, struct predistorter *e, const struct radio *radio,
			const char *words, struct wiglan_error *err);

json_t *calibration_report(const struct calibration *c, const struct predistorter *e);

#endif
