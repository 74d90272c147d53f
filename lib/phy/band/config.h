/* SPDX-License-Identifier: GPL-2.0 */
/* What a band is told about its stream, and what is to be looked for in that. */
#ifndef PHY_BAND_CONFIG_H
#define PHY_BAND_CONFIG_H

#include <math.h>

#include <wiglan/phy.h>

#define BAND_CLOCK_HZ	    20e6
#define BAND_CHANNEL_BINS   64	 /* that 20 MHz has, but in 802.11ax */
#define BAND_OCCUPANCY	    0.89 /* of a channel's width, that a stream must hold: 57 bins of 64 */
#define BAND_MOST_RECEIVERS 96	 /* for OFDM: one for each channel and width that is open */
#define BAND_MOST_RATE_HZ   640e6

struct band_config {
	/* With the stream's rate. Its waveform is 802.11b for that alone, and any other for all. */
	struct wiglan_phy_config phy;
	enum wiglan_format format;
	double clock_hz; /* OFDM's at 20 MHz. At any but BAND_CLOCK_HZ there is one channel of it */
	double middle_hz; /* of the recorded band, if the stream has been tuned away from that */
	double raster_hz; /* from band_raster_hz() */
	/* If set, is shown each receiver as it is made. */
	void (*adopt)(void *context, struct wiglan_rx *rx);
	void *context;
	bool off_centre;  /* the stream has been tuned, so its DC may be anywhere */
	bool only_centre; /* takes only the channels that the stream's centre is a part of */
};

/* The offset of a channel at 2.4 GHz from a carrier, which may be 0 if it is unknown. */
static inline double band_raster_hz(double freq_hz)
{
	return freq_hz ? remainder(2412e6 - freq_hz, 5e6) : 0;
}

#endif
