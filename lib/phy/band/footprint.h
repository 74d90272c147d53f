/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where a burst lies in time and frequency, and how well it was heard. A wide burst is heard on
 * each channel within it too, and any burst may leave ghosts beside it. Only the best is reported.
 */
#ifndef PHY_BAND_FOOTPRINT_H
#define PHY_BAND_FOOTPRINT_H

#include <wiglan/phy.h>

/* Receivers that hear one burst place its start within this of each other. */
#define SAME_START_S 2e-6
#define NEAR_START_S 8e-6 /* even if its antennas were not recorded in step */

/* With a width of 0 it stands for no burst. */
struct footprint {
	double start_s, end_s;
	double offset_hz, width_hz; /* of its receiver */
	float level_dbfs, snr_db, cfo_hz;
	uint32_t intact; /* packets */
	uint32_t fcs;	 /* of the last of those */
	bool too_wide;	 /* for its receiver */
	bool dsss;
};

struct footprint footprint_of(const struct wiglan_burst *burst, double start_s, double offset_hz,
			      double rate_hz);

/* Whether @f is only a lesser view of @other, or a ghost of it. */
bool footprint_is_eclipsed(const struct footprint *f, const struct footprint *other);

#endif
