/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ways of loading one channel, side by side. After V. Stojanovic, "Practical multitone
 * architectures".
 */
#ifndef LAB_THEORY_MULTITONE_H
#define LAB_THEORY_MULTITONE_H

#include <wiglan/error.h>

#include "lab/theory/dense.h"
#include "ofdm/bitload.h"

/* Each sample has a unit of energy, and the channel unit power. */
struct multitone {
	cf64 taps[WIGLAN_MAX_BINS];
	size_t tap_count, bins;
	bool real; /* then tones come in conjugate pairs, and only the first half are listed */
	double snr, gap; /* not in dB */
};

enum multitone_method {
	WATER_FILLING,
	CHOW,
	LEVIN_CAMPELLO,
	MULTITONE_METHODS
};

struct multitone_result {
	size_t tones;
	double snr[WIGLAN_MAX_BINS]; /* at even power */
	struct multitone_load {
		double bits[WIGLAN_MAX_BINS],
			energy[WIGLAN_MAX_BINS]; /* the least for those bits */
		double total_bits, total_energy;
	} loads[MULTITONE_METHODS];

	/* That of a flat channel with the same capacity, once the guard is paid for. */
	double vector_coding_snr, dmt_snr;
};

int multitone_compare(const struct multitone *m, struct multitone_result *result,
		      struct wiglan_error *err);

/* Both fill the tones by water. @rows may be NULL, or gets the receiver's row for each tone. */
void multitone_fill_bins(const struct multitone *m, struct tones *t, double gap);
int multitone_fill_vectors(const struct multitone *m, struct tones *t, cf64 *rows,
			   struct wiglan_error *err);

/* As in the result. */
double multitone_snr(const struct multitone *m, const struct tones *t);

#endif
