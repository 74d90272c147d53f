// SPDX-License-Identifier: GPL-2.0
/* Channel prediction, along a straight line through the last two measurements. */
#include "mac/adapt/channel_forecast.h"
#include "base/util.h"
#include "phy/native/format.h"

#define SMOOTHED_SHARE 0.45f /* of a least-squares estimate's error that smoothing leaves */
#define DRIFT_MEMORY   8     /* comparisons */
#define FLAW_MEMORY    12    /* bursts */
#define QUICK_MEMORY   3     /* bursts */
/*
 * A line holds while this much of the channel changes, and then takes away this much of the error.
 */
#define STRAIGHT_SHARE	0.6f
#define PREDICTED_SHARE 0.65f

#define SAMPLED_BINS	    32	  /* that stand for all */
#define USUAL_FLAWS	    0.15f /* of all noise, by the channel estimate's error alone */
#define MOST_NOISE_VARIANCE 16	  /* in dB squared */
#define ANCHOR_INTERVALS    4.5
#define STILL_SHARE	    0.1f /* beyond this, a change no longer grows with the square of the time */
#define BOUND_SLACK	    1.3f
#define PLAIN_CHANGE	    10 /* times the errors. Beside a direct ray it may soon stop growing */
#define SUDDEN		    2 /* times the change since the anchor: the channel has started to move */

struct change {
	float share; /* of the channel's power */
	float noise; /* how much of that the estimates' errors explain */
	float time_squared;
};

void forecast_init(struct forecast *f, struct pool *pool)
{
	matrix_init(&f->last.channel, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->anchor.channel, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->noise, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->trend, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->predicted, pool, WIGLAN_MAX_BINS);
}

void forecast_reset(struct forecast *f)
{
	f->known = false;
	f->drift = 0;
	f->comparisons = 0;
	f->quick_drift = 0;
	f->bursts = 0;
	f->noise_variance = 0;
	f->noise_steps = 0;
}

/* Never zero, since it is divided by. */
static float energy_of(const struct wiglan_matrix *m)
{
	return matrix_energy(m) + 1e-20f;
}

/* Of the noise, in a burst's channel estimate. More bins are more to smooth over. */
static float error_share(const struct ofdm_layout *layout, const struct wiglan_burst *burst)
{
	float finer = burst->mode.bins ? (float)burst->mode.bins / (float)layout->bins : 1;

	return SMOOTHED_SHARE / (finer * (float)burst->training_rounds);
}

/*
 * Two bursts differ in gain, phase and timing anyway, so the old channel is first brought to the
 * new one's power, and on each bin to its phase. The difference is left in the trend, as a change
 * in a second. A bin counts by how quiet it is.
 */
static struct change compare(struct forecast *f, const struct ofdm_layout *layout,
			     const struct wiglan_burst *burst, const struct measurement *old,
			     double time_s)
{
	const struct wiglan_matrix *now = burst->channel;
	float scale = sqrtf(energy_of(now) / energy_of(&old->channel)), changed = 0, all = 1e-20f;
	float elapsed_s = (float)(time_s - old->time_s);
	size_t paths = (size_t)now->rows * now->columns;

	f->trend.bins = now->bins;
	matrix_clear(&f->trend, now->rows, now->columns);
	for (size_t i = 0; i < layout->data_count; i++) {
		size_t bin = layout->data_bins[i];
		float bin_noise = 0;
		cf32 overlap = 1e-10f;

		for (size_t a = 0; a < now->rows; a++)
			bin_noise += MAX(wiglan_real(burst->noise, a, a)[bin],
					 wiglan_real(&f->noise, a, a)[bin]);
		for (size_t path = 0; path < paths; path++)
			overlap += matrix_get(now, 0, path, bin) *
				   conjf(matrix_get(&old->channel, 0, path, bin));
		overlap *= scale / sqrtf(norm(overlap));
		for (size_t path = 0; path < paths; path++) {
			cf32 change = matrix_get(now, 0, path, bin) -
				      overlap * matrix_get(&old->channel, 0, path, bin);

			matrix_set(&f->trend, 0, path, bin, change / elapsed_s);
			changed += norm(change) / bin_noise;
			all += norm(matrix_get(now, 0, path, bin)) / bin_noise;
		}
	}
	/* Setting the phase has hidden one of the change's real dimensions. */
	return (struct change){
		changed / all * (float)(2 * paths) / (float)(2 * paths - 1),
		(old->error_share + error_share(layout, burst)) * (float)layout->data_count / all,
		elapsed_s * elapsed_s,
	};
}

static float drift_of(struct change c)
{
	return fmaxf(c.share - c.noise, 0) / c.time_squared;
}

static void keep(struct measurement *m, const struct ofdm_layout *layout,
		 const struct wiglan_burst *burst, double time_s)
{
	matrix_copy(&m->channel, burst->channel);
	m->error_share = error_share(layout, burst);
	m->time_s = time_s;
}

/*
 * From one burst to the next, a still channel changes less than the estimates' errors are known.
 * Over a longer time the errors stay the same, and a true change grows with the square.
 */
static void bound_drift(struct forecast *f, const struct ofdm_layout *layout,
			const struct wiglan_burst *burst, double time_s)
{
	struct change c = compare(f, layout, burst, &f->anchor, time_s);

	f->most_drift = c.share - c.noise < STILL_SHARE ? drift_of(c) : INFINITY;
	f->anchor_share = c.share;
	keep(&f->anchor, layout, burst, time_s);
}

/* The share of @m that lies across the direction from which the first antenna arrives. */
static float share_across(const struct wiglan_matrix *m, const struct wiglan_matrix *channel,
			  const struct ofdm_layout *layout)
{
	float along = 0, all = 1e-20f;

	for (size_t i = 0; i < layout->data_count; i += layout->bins / SAMPLED_BINS) {
		size_t bin = layout->data_bins[i];

		for (size_t column = 1; column < m->columns; column++) {
			float length = 1e-20f;
			cf32 overlap = 0;

			for (size_t row = 0; row < m->rows; row++) {
				cf32 direction = matrix_get(channel, row, 0, bin);

				overlap += conjf(direction) * matrix_get(m, row, column, bin);
				length += norm(direction);
				all += norm(matrix_get(m, row, column, bin));
			}
			along += norm(overlap) / length;
		}
	}
	return fmaxf(1 - along / all, 1e-4f);
}

/*
 * A direct ray hardly changes, and so hides how fast the weak rays do that all streams but one
 * live on. Across it the channel has those rays of two antennas, and the trend has those of one.
 */
static void follow_scatter(struct forecast *f, const struct ofdm_layout *layout,
			   const struct wiglan_matrix *channel)
{
	float ratio =
		share_across(&f->trend, channel, layout) / share_across(channel, channel, layout);

	f->scatter_pace += (fmaxf(2 * ratio - 1, 1) - f->scatter_pace) / (float)f->comparisons;
}

static void follow_drift(struct forecast *f, struct change c)
{
	float drift = drift_of(c);

	if (c.share > SUDDEN * f->anchor_share ||
	    c.share > PLAIN_CHANGE * c.noise + 2 * f->distortion)
		f->most_drift = INFINITY;
	f->comparisons = MIN(f->comparisons + 1, DRIFT_MEMORY);
	f->drift += (drift - f->drift) / (float)f->comparisons;
	f->change += (drift * c.time_squared - f->change) / (float)f->comparisons;
	f->drift = fminf(f->drift, BOUND_SLACK * f->most_drift);
	f->trust = fminf(fmaxf(1 - 1.5f * c.noise / c.share, 0),
			 BOUND_SLACK * f->most_drift * c.time_squared / c.share);
}

/*
 * Thermal noise is well measured by one burst, and must be followed at once. Noise that comes from
 * the front ends differs much from symbol to symbol, and is averaged.
 */
static void take_noise(struct forecast *f, const struct ofdm_layout *layout,
		       const struct wiglan_burst *burst)
{
	float level = matrix_trace(burst->noise, layout->data_bins, layout->data_count) /
		      energy_of(burst->channel);
	float flaws = f->distortion + f->spurious, share;
	float step_db = (float)power_to_db((level + burst->distortion + burst->spurious) /
					   (f->noise_level + flaws));

	f->noise_level += (level - f->noise_level) / (float)f->bursts;
	share = CLAMP(3 * (flaws / (flaws + f->noise_level) - USUAL_FLAWS), 0, 1);
	matrix_copy(&f->noise, burst->noise);
	dsp.scale(f->noise.values, f->noise.values, powf(f->noise_level / level, share),
		  matrix_floats(&f->noise));
	if (f->bursts == 1)
		return;
	f->noise_steps = MIN(f->noise_steps + 1, FLAW_MEMORY);
	f->noise_variance +=
		(share * fminf(step_db * step_db, MOST_NOISE_VARIANCE) - f->noise_variance) /
		(float)f->noise_steps;
}

static void take_flaws(struct forecast *f, const struct wiglan_burst *burst)
{
	if (burst->drift >= 0)
		f->quick_drift +=
			(burst->drift - f->quick_drift) / (f->quick_drift > 0 ? QUICK_MEMORY : 1);
	else if (!burst->mode.retrain_symbols)
		f->quick_drift = 0;
	if (f->bursts && !(burst->noise_rise > 0))
		return;
	f->bursts = MIN(f->bursts + 1, burst->mode.bins == f->bins ? FLAW_MEMORY : 2);
	f->bins = burst->mode.bins;
	f->distortion += (burst->distortion - f->distortion) / (float)f->bursts;
	f->spurious += (burst->spurious - f->spurious) / (float)f->bursts;
}

void forecast_take(struct forecast *f, const struct ofdm_layout *layout,
		   const struct wiglan_burst *burst, double time_s, double interval_s)
{
	const struct wiglan_matrix *channel = burst->channel;
	double elapsed_s = time_s - f->last.time_s;
	bool comparable = f->known && channel->rows == f->last.channel.rows &&
			  channel->columns == f->last.channel.columns;

	take_flaws(f, burst);
	f->trust = 0;
	if (!comparable) {
		f->most_drift = INFINITY;
		keep(&f->anchor, layout, burst, time_s);
	} else if (time_s - f->anchor.time_s > ANCHOR_INTERVALS * interval_s) {
		bound_drift(f, layout, burst, time_s);
	}
	if (comparable && elapsed_s > interval_s / 2 && elapsed_s < 4 * interval_s) {
		follow_drift(f, compare(f, layout, burst, &f->last, time_s));
		follow_scatter(f, layout, channel);
	}
	keep(&f->last, layout, burst, time_s);
	take_noise(f, layout, burst);
	f->known = true;
}

const struct wiglan_matrix *forecast_channel(struct forecast *f, double ahead_s, float *error)
{
	float stale = forecast_staleness(f, ahead_s);
	float trust = f->trust * fmaxf(1 - f->scatter_pace * stale / STRAIGHT_SHARE / 2, 0), scale;

	*error = stale * (1 - PREDICTED_SHARE * trust);
	if (!(trust > 0))
		return &f->last.channel;

	matrix_copy(&f->predicted, &f->last.channel);
	for (size_t i = 0; i < matrix_floats(&f->last.channel); i++)
		f->predicted.values[i] += trust * (float)ahead_s * f->trend.values[i];
	scale = sqrtf(energy_of(&f->last.channel) / energy_of(&f->predicted));
	for (size_t i = 0; i < matrix_floats(&f->last.channel); i++)
		f->predicted.values[i] *= scale;
	return &f->predicted;
}

/*
 * Training costs its symbols once in n, and an aged estimate costs about a tenth of the rate for
 * each unit of noise that it adds at the end of the n. The sum is least at this cube root.
 */
unsigned int retraining_for(float ageing, unsigned int columns)
{
	double best = cbrt(columns / fmax(0.1 * ageing, 1e-20));

	if (best > LONGEST_RETRAINING / 2.0)
		return 0;
	return MAX(1u << lrint(log2(fmax(best, 1))), SHORTEST_RETRAINING);
}
