/* SPDX-License-Identifier: GPL-2.0 */
/* From 802.11 frames behind radiotap headers to a radio's samples, in any format and width that
 * fits. */
#ifndef PHY_INJECTOR_H
#define PHY_INJECTOR_H

#include "phy/sending.h"

struct injection {
	struct sending sending;
	struct wiglan_packet packet; /* within the frame; the caller may move it */
	size_t samples;
	double offset_hz;
	double power_dbm; /* that was asked for, or NAN */
	bool fell_back;	  /* its mode is not the one that was asked for */
};

/*
 * For a radio with so many @antennas. Below 20 MS/s the clock is slowed, as for 802.11p. Above, the
 * rate must be a whole number of MS/s for anything to be sent.
 */
struct injector *injector_create(double rate_hz, unsigned int antennas, struct wiglan_error *err);
void injector_destroy(struct injector *in);

/* Returns false if the @frame has no radiotap header, or a length that cannot be sent. */
bool injector_plan(const struct injector *in, struct wiglan_packet frame, struct injection *plan);

/* @out has the plan's samples and antennas. Another thread may go on planning meanwhile. */
void injector_make(struct injector *in, const struct injection *plan,
		   const struct wiglan_samples *out);

#endif
