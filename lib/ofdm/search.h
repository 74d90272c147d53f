/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Burst detection. Each quarter-symbol block is correlated with the one before, over a window
 * that the short training fills. A candidate is reported when the correlation falls again, so a
 * steady tone, which never lets it fall, costs nothing more than noise does.
 */
#ifndef OFDM_SEARCH_H
#define OFDM_SEARCH_H

#include "dsp/samples.h"
#include "ofdm/layout.h"

#define SEARCH_BATCH   64 /* blocks read at a time */
#define SEARCH_HISTORY OFDM_MAX_SHORT_PERIODS
#define SEARCH_ROOM    (SEARCH_HISTORY + SEARCH_BATCH)

struct candidate {
	int64_t short_end;  /* within a few blocks */
	float cfo;	    /* radians a sample */
	unsigned int muted; /* a bit for each antenna that is to be left out */
};

struct search {
	const struct ofdm_layout *layout;
	const struct wiglan_samples *in;
	size_t from;  /* the first sample of block 0 */
	size_t block; /* the next to look at */
	size_t batch_first, batch_end;
	bool uneven;
	float peak; /* the best squared correlation since it passed the threshold */

	/* For each block of the batch, after SEARCH_HISTORY that came before it. */
	float real[SEARCH_ROOM], imag[SEARCH_ROOM], energy[SEARCH_ROOM];
	/* The correlation of the window that ends with each, and its square. */
	float window_real[SEARCH_ROOM], window_imag[SEARCH_ROOM], squared[SEARCH_ROOM];
};

/* Antennas that may be @uneven count alike whatever their levels, so a loud one cannot hide
 * another. */
void search_init(struct search *s, const struct ofdm_layout *layout, bool uneven);
void search_start(struct search *s, const struct wiglan_samples *in, size_t from);

/* Returns false at the end of the samples. */
bool search_next(struct search *s, struct candidate *found);

/* Where a new search must start to find every burst that this one has not got past. */
size_t search_resume_point(const struct search *s);

#endif
