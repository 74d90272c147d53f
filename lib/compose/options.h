/* SPDX-License-Identifier: GPL-2.0 */
/* What a user may say about the bursts that are to be made, and the transmitter that this means. */
#ifndef COMPOSE_OPTIONS_H
#define COMPOSE_OPTIONS_H

#include <wiglan/phy.h>

#include "config/keys.h"

#define BURST_KEY_COUNT 26

/* Numbers that were not given are KEY_AUTO or NAN. A word is its place among its key's. */
struct burst_options {
	int waveform, oversample, gap_samples, scrambler, mcs, guard, fec;
	int width, ppdu, ltf, color, preamble;
	int antennas, mimo, streams, bits, code, aggregate, bins, prefix_samples, window_samples;
	int papr, pilots, selection;
	double bitrate;
	bool dcm;
};

extern const struct key burst_keys[BURST_KEY_COUNT + 1];

/*
 * Refuses an option that the waveform does not obey, and a rate or an MCS that it lacks. The rest
 * is for wiglan_tx_create() and wiglan_tx_samples() to refuse.
 */
int burst_options_choose(const struct burst_options *given, struct wiglan_phy_config *phy,
			 struct wiglan_mode *mode, struct wiglan_error *err);

#endif
