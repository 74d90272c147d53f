/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All of the 802.11 in a stream of samples: every format, on every channel, at every width.
 *
 *	samples -> cleaner -> channeliser -> scouts, which open lanes
 *					  -> lanes, each with its receivers -> bursts, in order
 *
 * The channels at the centre always have lanes. A stream that is just one channel needs neither the
 * channeliser nor the scouts. The lanes are made when they are first needed, and then used again.
 */
#ifndef PHY_BAND_BAND_H
#define PHY_BAND_BAND_H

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
	double raster_hz; /* an offset that is a whole number of MHz on the air */
	/* If set, is shown each receiver as it is made. There must then be one thread. */
	void (*adopt)(void *context, struct wiglan_rx *rx);
	void *context;
	bool off_centre;  /* the stream has been tuned, so its DC may be anywhere */
	bool only_centre; /* takes only the channels that the stream's centre is a part of */
};

/* What it points to is valid until the band is used again. */
struct band_burst {
	struct wiglan_burst burst;
	const struct wiglan_rx *rx;
	const struct wiglan_samples *samples; /* of its channel, in which the burst is placed */
	double time_s;			      /* since the stream's first sample */
	double offset_hz;		      /* of its channel, from the stream's centre */
};

struct band_rx;

/* The least rate that a band can take, from @rate_hz up. That is nearly always the same. */
double band_rate_hz(double rate_hz, double clock_hz);

struct band_rx *band_rx_create(const struct band_config *config, struct wiglan_error *err);
void band_rx_destroy(struct band_rx *b);

/*
 * As wiglan_rx_next(), except that the band keeps what it needs of the samples before *@position.
 * Once it has returned 0 without @more, it takes a new stream. It may fail with -ENOMEM.
 */
int band_rx_next(struct band_rx *b, const struct wiglan_samples *in, bool more, size_t *position,
		 struct band_burst *found);

/* Bursts and packets count once. What came to nothing counts on each channel where it did. */
struct wiglan_rx_stats band_rx_stats(const struct band_rx *b);

#endif
