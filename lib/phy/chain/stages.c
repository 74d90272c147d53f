// SPDX-License-Identifier: GPL-2.0
/* The default stages, put together from the floors below. */
#include "phy/chain/stages.h"
#include "fec/code.h"
#include "ofdm/smooth.h"
#include "phy/chain/detector.h"

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	smoother_run(context, channel, measured, variance);
}

static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	code_decode(context, code, llrs, data, data_bits);
}

void decoder_init(struct wiglan_decoder *stage, struct pool *pool)
{
	struct decoder *decoder = pool_alloc(pool, 1, sizeof(*decoder));

	if (!decoder)
		return;
	conv_decoder_init(&decoder->conv, pool);
	*stage = (struct wiglan_decoder){ decode, decoder };
}

bool decoder_is_ours(const struct wiglan_decoder *stage)
{
	return stage->decode == decode;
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
