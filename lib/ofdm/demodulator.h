/* SPDX-License-Identifier: GPL-2.0 */
/* From samples to the bins of each antenna, with DC, carrier offset and clock drift taken out. */
#ifndef OFDM_DEMODULATOR_H
#define OFDM_DEMODULATOR_H

#include "ofdm/sync.h"
#include "ofdm/track.h"

struct demodulator {
	const struct ofdm_layout *layout;
	const struct wiglan_samples *in;
	struct fft forward;
	struct sync_result sync;
	cf32 carrier[WIGLAN_MAX_BINS];
	struct tracker tracker;

	int64_t reference; /* the FFT window at which the channel estimate holds */
	int64_t last;	   /* where the last window would have been without drift */
	int64_t next;
};

void demodulator_init(struct demodulator *d, struct pool *pool, const struct ofdm_layout *layout,
		      unsigned int antennas);

/* Sets what to take out. The bins are scaled so that they have about unit power. */
void demodulator_tune(struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync);

/*
 * Transforms the window at @first into a row for each antenna, valid until the next call. The
 * carrier offset is taken out within the window, but not the phase at which the window starts.
 */
const cf32 *demodulator_spectra(struct demodulator *d, int64_t first);

/* Starts tracking after the long training, whose first FFT window was at @window. */
void demodulator_start(struct demodulator *d, int64_t window, const struct wiglan_matrix *channel,
		       const struct wiglan_matrix *noise);

/* Writes the next symbol as one column. */
void demodulator_symbol(struct demodulator *d, struct wiglan_matrix *symbol);

/* The carrier offset over the burst so far, in radians a sample. */
double demodulator_cfo(const struct demodulator *d);

#endif
