// SPDX-License-Identifier: GPL-2.0
/* The default stages, put together from the floors below. */
#include "phy/chain/stages.h"
#include "fec/code.h"
#include "fec/ldpc_stage.h"
#include "ofdm/smooth.h"
#include "phy/chain/detector.h"

struct default_decoder {
	struct decoder codes;			/* first, so that the stage's context is one */
	const struct wiglan_ldpc_decoder *ldpc; /* the receiver's stage, or NULL */
};

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	smoother_run(context, channel, measured, variance);
}

static bool passes_ldpc_on(const struct default_decoder *d)
{
	return d->ldpc && !ldpc_stage_ours(d->ldpc);
}

static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	struct default_decoder *d = context;

	if (code_is_ldpc(code) && passes_ldpc_on(d))
		code_decode_ldpc(d->ldpc, code, llrs, data, data_bits);
	else
		code_decode(&d->codes, code, llrs, data, data_bits);
}

void decoder_init(struct wiglan_decoder *stage, struct pool *pool)
{
	struct default_decoder *decoder = pool_alloc(pool, 1, sizeof(*decoder));

	if (!decoder)
		return;
	conv_decoder_init(&decoder->codes.conv, pool);
	*stage = (struct wiglan_decoder){ decode, decoder };
}

bool decoder_is_ours(const struct wiglan_decoder *stage)
{
	return stage->decode == decode && !passes_ldpc_on(stage->context);
}

void stages_add_ldpc(struct wiglan_stages *stages)
{
	struct default_decoder *d = stages->decoder.context;

	stages->ldpc_decoder = ldpc_stage(&d->codes.ldpc);
	d->ldpc = &stages->ldpc_decoder;
}

void stages_init(struct wiglan_stages *stages, struct pool *pool, unsigned int most_bins,
		 enum wiglan_detection detection)
{
	struct smoother *smoother = pool_alloc(pool, 1, sizeof(*smoother));

	if (!smoother)
		return;
	smoother_init(smoother, pool, most_bins);
	stages->estimator = (struct wiglan_estimator){ refine, smoother };
	detector_init(&stages->detector, pool, most_bins, detection);
	decoder_init(&stages->decoder, pool);
}
