/* SPDX-License-Identifier: GPL-2.0 */
/* What a calibrator and its steps share. */
#ifndef DPD_STATE_H
#define DPD_STATE_H

#include "dpd/correction.h"
#include "dpd/mask_meter.h"

struct calibration_setup {
	unsigned int parts; /* that may be corrected; those without a flaw are left out */
	unsigned int chains, oversampling;
	float amplitude; /* of full scale on a chain, in square roots of milliwatts */
	/* The most that the loopback can do, if that is more. The mask is watched at this rate. */
	unsigned int widest_oversampling;
	float most_backoff_db; /* by which the drive may be lowered */
	struct burst_shape shape;
	bool may_widen; /* the caller will try calibrator_create_wider() after a refusal */
};

/* What follows a probe that has been heard. */
enum calibration_course {
	COURSE_ON,
	COURSE_REPEAT,
	COURSE_NEXT_STEP, /* its other rounds are left out */
	COURSE_REFIT,	  /* all that depends on the ceiling */
	COURSE_END,
};

struct calibrator {
	struct pool pool;
	struct calibration_setup setup;
	const struct calibration_step *step;
	size_t round; /* within the step */
	struct probe probe;
	struct mask_meter meter;
	struct corrector corrector;
	struct limiter limiter; /* for the probes */
	cf32 *sent, *heard;
	cf32 *branches;			 /* with outphasing: a window on each, and their mean */
	cf32 gains[WIGLAN_MAX_ANTENNAS]; /* from each DAC to the loopback, for small signals */

	struct correction found;
	enum calibration_course course;
	unsigned int ceilings_tried;
	float ceiling_db; /* the last of those, under the highest output */
	float backoff_db;
	double evm_before_step_db; /* if the back-off has just been raised; else NAN */
	double full_drive_evm_db;  /* with the correction, if it has backed off */
	bool backoff_settled;	   /* more of it has been found not to help */
	bool given;		   /* the correction was not learnt here, and is only judged */
	bool knows_mask;	   /* that has been measured without a correction */
	bool spoils_spectrum;	   /* the correction is refused for that */
	struct transmitter_figures before, after; /* with no correction, and with that one */

	/* One that does no harm, while a lower ceiling is tried for a better spectrum. */
	struct {
		struct correction found; /* without parts if there is none */
		struct transmitter_figures after;
	} reserve;
};

#endif
