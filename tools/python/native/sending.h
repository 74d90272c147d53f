/* SPDX-License-Identifier: GPL-2.0 */
/* What encode() needs beyond the public transmitter. */
#ifndef PYTHON_SENDING_H
#define PYTHON_SENDING_H

#include <wiglan/phy.h>

/* Each is indexed by its enum, and ended by NULL. */
struct mode_names {
	const char *const *waveforms, *const *modulations, *const *codes, *const *paprs;
	const char *const *pilots, *const *selections;
};

struct mode_names mode_names(void);

int sending_11b_mode(double bitrate_mbps, struct wiglan_mode *mode, struct wiglan_error *err);
void sending_select_sequences(struct wiglan_phy_config *config, int selection);

/* Lays a transmitter's bursts into @out, with @factor samples for each of theirs. */
struct oversampler *oversampler_create(const struct wiglan_tx *tx, const struct wiglan_samples *out,
				       unsigned int factor, struct wiglan_error *err);
void oversampler_destroy(struct oversampler *o);

/* The bursts come in order, and @out is whole once the @last has. */
int oversampler_add(struct oversampler *o, const struct wiglan_samples *burst, uint64_t start,
		    bool last, struct wiglan_error *err);

#endif
