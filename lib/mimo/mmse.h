/* SPDX-License-Identifier: GPL-2.0 */
/* Linear MMSE detection. With one stream it is maximal-ratio combining. */
#ifndef MIMO_MMSE_H
#define MIMO_MMSE_H

#include "dsp/matrix.h"

struct mmse {
	struct wiglan_matrix weights; /* a row for each stream */
	struct wiglan_matrix error;   /* the covariance of what is left after the weights */
	struct wiglan_matrix scratch[2];
};

void mmse_init(struct mmse *m, struct pool *pool, unsigned int bins);

/*
 * For y = H x + n, with x of unit power and n of covariance R:
 *
 *	error = (H' R^-1 H + I)^-1,   weights = error H' R^-1
 *
 * If e is a stream's own error, the weights shrink that stream by 1 - e and its SINR is 1/e - 1.
 */
void mmse_solve(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise);

#endif
