// SPDX-License-Identifier: GPL-2.0
/* Estimating noise covariance. */
#include <string.h>

#include "base/util.h"
#include "mimo/covariance.h"

#define LOCAL_SAMPLES 9	     /* the fewest to estimate a bin's own covariance from */
#define LOUD	      3	     /* times the power of the ordinary bins */
#define LOCAL_LOADING 0.002f /* of the power, added to the diagonal of so rough an estimate */

void covariance_init(struct covariance *c, struct pool *pool, unsigned int bins)
{
	matrix_init(&c->sum, pool, bins);
	for (size_t i = 0; i < ARRAY_SIZE(c->scratch); i++)
		matrix_init(&c->scratch[i], pool, bins);
}

void covariance_reset(struct covariance *c, unsigned int antennas, unsigned int bins)
{
	c->sum.bins = bins;
	matrix_clear(&c->sum, antennas, antennas);
	c->samples = 0;
}

void covariance_add(struct covariance *c, const struct wiglan_matrix *noise, float weight,
		    float samples)
{
	matrix_adjoint(&c->scratch[0], noise);
	dsp.matrix_multiply(&c->scratch[1], noise, &c->scratch[0]);
	matrix_add_scaled(&c->sum, &c->scratch[1], weight);
	c->samples += samples;
}

/* Sums each bin with @reach on either side. The band's edges are far apart in FFT order. */
static void sum_around(float *out, const float *in, const float *mask, size_t bins, size_t reach)
{
	float ring[WIGLAN_MAX_FFT + 2 * LOCAL_SAMPLES];

	dsp.product(ring + reach, in, mask, bins);
	memcpy(ring, ring + bins, reach * sizeof(float));
	memcpy(ring + reach + bins, ring + reach, reach * sizeof(float));
	dsp.moving_sum(out, ring, 2 * reach + 1, bins);
}

/* Gives each bin the mean over its neighbourhood, the number of samples in that, and its power. */
static void estimate_locally(const struct covariance *c, const float *mask,
			     struct wiglan_matrix *local, float *counts, float *power)
{
	size_t bins = c->sum.bins, reach = (size_t)ceilf(LOCAL_SAMPLES / c->samples) / 2;
	float shares[WIGLAN_MAX_FFT];

	local->rows = local->columns = c->sum.rows;
	sum_around(counts, mask, mask, bins, reach);
	for (size_t bin = 0; bin < bins; bin++) {
		counts[bin] = MAX(counts[bin], 1) * c->samples;
		shares[bin] = 1 / counts[bin];
	}
	for (size_t at = 0; at < matrix_floats(local); at += bins)
		sum_around(local->values + at, c->sum.values + at, mask, bins, reach);
	matrix_weigh(local, shares);
	for (size_t a = 0; a < local->rows; a++)
		dsp.scale_add(power, wiglan_real(local, a, a), 1, bins);
}

/*
 * Drops the loud bins from @mask until none stands out from those left, and returns their number.
 */
static float keep_ordinary(float *mask, const float *power, size_t bins)
{
	float count = INFINITY, before;

	do {
		float sum = dsp.dot(mask, power, bins);

		before = count;
		count = dsp.dot(mask, mask, bins);
		for (size_t bin = 0; bin < bins; bin++)
			mask[bin] *= power[bin] * count > LOUD * sum ? 0.0f : 1.0f;
	} while (count < before);
	return count;
}

/* Puts the mean over @mask on every bin. A correlation that chance explains is taken for none. */
static void estimate_band(const struct covariance *c, const float *mask, float samples, float floor,
			  struct wiglan_matrix *band)
{
	cf32 mean[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS] = { 0 };
	size_t antennas = c->sum.rows, bins = c->sum.bins;
	bool correlated = false;

	for (size_t i = 0; i < antennas; i++) {
		for (size_t j = 0; j <= i; j++) {
			mean[i][j] = CMPLXF(dsp.dot(wiglan_real(&c->sum, i, j), mask, bins),
					    dsp.dot(wiglan_imag(&c->sum, i, j), mask, bins)) /
				     samples;
			mean[j][i] = conjf(mean[i][j]);
		}
		mean[i][i] = crealf(mean[i][i]) * 1.0001f + floor;
		for (size_t j = 0; j < i; j++)
			correlated |=
				norm(mean[i][j]) * samples > 8 * crealf(mean[i][i] * mean[j][j]);
	}

	matrix_clear(band, antennas, antennas);
	for (size_t i = 0; i < antennas; i++)
		for (size_t j = 0; j < antennas; j++)
			if (correlated || i == j)
				matrix_fill(band, i, j, mean[i][j]);
}

/* It is the same on every bin, so a few are enough. */
static void invert_band(struct wiglan_matrix *inverse, const struct wiglan_matrix *band)
{
	float values[2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS * TILE_BINS];
	struct wiglan_matrix few = { .values = values };

	matrix_gather(&few, band, (const uint16_t[TILE_BINS]){ 0 }, TILE_BINS);
	dsp.matrix_invert(&few);
	*inverse = (struct wiglan_matrix){ band->rows, band->rows, band->bins, inverse->values };
	for (size_t i = 0; i < band->rows; i++)
		for (size_t j = 0; j < band->rows; j++)
			matrix_fill(inverse, i, j, matrix_get(&few, i, j, 0));
}

/*
 * With D = band^-1 local - I, trace(D^2) has a mean of antennas^2 / samples if they are the same.
 */
static void measure_distance(struct covariance *c, const struct wiglan_matrix *band,
			     const struct wiglan_matrix *local, float *distance)
{
	struct wiglan_matrix *inverse = &c->scratch[1], *ratio = &c->scratch[2];
	float less[WIGLAN_MAX_FFT];

	memset(less, 0, band->bins * sizeof(*less));
	invert_band(inverse, band);
	dsp.matrix_multiply(ratio, inverse, local);
	for (size_t a = 0; a < band->rows; a++)
		for (size_t bin = 0; bin < band->bins; bin++)
			wiglan_real(ratio, a, a)[bin] -= 1;
	for (size_t i = 0; i < band->rows; i++) {
		for (size_t j = 0; j < band->rows; j++) {
			dsp.product_add(distance, wiglan_real(ratio, i, j),
					wiglan_real(ratio, j, i), band->bins);
			dsp.product_add(less, wiglan_imag(ratio, i, j), wiglan_imag(ratio, j, i),
					band->bins);
		}
	}
	dsp.scale_add(distance, less, -1, band->bins);
}

void covariance_estimate(struct covariance *c, const uint8_t *measured, float floor,
			 struct wiglan_matrix *noise, uint8_t *quiet)
{
	float mask[WIGLAN_MAX_FFT], counts[WIGLAN_MAX_FFT];
	float power[WIGLAN_MAX_FFT], distance[WIGLAN_MAX_FFT];
	struct wiglan_matrix *local = &c->scratch[0];
	size_t bins = c->sum.bins, antennas = c->sum.rows;

	for (size_t bin = 0; bin < bins; bin++) {
		mask[bin] = measured[bin];
		power[bin] = distance[bin] = 0;
	}
	estimate_locally(c, mask, local, counts, power);
	estimate_band(c, mask, keep_ordinary(mask, power, bins) * c->samples, floor, noise);
	measure_distance(c, noise, local, distance);

	for (size_t bin = 0; bin < bins; bin++) {
		/* Chance passes this on about one bin in a thousand. */
		bool own = distance[bin] * counts[bin] > (float)(antennas * (antennas + 12));
		/* Weights fitted to few samples do worse, and promise more, by about this each. */
		float excess = counts[bin] / MAX(counts[bin] - (float)antennas, 1);

		quiet[bin] = measured[bin] && !own;
		for (size_t i = 0; own && measured[bin] && i < antennas; i++) {
			for (size_t j = 0; j < antennas; j++)
				matrix_set(noise, i, j, bin,
					   excess * excess * matrix_get(local, i, j, bin));
			matrix_add_at(noise, i, i, bin, floor + LOCAL_LOADING * power[bin]);
		}
	}
}
