/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The jsps waveform, after Kleider, Ma and Smith, "OFDM Transmitter and Receiver Performance
 * Improvements for Small Form Factor SDR Hand-Held Radios". It has no preamble. Every symbol is
 *
 *	sequence[d] + rotation[d] * data
 *
 * for whichever d gives the best envelope. The sequences have low peaks and hold the pilots, and a
 * receiver finds d, the time and the frequency by looking for them. Documentation/jsps.md has more.
 */
#ifndef PHY_JSPS_JSPS_H
#define PHY_JSPS_JSPS_H

#include "phy/native/header.h"

#define JSPS_BINS      256
#define JSPS_GUARD     15
#define JSPS_SYMBOL    (JSPS_GUARD + JSPS_BINS)
#define JSPS_EDGE      96
#define JSPS_DATA_BINS 176
#define JSPS_PILOTS    16
#define JSPS_SEQUENCES 16

/* Shares of the power. The rest is the sequence on the data bins. */
#define JSPS_DATA_SHARE	 0.7f
#define JSPS_PILOT_SHARE 0.1f
/* Of a whole symbol, whose data points have unit power. */
#define JSPS_SYMBOL_POWER (JSPS_DATA_BINS / JSPS_DATA_SHARE)

#define JSPS_HEADER_BYTES 10 /* with its CRC */
#define JSPS_HEADER_TAIL  8  /* zero bits, which fill the symbol */

/* Where the pilots lie, and the sequences that go with them. All is from the lowest bin up. */
struct jsps_plan {
	int pilots[JSPS_PILOTS];
	const char *signs;
	bool equal_power;
	const char *phases[JSPS_SEQUENCES]; /* on the data bins, as digits of 32nds of a turn */
};

extern const struct jsps_plan jsps_optimised_plan, jsps_uniform_plan;

/* A plan on every bin. A rotation is 1 where there is no data. */
struct jsps_sequences {
	cf32 sequence[JSPS_SEQUENCES][JSPS_BINS];
	cf32 rotation[JSPS_SEQUENCES][JSPS_BINS];
};

int jsps_layout(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
		struct wiglan_error *err);
void jsps_sequences_init(struct jsps_sequences *s, const struct ofdm_layout *layout,
			 const struct wiglan_phy_config *config);

/*
 * The least-squares estimate of 16 taps, from 16 @pilots: the share that one @pilot's channel has
 * in the channel at @frequency.
 */
cf32 jsps_interpolation(const int *pilots, size_t pilot, int frequency);

static inline const struct jsps_plan *jsps_plan(const struct wiglan_phy_config *config)
{
	return config->uniform_pilots ? &jsps_uniform_plan : &jsps_optimised_plan;
}

/* The symbols of a payload. */
size_t jsps_payload_symbols(const struct ofdm_layout *layout, const struct header *header);

/* The header's JSPS_HEADER_BYTES. They also say whether the payload is @interleaved over time. */
void jsps_pack_header(uint8_t *bytes, const struct header *header, bool interleaved);
enum rx_outcome jsps_unpack_header(const struct ofdm_layout *layout, const uint8_t *bytes,
				   struct header *header, bool *interleaved);

#endif
