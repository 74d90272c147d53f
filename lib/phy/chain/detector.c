// SPDX-License-Identifier: GPL-2.0
/* From received columns to LLRs. */
#include <string.h>

#include "base/util.h"
#include "dsp/modulo.h"
#include "mimo/mmse.h"
#include "mimo/vblast.h"
#include "ofdm/constellation.h"
#include "phy/chain/detector.h"

/*
 * The decoders need LLRs in proportion, not true likelihoods. This is the size of the least
 * reliable bit of a noise-free point on an average bin: fine steps, yet room for strong bins.
 */
#define TYPICAL_LLR 24
/* A shared uplink's LLRs are this many times the true ones, while the typical one is no more. */
#define LLR_PER_NAT	 8
#define MOST_TYPICAL_LLR 80
/*
 * Zero forcing is MMSE for points of unbounded power. This bound keeps a singular channel finite.
 */
#define ZERO_FORCING_PRIOR 1e-4f
#define EVM_INTERVAL	   64 /* symbols */

struct stream {
	struct constellation constellation;
	float sinr[PLANE_ROOM];
	float gain[PLANE_ROOM];		    /* from an estimate to the scale of the LLRs */
	float step[PLANE_ROOM];		    /* the integer 1, on that scale */
	float half[2][PLANE_ROOM];	    /* the constellation's, on that scale */
	float estimate_half[2][PLANE_ROOM]; /* and on that of an estimate */
	float sample[2][PLANE_ROOM];	    /* the points of the last symbol that the EVM took */
	float error_energy, points;	    /* for the EVM */
};

struct detector {
	enum wiglan_detection kind;
	bool shared, modulo, cancelling;
	struct mmse mmse;
	struct tiled_matrix weights; /* the same again */
	struct vblast vblast;
	struct wiglan_matrix points;
	struct stream streams[WIGLAN_MAX_ANTENNAS];
	size_t symbols;
};

/* Returns the sum of the bins' reliabilities: the SINR times the square of the points' spacing. */
static float weigh_stream(struct stream *s, const float *error, float prior, size_t bins)
{
	float spacing[WIGLAN_MAX_FFT];

	for (size_t bin = 0; bin < bins; bin++) {
		float precision = 1 / CLAMP(error[bin], 1e-9f, 1 / prior),
		      unit = s->constellation.unit[bin];

		s->sinr[bin] = precision - prior;
		s->gain[bin] = unit * precision;
		spacing[bin] = unit * unit;
		s->step[bin] = spacing[bin] * s->sinr[bin];
	}
	return dsp.dot(spacing, s->sinr, bins);
}

/*
 * As many members as antennas leave a few bins 20 dB below the rest. On the scale of the mean those
 * would round to nothing, though they are what the code lacks. So the typical bin is here the
 * geometric mean, and SNR to spare goes into finer steps.
 */
static float member_scale(const struct stream *s, size_t bins)
{
	float sum = 0, used = 0, typical;

	for (size_t bin = 0; bin < bins; bin++) {
		if (s->step[bin] > 0) {
			sum += logf(s->step[bin]);
			used++;
		}
	}
	typical = fmaxf(expf(sum / fmaxf(used, 1)), 1e-9f);
	/* A point's least reliable bit has a true LLR of four steps. */
	return CLAMP(4 * LLR_PER_NAT, TYPICAL_LLR / typical, MOST_TYPICAL_LLR / typical);
}

static void scale_stream(struct stream *s, float scale, size_t bins)
{
	for (size_t bin = 0; bin < bins; bin++) {
		s->gain[bin] *= scale;
		s->step[bin] *= scale;
		s->half[0][bin] = s->constellation.half[0][bin] * s->step[bin];
		s->half[1][bin] = s->constellation.half[1][bin] * s->step[bin];
		for (size_t axis = 0; axis < 2; axis++)
			s->estimate_half[axis][bin] = s->half[axis][bin] / (s->gain[bin] + 1e-30f);
	}
	s->error_energy = 0;
	s->points = 0;
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	struct detector *d = context;
	float prior = d->kind == WIGLAN_DETECT_ZF ? ZERO_FORCING_PRIOR : 1, sum = 1e-9f;
	size_t bins = channel->bins, streams = channel->columns, used = 0;
	struct lattice lattices[WIGLAN_MAX_ANTENNAS];

	for (size_t s = 0; s < streams; s++) {
		struct constellation *c = &d->streams[s].constellation;

		constellation_set(c, bits + s * bins, bins);
		lattices[s] = (struct lattice){ c->unit, { c->half[0], c->half[1] } };
	}
	for (size_t i = 0; i < streams * bins; i++)
		used += bits[i] > 0;

	d->modulo = modulo;
	d->cancelling = d->kind == WIGLAN_DETECT_VBLAST && !modulo && streams > 1;
	mmse_solve(&d->mmse, channel, noise, prior);
	if (d->cancelling)
		vblast_prepare(&d->vblast, &d->mmse.error, lattices);
	tiled_set(&d->weights, &d->mmse.weights);
	for (size_t s = 0; s < streams; s++)
		sum += weigh_stream(&d->streams[s], wiglan_real(&d->mmse.error, s, s), prior, bins);
	for (size_t s = 0; s < streams; s++)
		scale_stream(&d->streams[s],
			     d->shared ? member_scale(&d->streams[s], bins) :
					 TYPICAL_LLR * (float)used / sum,
			     bins);
	d->points.bins = bins;
	d->symbols = 0;
}

/* Rounding by conversion, unlike floorf(), is vector code on every x86-64. */
static void add_errors(struct stream *s, const float *values, size_t axis, size_t bins)
{
	const struct constellation *c = &s->constellation;
	float errors[WIGLAN_MAX_FFT], used[WIGLAN_MAX_FFT];

	for (size_t bin = 0; bin < bins; bin++) {
		float level = fabsf(values[bin]) / (s->step[bin] + 1e-30f),
		      half = c->half[axis][bin];
		float nearest = 2 * (float)(int)MIN(level / 2, half - 0.5f) + (half > 0 ? 1.0f : 0);

		s->sample[axis][bin] = copysignf(c->unit[bin] * level, values[bin]);
		used[bin] = s->step[bin] > 0 ? 1 : 0;
		errors[bin] = s->step[bin] > 0 ? c->unit[bin] * (level - nearest) : 0;
	}
	s->error_energy += dsp.dot(errors, errors, bins);
	s->points += dsp.dot(used, used, bins) / 2;
}

/* The slower way, which keeps the points: for V-BLAST, the modulo, and the EVM if it is @sampled.
 */
static void detect_points(struct detector *d, const struct wiglan_matrix *symbol,
			  const struct soft_axis *axes, bool sampled)
{
	size_t bins = symbol->bins;

	dsp.matrix_apply(&d->points, &d->weights, symbol);
	if (d->cancelling)
		vblast_cancel(&d->vblast, &d->points);

	for (size_t i = 0; i < 2 * (size_t)d->points.rows; i++) {
		struct stream *s = &d->streams[i / 2];
		float *values = d->points.values + i * bins;

		if (d->modulo)
			modulo_reduce(values, s->estimate_half[i % 2], bins);
		qam.demap(&axes[i], values, bins);
		if (d->modulo || sampled)
			dsp.product(values, values, s->gain, bins);
		if (d->modulo)
			modulo_demap_sign(axes[i].planes, values, s->half[i % 2], bins);
		if (sampled)
			add_errors(s, values, i % 2, bins);
	}
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	struct soft_axis axes[2 * WIGLAN_MAX_ANTENNAS];
	struct detector *d = context;
	bool sampled = d->symbols++ % EVM_INTERVAL == 0;

	for (size_t i = 0; i < 2 * (size_t)d->weights.rows; i++) {
		const struct stream *s = &d->streams[i / 2];

		axes[i] = (struct soft_axis){ llrs + i * planes / 2 * symbol->bins,
					      s->constellation.planes[i % 2], s->gain,
					      s->half[i % 2] };
	}
	if (sampled || d->modulo || d->cancelling)
		detect_points(d, symbol, axes, sampled);
	else
		qam.equalise(axes, &d->weights, symbol);
}

static float assess(void *context, size_t stream, float *sinr)
{
	const struct detector *d = context;
	const struct stream *s = &d->streams[stream];

	memcpy(sinr, s->sinr, d->points.bins * sizeof(*sinr));
	return s->points > 0 ? sqrtf(s->error_energy / s->points) : NAN;
}

static void sample(void *context, size_t stream, float *real, float *imag)
{
	const struct detector *d = context;

	memcpy(real, d->streams[stream].sample[0], d->points.bins * sizeof(*real));
	memcpy(imag, d->streams[stream].sample[1], d->points.bins * sizeof(*imag));
}

void detector_init(struct wiglan_detector *stage, struct pool *pool, unsigned int bins,
		   enum wiglan_detection kind)
{
	struct detector *d = pool_alloc(pool, 1, sizeof(*d));

	if (pool->failed)
		return;
	d->kind = kind;
	mmse_init(&d->mmse, pool, bins);
	tiled_init(&d->weights, pool, bins);
	matrix_init(&d->points, pool, bins);
	*stage = (struct wiglan_detector){ prepare, detect, assess, d, sample };
}

void detector_init_uplink(struct wiglan_detector *stage, struct pool *pool)
{
	detector_init(stage, pool, WIGLAN_MAX_BINS, WIGLAN_DETECT_VBLAST);
	if (!pool->failed)
		((struct detector *)stage->context)->shared = true;
}
