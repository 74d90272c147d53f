/* SPDX-License-Identifier: GPL-2.0 */
/* The radiotap header that goes before an 802.11 frame, as radiotap.org defines it. */
#ifndef IO_CAPTURE_RADIOTAP_H
#define IO_CAPTURE_RADIOTAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RADIOTAP_MAX_BYTES 64

/* Which field tells how the frame is sent. */
enum radiotap_format {
	RADIOTAP_RATE,
	RADIOTAP_HT,
	RADIOTAP_VHT,
	RADIOTAP_HE,
};

enum radiotap_he_format {
	RADIOTAP_HE_SINGLE_USER,
	RADIOTAP_HE_EXTENDED_RANGE,
	RADIOTAP_HE_MULTI_USER,
	RADIOTAP_HE_TRIGGER_BASED,
};

/* What the HE fields have beyond the others. */
struct radiotap_he {
	enum radiotap_he_format format;
	unsigned int guard_ns, ltf_size, ltf_symbols; /* 0 if unknown */
	unsigned int unit_tones;		      /* 0 for the whole width */
	unsigned int unit_index;
	unsigned int bss_color, spatial_reuse, txop, station_id;
	unsigned int padding_factor;
	unsigned int sig_b_mcs;
	bool sig_b_dcm, dcm, uplink, beam_change;
};

/* A rate, a frequency or a clock of zero is unknown. */
struct radiotap {
	uint64_t time_us; /* TSFT: when the first bit of the MPDU came, after the preamble */
	double rate_mbps;
	double freq_mhz;
	double clock_mhz; /* 10 and 5 are the half and the quarter rate of 20 */
	double signal_dbm, noise_dbm;
	double power_dbm; /* to send with, or NAN */

	enum radiotap_format format;
	unsigned int mcs, streams; /* 802.11n's MCS tells its streams itself */
	unsigned int stbc_streams; /* that the space-time code adds */
	unsigned int width_mhz;
	int side; /* -1 or 1 for the lower or the upper half of a channel that is twice as wide */
	unsigned int group_id, partial_aid;
	struct radiotap_he he;
	uint32_t ampdu_reference; /* the same for the frames of one A-MPDU */

	bool has_fcs; /* at the end of the frame */
	bool bad_fcs;
	bool dsss, short_preamble;
	bool short_guard, ldpc, greenfield;
	bool beamformed, ldpc_extra, ambiguous, no_txop_sleep;
	bool aggregated, last_in_ampdu;
};

/* Returns the length of the header. */
size_t radiotap_write(uint8_t *out, const struct radiotap *header);

/*
 * Takes what bears on sending: the FCS, the power, the A-MPDU, and the rate or the MCS with its
 * options. Returns the length, or 0 if it is no header.
 */
size_t radiotap_read(const uint8_t *in, size_t length, struct radiotap *header);

#endif
