/* SPDX-License-Identifier: GPL-2.0 */
/* The tones of a burst's own trainings and data, from 802.11n on. */
#ifndef PHY_DOT11_TONES_H
#define PHY_DOT11_TONES_H

#include "phy/dot11/ppdu.h"

struct tone_plan {
	struct ofdm_layout layout;
	/* The LTF, on its own FFT. That of 802.11ax may have a bin for every second or fourth tone.
	 */
	unsigned int training_bins;
	float training[WIGLAN_MAX_FFT];
	/* Each stream's pattern moves on by a pilot with each symbol. NULL for 802.11a's pilots. */
	const char *pilots[WIGLAN_MAX_ANTENNAS];
	unsigned int pilot_period; /* symbols */
};

void tone_plan_init(struct tone_plan *plan, const struct ppdu *p);

/* A stream's pilot in a @symbol of the data, before the polarity. */
float tone_plan_pilot(const struct tone_plan *plan, size_t stream, size_t pilot, size_t symbol);

/* The LTF's bin on which a pilot lies, or -1. */
long tone_plan_training_bin(const struct tone_plan *plan, size_t pilot);

/*
 * What a stream is multiplied by in one of @count LTFs: the matrix P. 802.11ac and ax give the
 * pilots' tones the first stream's factor on every stream.
 */
cf32 training_factor(size_t stream, size_t training, size_t count);

#endif
