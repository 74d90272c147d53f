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

#include "phy/band/config.h"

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
