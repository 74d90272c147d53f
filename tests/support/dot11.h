/* SPDX-License-Identifier: GPL-2.0 */
/* Bursts of 802.11's OFDM formats, and a channel for them. */
#ifndef SUPPORT_DOT11_H
#define SUPPORT_DOT11_H

#include "support/support.h"

#define CHANNEL_MARGIN 400 /* samples before a burst, and after it */

/* The @mode's width must be set. The caller frees the samples of this and of the next. */
struct wiglan_samples dot11_transmit(enum wiglan_waveform waveform, const struct wiglan_mode *mode,
				     const struct wiglan_packet *packets, size_t count);

struct echoing_channel {
	unsigned int antennas, width_mhz;
	double snr_db;
	uint64_t seed;
};

/* Three Rayleigh taps 50 ns apart on every path, noise, and a carrier offset of 100 kHz. */
struct wiglan_samples through_channel(const struct wiglan_samples *in, struct echoing_channel c);

/* One for each shape, which lasts until the program ends. Its counts start at zero. */
struct wiglan_rx *dot11_receiver(unsigned int antennas, unsigned int width_mhz);

/* Fails unless there is one. */
struct wiglan_burst first_burst(struct wiglan_rx *rx, const struct wiglan_samples *samples);

#endif
