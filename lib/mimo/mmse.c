// SPDX-License-Identifier: GPL-2.0
/* MMSE weights for every bin at once. */
#include "mimo/mmse.h"

void mmse_init(struct mmse *m, struct pool *pool, unsigned int bins)
{
	matrix_init(&m->weights, pool, bins);
	matrix_init(&m->error, pool, bins);
	matrix_init(&m->matched, pool, bins);
	matrix_init(&m->precision, pool, bins);
}

void mmse_match(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise)
{
	matrix_adjoint(&m->precision, noise);
	dsp.matrix_invert(&m->precision);
	matrix_adjoint(&m->weights, channel);
	dsp.matrix_multiply(&m->matched, &m->weights, &m->precision);
	dsp.matrix_multiply(&m->error, &m->matched, channel);
}

void mmse_solve(struct mmse *m, const struct wiglan_matrix *channel,
		const struct wiglan_matrix *noise, float prior)
{
	mmse_match(m, channel, noise);
	for (size_t stream = 0; stream < channel->columns; stream++)
		for (size_t bin = 0; bin < channel->bins; bin++)
			wiglan_real(&m->error, stream, stream)[bin] += prior;
	dsp.matrix_invert(&m->error);
	dsp.matrix_multiply(&m->weights, &m->error, &m->matched);
}
