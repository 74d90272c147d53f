/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A numerology: the size of the FFT, the cyclic prefix, and which bins carry data and pilots.
 *
 * The first layout of a burst also gives its preamble, of two fields. The short training repeats
 * every quarter of a symbol, for detection and a coarse frequency. The long training is a guard and
 * then one symbol twice, for timing, a fine frequency, the noise and the channel. A layout without
 * short periods has neither.
 */
#ifndef OFDM_LAYOUT_H
#define OFDM_LAYOUT_H

#include "base/util.h"
#include "dsp/kernels.h"

#define OFDM_MAX_PILOTS	       32
#define OFDM_MAX_SHORT_PERIODS 16

struct ofdm_layout {
	unsigned int bins;
	unsigned int prefix; /* samples */
	unsigned int short_periods;
	unsigned int long_guard; /* samples, at most @bins */
	float bin_amplitude;	 /* of a point of unit power, relative to full scale */
	float phase_walk;	 /* the phase noise that tracking allows for, in radians a symbol */

	unsigned int data_count;
	unsigned int pilot_count;
	uint16_t data_bins[WIGLAN_MAX_FFT]; /* from the lowest frequency up */
	uint16_t pilot_bins[OFDM_MAX_PILOTS];
	float pilot_values[OFDM_MAX_PILOTS];
	uint8_t is_data[WIGLAN_MAX_FFT];
	uint8_t is_used[WIGLAN_MAX_FFT]; /* for data or a pilot */

	cf32 short_training[WIGLAN_MAX_BINS];
	cf32 long_training[WIGLAN_MAX_BINS]; /* of magnitude 1 on every used bin */
};

/* The largest FFT of a burst that starts with @bins: 802.11ax goes on with four times as many. */
static inline unsigned int layout_most_bins(unsigned int bins)
{
	return CLAMP(4 * bins, WIGLAN_MAX_BINS, WIGLAN_MAX_FFT);
}

void layout_add_pilot(struct ofdm_layout *layout, int frequency, float value);

/* Gives data the next bin, unless it is a pilot. */
void layout_add_data(struct ofdm_layout *layout, int frequency);

/* Gives data every bin beyond @hole and up to @edge on either side, except the pilots. */
void layout_fill_beyond(struct ofdm_layout *layout, int hole, int edge);

static inline void layout_fill_data(struct ofdm_layout *layout, int edge)
{
	layout_fill_beyond(layout, 0, edge);
}

static inline bool layout_has_preamble(const struct ofdm_layout *layout)
{
	return layout->short_periods;
}

static inline size_t layout_period(const struct ofdm_layout *layout)
{
	return layout->bins / 4;
}

static inline size_t layout_short_samples(const struct ofdm_layout *layout)
{
	return layout->short_periods * layout_period(layout);
}

static inline size_t layout_long_samples(const struct ofdm_layout *layout)
{
	return layout_has_preamble(layout) ? layout->long_guard + 2 * (size_t)layout->bins : 0;
}

static inline size_t layout_symbol_samples(const struct ofdm_layout *layout)
{
	return layout->prefix + layout->bins;
}

/* Where a symbol starts, if so many @symbols with the layout's prefix follow the preamble first. */
static inline size_t layout_symbol_start(const struct ofdm_layout *layout, size_t symbols)
{
	return layout_short_samples(layout) + layout_long_samples(layout) +
	       symbols * layout_symbol_samples(layout);
}

/* The length of a burst of so many @symbols, with the half sample that windowing adds. */
static inline size_t layout_burst_samples(const struct ofdm_layout *layout, size_t symbols)
{
	return layout_symbol_start(layout, symbols) + 1;
}

#endif
