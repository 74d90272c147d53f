// SPDX-License-Identifier: GPL-2.0
/* The default stages, put together from the floors below. */
#include "phy/stages.h"
#include "base/util.h"
#include "fec/conv.h"
#include "mimo/mmse.h"
#include "ofdm/constellation.h"
#include "ofdm/smooth.h"

/*
 * The decoders need soft bits in proportion, not true likelihoods. This is the size of the least
 * reliable bit of a noise-free point on an average bin: fine steps, yet room for strong bins.
 */
#define TYPICAL_SOFT_BIT 24

struct detector {
	struct mmse mmse;
	struct wiglan_matrix points;
	struct constellation constellations[WIGLAN_MAX_ANTENNAS];
};

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	smoother_run(context, channel, measured, variance);
}

static float stream_error(const struct detector *d, size_t stream, size_t bin)
{
	return CLAMP(wiglan_real(&d->mmse.error, stream, stream)[bin], 1e-9f, 1.0f);
}

/* A bit's likelihood ratio grows as the SINR times the square of the distance between points. */
static float reliability(const struct detector *d, size_t stream, size_t bin)
{
	float unit = d->constellations[stream].unit[bin];

	return unit * unit * (1 / stream_error(d, stream, bin) - 1);
}

/* Folds bias, spacing and reliability into the weights, so that detect() has none to apply. */
static void scale_stream(struct detector *d, size_t stream, float scale)
{
	struct constellation *c = &d->constellations[stream];
	struct wiglan_matrix *weights = &d->mmse.weights;
	float gain[WIGLAN_MAX_BINS];

	for (size_t bin = 0; bin < weights->bins; bin++) {
		float step = scale * reliability(d, stream, bin);

		gain[bin] = scale * c->unit[bin] / stream_error(d, stream, bin);
		c->half[0][bin] *= step;
		c->half[1][bin] *= step;
	}
	for (size_t a = 0; a < weights->columns; a++)
		for (size_t bin = 0; bin < weights->bins; bin++)
			matrix_set(weights, stream, a, bin,
				   matrix_get(weights, stream, a, bin) * gain[bin]);
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits)
{
	size_t bins = channel->bins, used = 0;
	struct detector *d = context;
	float sum = 1e-9f;

	mmse_solve(&d->mmse, channel, noise);
	for (size_t stream = 0; stream < channel->columns; stream++) {
		constellation_set(&d->constellations[stream], bits + stream * bins, bins);
		for (size_t bin = 0; bin < bins; bin++) {
			sum += reliability(d, stream, bin);
			used += bits[stream * bins + bin] > 0;
		}
	}
	for (size_t stream = 0; stream < channel->columns; stream++)
		scale_stream(d, stream, TYPICAL_SOFT_BIT * (float)used / sum);
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *soft_bits)
{
	struct detector *d = context;
	size_t bins = symbol->bins;

	dsp.matrix_multiply(&d->points, &d->mmse.weights, symbol);
	for (size_t stream = 0; stream < d->points.rows; stream++) {
		const struct constellation *c = &d->constellations[stream];

		for (size_t axis = 0; axis < 2; axis++, soft_bits += AXIS_PLANES * bins)
			qam.demap(soft_bits, c->planes[axis],
				  wiglan_real(&d->points, stream, 0) + axis * bins, c->half[axis],
				  bins);
	}
}

static void decode(void *context, enum wiglan_code code, const int8_t *soft_bits, uint8_t *data,
		   size_t data_bits)
{
	conv_decode(context, code, soft_bits, data, data_bits);
}

void stages_init(struct wiglan_stages *stages, struct pool *pool, unsigned int bins)
{
	struct smoother *smoother = pool_alloc(pool, 1, sizeof(*smoother));
	struct detector *detector = pool_alloc(pool, 1, sizeof(*detector));
	struct conv_decoder *decoder = pool_alloc(pool, 1, sizeof(*decoder));

	if (pool->failed)
		return;
	smoother_init(smoother, pool, bins);
	mmse_init(&detector->mmse, pool, bins);
	matrix_init(&detector->points, pool, bins);
	conv_decoder_init(decoder, pool);
	*stages = (struct wiglan_stages){
		.estimator = { refine, smoother },
		.detector = { prepare, detect, detector },
		.decoder = { decode, decoder },
	};
}
