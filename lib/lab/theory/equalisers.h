/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Three ways through one channel's echoes, each run on samples: vector coding, DMT, and a single
 * carrier with a decision-feedback equaliser. After V. Stojanovic, "Practical multitone
 * architectures".
 */
#ifndef LAB_THEORY_EQUALISERS_H
#define LAB_THEORY_EQUALISERS_H

#include <stdint.h>

#include "lab/theory/multitone.h"

#define DFE_MAX_TAPS 64

enum equaliser {
	EQUALISER_VECTOR_CODING,
	EQUALISER_DMT,
	EQUALISER_DFE,
	EQUALISERS
};

/* An SNR is that of a flat channel with the same capacity, and is not in dB. */
struct equaliser_result {
	double snr, measured_snr;
	double products; /* that the receiver works out for each sample */
};

/* Fills in one result for each. The DFE has @forward_taps, and feeds back decisions that are right.
 */
int equalisers_compare(const struct multitone *m, size_t forward_taps, uint64_t seed,
		       struct equaliser_result *results, struct wiglan_error *err);

#endif
