/* SPDX-License-Identifier: GPL-2.0 */
/* What IEEE 802.11 allows a burst of each mode. The wiglan waveform borrows the limits. */
#ifndef MEASURE_LIMITS_H
#define MEASURE_LIMITS_H

#include "measure/measurement.h"

#define FLATNESS_ABOVE_DB 4

struct limits {
	double evm_db; /* rms, but in 802.11b the peak */
	double cfo_hz, clock_ppm;
	double leakage_db;
};

extern const char *const test_names[TEST_COUNT];

/* Where the carrier is unknown, they are those of the band that allows most. */
struct limits limits_of(const struct measurement *m);

/* In dBr, at an offset from the channel's centre. */
double limit_mask_db(const struct measurement *m, double offset_hz);

/* Flatness is against the mean of the inner tones, and the others may lie lower. */
bool limit_is_inner_tone(const struct measurement *m, int frequency);
double limit_flatness_below_db(const struct measurement *m, int frequency);

/* How far the figure that counts lies below its limit. */
double limit_evm_margin_db(const struct measurement *m);

/* Has a bit for each test that fails. A figure that the recording cannot show fails none. */
unsigned int limits_failed(const struct measurement *m);

#endif
