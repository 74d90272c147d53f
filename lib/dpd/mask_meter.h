/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A transmitter's margin under the spectral mask, as its own loopback shows it. The probes are OFDM
 * symbols, since a correction also acts on their skirts, where the other probes have no tones.
 */
#ifndef DPD_MASK_METER_H
#define DPD_MASK_METER_H

#include "dpd/probe.h"
#include "dsp/spectrum.h"

struct mask_meter {
	unsigned int chains, oversampling; /* of the loopback */
	struct fft symbol;		   /* at OVERSAMPLE_MOST, where its peaks show */
	cf32 *rows;
	struct power_spectrum spectra[WIGLAN_MAX_ANTENNAS];
	double noise[WIGLAN_MAX_ANTENNAS]; /* the loopback's own, in a bin of one segment */
	bool noisy; /* at the last reading, that noise was well above the mask's floor */
};

void mask_meter_init(struct mask_meter *m, struct pool *pool, unsigned int chains,
		     unsigned int oversampling);

/* Fills @signal, of PROBE_TICKS. */
void mask_meter_make(struct mask_meter *m, const struct wiglan_samples *signal,
		     struct probe_level level, uint64_t seed);

/* Adds the loopback's samples of a probe. Returns false if they reach full scale. */
bool mask_meter_hear(struct mask_meter *m, const struct wiglan_samples *loopback);

void mask_meter_forget(struct mask_meter *m);

/* The probes that have been heard were too weak to distort. They are then forgotten. */
void mask_meter_take_noise(struct mask_meter *m);

/* Sets the worst chain's margin and adjacent channel; NAN if the loopback is too narrow for them.
 */
void mask_meter_read(struct mask_meter *m, struct transmitter_figures *figures);

#endif
