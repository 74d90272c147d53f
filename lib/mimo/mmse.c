// SPDX-License-Identifier: GPL-2.0
/* MMSE weights for every bin at once. */
#include "mimo/mmse.h"

void mmse_init(struct mmse *m, struct pool *pool, unsigned int bins)
{
	matrix_init(&m->weights, pool, bins);
	matrix_init(&m->error, pool, bins);
	matrix_init(&m->scratch[0], pool, bins);
	matrix_init(&m->scratch[1], pool, bins);
}

void mmse_solve(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise)
{
	struct wiglan_matrix *matched = &m->scratch[0], *precision = &m->scratch[1];

	matrix_adjoint(precision, noise);
	dsp.matrix_invert(precision);
	matrix_adjoint(&m->weights, channel);
	dsp.matrix_multiply(matched, &m->weights, precision);

	dsp.matrix_multiply(&m->error, matched, channel);
	for (size_t stream = 0; stream < channel->columns; stream++)
		for (size_t bin = 0; bin < channel->bins; bin++)
			wiglan_real(&m->error, stream, stream)[bin] += 1;
	dsp.matrix_invert(&m->error);
	dsp.matrix_multiply(&m->weights, &m->error, matched);
}
