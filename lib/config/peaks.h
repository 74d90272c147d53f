/* SPDX-License-Identifier: GPL-2.0 */
/* The words for peak reduction and for jsps, which settings and command lines share. */
#ifndef CONFIG_PEAKS_H
#define CONFIG_PEAKS_H

enum pilot_layout {
	PILOTS_OPTIMISED,
	PILOTS_UNIFORM,
};

enum selection {
	SELECT_PEAK,
	SELECT_DISTORTION,
	SELECT_NONE,
};

/* The first is indexed by enum wiglan_papr. */
extern const char *const papr_names[], *const pilot_names[], *const selection_names[];

/* For struct wiglan_phy_config. The limiter stands for an amplifier at a usual back-off. */
static inline float selection_limiter_db(enum selection selection)
{
	return selection == SELECT_DISTORTION ? 6 : 0;
}

#endif
