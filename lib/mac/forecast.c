// SPDX-License-Identifier: GPL-2.0
/* Channel prediction, along a straight line through the last two measurements. */
#include <string.h>

#include "base/util.h"
#include "mac/forecast.h"

#define SMOOTHED_SHARE 0.45f /* of a least-squares estimate's error that smoothing leaves */
#define DRIFT_MEMORY   8     /* comparisons */
/* A line holds while this much of the channel changes, and then takes away this much of the error.
 */
#define STRAIGHT_SHARE	0.6f
#define PREDICTED_SHARE 0.65f

void forecast_init(struct forecast *f, struct pool *pool)
{
	matrix_init(&f->channel, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->noise, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->trend, pool, WIGLAN_MAX_BINS);
	matrix_init(&f->predicted, pool, WIGLAN_MAX_BINS);
}

void forecast_reset(struct forecast *f)
{
	f->known = false;
	f->drift = 0;
	f->comparisons = 0;
}

static size_t floats_of(const struct wiglan_matrix *m)
{
	return 2 * (size_t)m->rows * m->columns * m->bins;
}

static void copy(struct wiglan_matrix *to, const struct wiglan_matrix *from)
{
	*to = (struct wiglan_matrix){ from->rows, from->columns, from->bins, to->values };
	memcpy(to->values, from->values, floats_of(from) * sizeof(float));
}

static float power_of(const struct wiglan_matrix *m)
{
	float sum = 1e-20f;

	for (size_t i = 0; i < floats_of(m); i++)
		sum += m->values[i] * m->values[i];
	return sum;
}

/*
 * Two bursts differ in gain, phase and timing anyway, so the old channel is first brought to the
 * new one's power, and on each bin to its phase. Returns the share of the power that has changed.
 */
static float measure_trend(struct forecast *f, const struct ofdm_layout *layout,
			   const struct wiglan_matrix *now, double elapsed_s)
{
	float scale = sqrtf(power_of(now) / power_of(&f->channel)), changed = 0, all = 1e-20f;
	size_t paths = (size_t)now->rows * now->columns;

	f->trend.bins = now->bins;
	matrix_clear(&f->trend, now->rows, now->columns);
	for (size_t i = 0; i < layout->data_count; i++) {
		size_t bin = layout->data_bins[i];
		cf32 overlap = 1e-10f;

		for (size_t path = 0; path < paths; path++)
			overlap += matrix_get(now, 0, path, bin) *
				   conjf(matrix_get(&f->channel, 0, path, bin));
		overlap *= scale / sqrtf(norm(overlap));
		for (size_t path = 0; path < paths; path++) {
			cf32 change = matrix_get(now, 0, path, bin) -
				      overlap * matrix_get(&f->channel, 0, path, bin);

			matrix_set(&f->trend, 0, path, bin, change / (float)elapsed_s);
			changed += norm(change);
			all += norm(matrix_get(now, 0, path, bin));
		}
	}
	/* Setting the phase has hidden one of the change's real dimensions. */
	return changed / all * (float)(2 * paths) / (float)(2 * paths - 1);
}

void forecast_take(struct forecast *f, const struct ofdm_layout *layout,
		   const struct wiglan_burst *burst, double time_s, double interval_s)
{
	const struct wiglan_matrix *channel = burst->channel;
	double elapsed_s = time_s - f->time_s;

	f->snr = (float)db_to_power(burst->snr_db);
	f->trust = 0;
	if (f->known && channel->rows == f->channel.rows &&
	    channel->columns == f->channel.columns && elapsed_s > interval_s / 2 &&
	    elapsed_s < 4 * interval_s) {
		float noise = 2 * SMOOTHED_SHARE / (f->snr * (float)burst->training_rounds);
		float change = measure_trend(f, layout, channel, elapsed_s);

		f->comparisons = MIN(f->comparisons + 1, DRIFT_MEMORY);
		f->drift += (fmaxf(change - noise, 0) / (float)(elapsed_s * elapsed_s) - f->drift) /
			    (float)f->comparisons;
		f->trust = fmaxf(1 - 1.5f * noise / change, 0);
	}
	copy(&f->channel, channel);
	copy(&f->noise, burst->noise);
	f->time_s = time_s;
	f->known = true;
}

const struct wiglan_matrix *forecast_channel(struct forecast *f, double ahead_s, float *error)
{
	float stale = forecast_staleness(f, ahead_s);
	float trust = f->trust * fmaxf(1 - stale / STRAIGHT_SHARE / 2, 0), scale;

	*error = stale * (1 - PREDICTED_SHARE * trust);
	if (!(trust > 0))
		return &f->channel;

	copy(&f->predicted, &f->channel);
	for (size_t i = 0; i < floats_of(&f->channel); i++)
		f->predicted.values[i] += trust * (float)ahead_s * f->trend.values[i];
	scale = sqrtf(power_of(&f->channel) / power_of(&f->predicted));
	for (size_t i = 0; i < floats_of(&f->channel); i++)
		f->predicted.values[i] *= scale;
	return &f->predicted;
}
