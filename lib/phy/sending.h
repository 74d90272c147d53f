/* SPDX-License-Identifier: GPL-2.0 */
/* How to send an 802.11 frame that comes behind a radiotap header. */
#ifndef PHY_SENDING_H
#define PHY_SENDING_H

#include <wiglan/phy.h>

#include "io/capture/radiotap.h"

struct sending {
	struct wiglan_mode mode;
	enum wiglan_waveform waveform;
	unsigned int antennas;
};

/*
 * Takes the mode that the @header asks for. @clock is the sample rate over the usual one, by which
 * the rates scale. As in mac80211, a mode that does not exist, or none, gives way to 6 Mb/s; the
 * result is then false if one was asked for. A mode that needs more than so many @antennas loses
 * its space-time code first, and one that is too wide is sent at @widest_mhz if it exists there.
 */
bool sending_from_radiotap(struct sending *s, const struct radiotap *header, double clock,
			   unsigned int antennas, unsigned int widest_mhz);

#endif
