// SPDX-License-Identifier: GPL-2.0
/* Least mean squares, averaged over neighbouring bins. */
#include "phy/chain/follower.h"
#include "base/util.h"
#include "dsp/fir.h"
#include "dsp/matrix.h"

#define SHARE 0.8f /* of the way, with one stream */
#define REACH 3	   /* bins on each side */

void follower_init(struct follower *f, struct pool *pool, unsigned int most_bins)
{
	struct wiglan_matrix *all[] = { &f->channel, &f->points, &f->errors, &f->adjoint,
					&f->changes };

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		matrix_init(all[i], pool, most_bins);
	mmse_init(&f->mmse, pool, most_bins);
}

void follower_start(struct follower *f, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits)
{
	size_t bins = channel->bins;
	cf32 twist = 1e-9f;

	matrix_copy(&f->channel, channel);
	f->noise = noise;
	for (size_t s = 0; s < channel->columns; s++) {
		constellation_set(&f->constellations[s], bits + s * bins, bins);
		for (size_t a = 0; a < channel->rows; a++)
			for (size_t bin = 1; bin < bins; bin++)
				twist += matrix_get(channel, a, s, bin) *
					 conjf(matrix_get(channel, a, s, bin - 1));
	}
	f->twist = twist / cabsf(twist);
}

/* Bins without data get points of zero, and so change nothing. */
static void decide(struct follower *f, const struct wiglan_matrix *symbol)
{
	mmse_solve(&f->mmse, &f->channel, f->noise, 1);
	dsp.matrix_multiply(&f->points, &f->mmse.weights, symbol);
	for (size_t s = 0; s < f->points.rows; s++) {
		const struct constellation *c = &f->constellations[s];
		const float *error = wiglan_real(&f->mmse.error, s, s);

		for (size_t axis = 0; axis < 2; axis++) {
			float *values = wiglan_real(&f->points, s, 0) + axis * symbol->bins;

			for (size_t bin = 0; bin < symbol->bins; bin++) {
				float spacing = 2 * c->unit[bin] * (1 - error[bin]);

				values[bin] =
					spacing > 1e-6f ?
						c->unit[bin] * nearest_level(values[bin] / spacing,
									     c->half[axis][bin]) :
						0;
			}
		}
	}
}

/* Adds one element of the changes to the channel. The band's middle is at both ends of it. */
static void add_smoothed(struct follower *f, size_t row, size_t column, const cf32 *taps)
{
	cf32 ring[WIGLAN_MAX_FFT + 2 * REACH], channel[WIGLAN_MAX_FFT];
	size_t bins = f->channel.bins;

	matrix_take(&f->changes, row, column, ring + REACH);
	for (size_t i = 0; i < REACH; i++) {
		ring[i] = ring[bins + i];
		ring[REACH + bins + i] = ring[REACH + i];
	}
	matrix_take(&f->channel, row, column, channel);
	fir.add(channel, bins, ring, taps, 2 * REACH + 1);
	matrix_put(&f->channel, row, column, channel);
}

void follower_update(struct follower *f, const struct wiglan_matrix *symbol)
{
	float share = SHARE / sqrtf((float)f->channel.columns) / ((REACH + 1) * (REACH + 1));
	cf32 taps[2 * REACH + 1], twist = 1;

	for (size_t i = 0; i <= REACH; i++, twist *= f->twist) {
		taps[REACH - i] = share * (float)(REACH + 1 - i) * twist;
		taps[REACH + i] = conjf(taps[REACH - i]);
	}
	decide(f, symbol);
	dsp.matrix_multiply(&f->errors, &f->channel, &f->points);
	matrix_add_scaled(&f->errors, symbol, -1);
	dsp.scale(f->errors.values, f->errors.values, -1, matrix_floats(&f->errors));
	matrix_adjoint(&f->adjoint, &f->points);
	dsp.matrix_multiply(&f->changes, &f->errors, &f->adjoint);
	for (size_t row = 0; row < f->channel.rows; row++)
		for (size_t column = 0; column < f->channel.columns; column++)
			add_smoothed(f, row, column, taps);
}
