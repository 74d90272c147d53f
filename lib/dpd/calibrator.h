/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Learning a transmitter's correction through its loopback. It is a state machine without I/O: it
 * gives a probe, is given what the loopback heard of it, and so on until it has a verdict.
 */
#ifndef DPD_CALIBRATOR_H
#define DPD_CALIBRATOR_H

#include <wiglan/error.h>

#include "dpd/state.h"

/* The loopback's gain should give back the DACs' own level, less this. */
#define CALIBRATOR_HEADROOM_DB 3

#define CALIBRATOR_USUAL_BACKOFF_DB 6 /* at the most */

/* Returns NULL if there is no memory. */
struct calibrator *calibrator_create(const struct calibration_setup *setup);
void calibrator_destroy(struct calibrator *c);

/* Before the first probe: nothing is to be learnt, and @correction is judged as if it had been. */
void calibrator_give(struct calibrator *c, const struct correction *correction);

/* The samples a tick of the next probe, and of the loopback's window on it. */
unsigned int calibrator_probe_oversampling(const struct calibrator *c);
unsigned int calibrator_window_oversampling(const struct calibrator *c);

/* Writes the next probe, of PROBE_TICKS. It may be asked for again. */
void calibrator_probe(struct calibrator *c, const struct wiglan_samples *out);

/* Returns 1 if it wants another probe, 0 if @found is good, or an error if nothing is. */
int calibrator_hear(struct calibrator *c, const struct wiglan_samples *loopback,
		    struct wiglan_error *err);

/*
 * After a refusal for the spectrum: a new calibrator, to try again with twice the oversampling.
 * Returns NULL if that could not help, or if there is no memory.
 */
struct calibrator *calibrator_create_wider(const struct calibrator *c);

/* Says why what was learnt backs off. The text is empty if it does not. */
void calibrator_explain_backoff(const struct calibrator *c, struct wiglan_error *reason);

#endif
