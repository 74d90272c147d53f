/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A lane that fills the band goes ahead of the others. An intact burst of 16-QAM or more there
 * leaves no room for any other, so they and the scouts are given only the gaps between such bursts.
 */
#ifndef PHY_BAND_LEAD_H
#define PHY_BAND_LEAD_H

#include "phy/band/supply.h"

/* Starts zeroed, for each stream. */
struct lead {
	double fenced_s; /* the start of the last burst that the others have been stopped at */
	double passed_s; /* the end of the last that they have passed over */
};

/*
 * Brings the other lanes on by a step, once they have searched all that they had. Returns 1, or 0
 * if they must wait for more of the stream, or -ENOMEM.
 */
int lead_bring_on(struct lead *lead, struct lanes *l);

#endif
