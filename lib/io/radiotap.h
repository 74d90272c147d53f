/* SPDX-License-Identifier: GPL-2.0 */
/* The radiotap header that goes before an 802.11 frame, as radiotap.org defines it. */
#ifndef IO_RADIOTAP_H
#define IO_RADIOTAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RADIOTAP_MAX_BYTES 32

/* A rate, a frequency or a width of zero is unknown. */
struct radiotap {
	uint64_t time_us;
	bool has_fcs; /* at the end of the frame */
	bool bad_fcs;
	double rate_mbps;
	double freq_mhz, width_mhz;
	double signal_dbm, noise_dbm;
};

/* Returns the length of the header. */
size_t radiotap_write(uint8_t *out, const struct radiotap *header);

#endif
