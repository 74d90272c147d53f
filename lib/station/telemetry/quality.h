/* SPDX-License-Identifier: GPL-2.0 */
/* How the last data burst was sent and received, bin by bin: a copy, for reports. */
#ifndef STATION_TELEMETRY_QUALITY_H
#define STATION_TELEMETRY_QUALITY_H

#include <wiglan/phy.h>

#include "ofdm/bitload.h"
#include "phy/native/mumimo.h"

/* Arrays are indexed by stream * bins + bin, on the preamble's bins. */
struct usage {
	/* with no table, and no bits if it had one; no streams if there is none */
	struct wiglan_mode mode;
	unsigned int antennas;
	size_t symbol_bits; /* coded */
	bool shared;	    /* it is one member's part of an MU-MIMO burst */
	uint8_t bits[MAX_TONES];
	float amplitudes[MAX_TONES];
};

struct quality {
	struct usage usage;
	float sinr[MAX_TONES];
	float points[2][MAX_TONES]; /* the real and imaginary parts of one symbol */
	float evm[WIGLAN_MAX_ANTENNAS];
};

void usage_record(struct usage *u, const struct wiglan_mode *mode, unsigned int antennas,
		  const struct ofdm_layout *layout);
/* Of data, in bits a second of air time; 0 if there has been no burst. */
double usage_bit_rate(const struct usage *u, const struct ofdm_layout *layout, double rate_hz);
void quality_record(struct quality *q, struct wiglan_rx *rx, const struct wiglan_burst *burst,
		    const struct ofdm_layout *layout);

/* The same for one member of an MU-MIMO burst, which must be the last that @r received. */
void usage_record_mu(struct usage *u, const struct mu_format *mu, size_t member,
		     const struct ofdm_layout *layout);
void quality_record_mu(struct quality *q, struct mu_rx *r, const struct mu_format *mu,
		       size_t member, const struct ofdm_layout *layout);

#endif
