/* SPDX-License-Identifier: GPL-2.0 */
/* Linear MMSE detection. With one stream it is maximal-ratio combining. */
#ifndef MIMO_MMSE_H
#define MIMO_MMSE_H

#include "dsp/matrix.h"

struct mmse {
	struct wiglan_matrix weights; /* a row for each stream */
	struct wiglan_matrix error;   /* the covariance of what is left after the weights */
	struct wiglan_matrix matched; /* H' R^-1, which whitens the noise and matches the channel */
	struct wiglan_matrix precision;
};

void mmse_init(struct mmse *m, struct pool *pool, unsigned int bins);

/* Works out @matched, and leaves H' R^-1 H in @error. */
void mmse_match(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise);

/*
 * For y = H x + n, with x of power 1 / @prior and n of covariance R:
 *
 *	error = (H' R^-1 H + prior I)^-1,   weights = error H' R^-1
 *
 * If e is a stream's own error, the weights shrink it by 1 - prior e and its SINR is 1/e - prior.
 */
void mmse_solve(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise, float prior);

#endif
