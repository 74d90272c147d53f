/* SPDX-License-Identifier: GPL-2.0 */
/* Synchronisation: from a candidate to the time, level and DC offset of a burst. */
#ifndef OFDM_SYNC_H
#define OFDM_SYNC_H

#include "dsp/fft.h"
#include "ofdm/search.h"

struct sync_result {
	int64_t long_start; /* the start of the long training's guard, by the strongest path */
	float cfo;	    /* radians a sample */
	cf32 dc[WIGLAN_MAX_ANTENNAS];
	float power;	  /* the mean over the antennas, noise included */
	float peak_power; /* at the loudest antenna */
	float powers[WIGLAN_MAX_ANTENNAS];
	float contrast; /* the matched filter's best output over its mean */

	unsigned int muted;		  /* as the candidate has it */
	float apart[WIGLAN_MAX_ANTENNAS]; /* each antenna's offset beyond @cfo: see radios.h */
};

static inline bool sync_is_muted(const struct sync_result *sync, size_t antenna)
{
	return sync->muted >> antenna & 1;
}

struct synchroniser {
	const struct ofdm_layout *layout;
	struct fft forward, inverse;
	cf32 *filter; /* the spectrum of the filter matched to the long training */
	cf32 *carrier;
	float *profile;
	float *dc_weights;
	bool uneven; /* as search_init() has it */
};

void sync_init(struct synchroniser *s, struct pool *pool, const struct ofdm_layout *layout,
	       unsigned int antennas, bool uneven);

/* The samples that it filters. @s->forward.out is left with their spectra, at the candidate's
 * offset. */
static inline size_t sync_span(const struct ofdm_layout *layout)
{
	return 8 * (size_t)layout->bins;
}

/* How many samples after a candidate's @short_end it reads. */
size_t sync_reach(const struct ofdm_layout *layout);

/* Measures power and DC in the short training. Returns false if there is no power to scale by. */
bool sync_levels(struct synchroniser *s, const struct wiglan_samples *in, int64_t short_end,
		 struct sync_result *result);

/* Returns false if no long training stands out near the candidate. */
bool sync_burst(struct synchroniser *s, const struct wiglan_samples *in,
		const struct candidate *candidate, struct sync_result *result);

#endif
