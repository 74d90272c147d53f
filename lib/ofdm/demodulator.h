/* SPDX-License-Identifier: GPL-2.0 */
/* From samples to the bins of each antenna, without DC, images, carrier offset and clock drift. */
#ifndef OFDM_DEMODULATOR_H
#define OFDM_DEMODULATOR_H

#include "ofdm/imbalance.h"
#include "ofdm/leakage.h"
#include "ofdm/steady.h"
#include "ofdm/sync.h"

/* How much is allowed for. Each includes the one before, and takes longer. */
enum care {
	CARE_PLAIN,
	CARE_STEADY, /* for a rough radio: see radios.h and steady.h */
	CARE_MOVING, /* for a channel that moves within the burst */
};

struct demodulator {
	const struct ofdm_layout *layout; /* of the preamble */
	const struct wiglan_samples *in;
	struct sync_result sync;
	cf32 carrier[WIGLAN_MAX_FFT];
	float carrier_planes[2 * WIGLAN_MAX_FFT];
	bool retunes;
	bool unstretches; /* the caller may set it, for the rest of a burst: see stretch.h */
	float residual;	  /* the offset that @carrier takes out beyond @sync's */
	enum care care;	  /* set before a burst */
	struct tracker tracker;
	struct steadier steadier;
	struct imbalance imbalance; /* it lasts from burst to burst, if a waveform has it learn */
	struct leakage leakages[WIGLAN_MAX_FFT / 64 + 1]; /* by the size of FFT, over 64 */

	unsigned int bins, prefix; /* of the coming symbols */
	int64_t earlier;	   /* their windows lie so much further from the symbols' ends */

	/* All are places of FFT windows, as they would be without drift. */
	int64_t reference; /* the start of that at which the channel estimate holds */
	int64_t origin;	   /* the end of the preamble's last */
	int64_t last;	   /* the start of that which the tracker saw last */
	int64_t end;	   /* the end of the last so far */
};

void demodulator_init(struct demodulator *d, const struct ofdm_layout *layout);

/*
 * Sets what to take out, and goes back to the preamble's numerology. The bins are scaled so that
 * they have about unit power.
 */
void demodulator_tune(struct demodulator *d, const struct wiglan_samples *in,
		      const struct sync_result *sync);

/*
 * Transforms the window at @first into a column with a row for each antenna. The carrier offset is
 * taken out within the window, but not the phase at which the window starts.
 */
void demodulator_spectra(struct demodulator *d, int64_t first, struct wiglan_matrix *spectra);

/* Starts tracking after the long training, whose first FFT window was at @window. */
void demodulator_start(struct demodulator *d, int64_t window, const struct wiglan_matrix *channel,
		       const struct wiglan_matrix *noise);

/* Without a preamble: starts tracking at the symbol that gave the channel, which comes next. */
void demodulator_start_at_symbol(struct demodulator *d, int64_t window,
				 const struct wiglan_matrix *channel,
				 const struct wiglan_matrix *noise);

/* The part of an extra prefix that goes to early paths. The rest is for late ones. */
static inline int64_t extra_prefix_before(int64_t extra)
{
	return extra / 4;
}

/* From the next symbol on. */
void demodulator_set_numerology(struct demodulator *d, unsigned int bins, size_t prefix);

/* From here on, takes out the offset that the pilots show. A long symbol's bins would leak by it.
 * The leakage by phase noise is taken out too, if the pilots have only one pattern.
 */
void demodulator_retune(struct demodulator *d);

/* Writes the next symbol as one column. */
void demodulator_symbol(struct demodulator *d, struct wiglan_matrix *symbol);

/* The same for a symbol without pilots, by the phase and the delay that were predicted. */
void demodulator_coast(struct demodulator *d, struct wiglan_matrix *symbol);

#define MOST_IN_HINDSIGHT 28 /* symbols */

/* Takes @count symbols, and corrects each by what the pilots of all of them have shown. */
void demodulator_symbols(struct demodulator *d, struct wiglan_matrix *symbols, size_t count);

/* The carrier offset over the burst so far, in radians a sample. */
double demodulator_cfo(const struct demodulator *d);

#endif
