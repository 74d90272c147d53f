// SPDX-License-Identifier: GPL-2.0
/* Phase and clock tracking. */
#include <string.h>

#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "dsp/prbs.h"
#include "ofdm/track.h"

/* Standard deviations that the filters assume. */
#define DELAY_WALK   0.0005f /* samples a symbol: a channel that moves */
#define CLOCK_OFFSET 50e-6f
#define SETTLING     0.02f /* radians in one FFT: a carrier still moves during the preamble */

#define WEAK_PILOTS  8	  /* the SNR of all of them together */
#define STRAY_MEMORY 16	  /* symbols */
#define STRAY_CHANCE 4.2f /* three standard deviations of a squared error */
#define ADAPTING     0.4f /* of the way to each symbol's pilots */
#define QPSK_LEVEL   ((float)M_SQRT1_2)

static float square(float x)
{
	return x * x;
}

/* Radians for each sample of delay. */
static float slope_at(const struct ofdm_layout *layout, size_t bin)
{
	return (float)-TAU * (float)fft_frequency(bin, layout->bins) / (float)layout->bins;
}

void kalman_predict(struct kalman *k, float samples)
{
	k->value += k->rate * samples;
	k->value_variance +=
		samples * (2 * k->covariance + samples * k->rate_variance) + square(k->walk);
	k->covariance += samples * k->rate_variance;
}

float kalman_update(struct kalman *k, float error, float variance)
{
	float total = k->value_variance + variance;
	float value_gain = k->value_variance / total, rate_gain = k->covariance / total;

	k->value += value_gain * error;
	k->rate += rate_gain * error;
	k->rate_variance -= rate_gain * k->covariance;
	k->covariance *= variance / total;
	k->value_variance *= variance / total;
	return value_gain * error;
}

float kalman_revise(struct kalman *k, const struct kalman *later, float samples)
{
	struct kalman ahead = *k;
	double determinant, by_value, value_off, rate_off = later->rate - k->rate;
	float moved;

	ahead.walk = later->walk;
	kalman_predict(&ahead, samples);
	value_off = wrap_angle(later->value - ahead.value);
	determinant = (double)ahead.value_variance * ahead.rate_variance -
		      (double)ahead.covariance * ahead.covariance;
	if (!(determinant > 0))
		return 0;
	by_value = (ahead.rate_variance * value_off - ahead.covariance * rate_off) / determinant;
	/* All of the surprise is the earlier state's, but for the share that was a walk. */
	moved = (float)(value_off - samples * rate_off - square(later->walk) * by_value);
	k->value += moved;
	k->rate = later->rate;
	return moved;
}

static void divide_by_noise(double complex *column, const struct wiglan_matrix *noise, size_t bin)
{
	double complex m[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS];
	size_t size = noise->rows;

	for (size_t i = 0; i < size; i++)
		for (size_t j = 0; j < size; j++)
			m[i * size + j] = matrix_get(noise, i, j, bin);
	cholesky_factor(m, size);
	cholesky_solve(m, size, column);
}

/* Works out the rest of a view from its responses. */
static void weigh_view(const struct tracker *t, struct pilot_view *view)
{
	const struct ofdm_layout *layout = t->layout;
	float weight[OFDM_MAX_PILOTS] = { 0 };

	memset(view->real, 0, sizeof(view->real));
	memset(view->imag, 0, sizeof(view->imag));
	view->strength = view->slope_spread = 1e-9f;
	view->mean_slope = 0;
	for (size_t p = 0; p < layout->pilot_count; p++) {
		size_t bin = layout->pilot_bins[p];
		double complex response[WIGLAN_MAX_ANTENNAS], whitened[WIGLAN_MAX_ANTENNAS];

		for (size_t a = 0; a < t->antennas; a++)
			whitened[a] = response[a] = view->responses[p][a];
		divide_by_noise(whitened, t->noise, bin);
		for (size_t a = 0; a < t->antennas; a++) {
			view->real[p / 4][a][p % 4] = (float)creal(whitened[a]);
			view->imag[p / 4][a][p % 4] = (float)-cimag(whitened[a]);
			weight[p] += (float)creal(conj(whitened[a]) * response[a]);
		}
		view->strength += weight[p];
		view->mean_slope += weight[p] * t->slopes[p / 4][p % 4];
	}
	view->mean_slope /= view->strength;
	for (size_t p = 0; p < layout->pilot_count; p++)
		view->slope_spread +=
			weight[p] * square(t->slopes[p / 4][p % 4] - view->mean_slope);
}

/* The pilots are @values times the responses in one @column. */
static void set_view(struct tracker *t, const struct wiglan_matrix *channel, size_t column,
		     const float *values, const struct wiglan_matrix *noise)
{
	struct pilot_view *view = &t->views[column];

	for (size_t p = 0; p < t->layout->pilot_count; p++)
		for (size_t a = 0; a < t->antennas; a++)
			view->responses[p][a] =
				matrix_get(channel, a, column, t->layout->pilot_bins[p]) *
				(values ? values[p] : 1);
	t->noise = noise;
	weigh_view(t, view);
}

static void set_layout(struct tracker *t, const struct ofdm_layout *layout)
{
	t->layout = layout;
	for (size_t p = 0; p < layout->pilot_count; p++)
		t->slopes[p / 4][p % 4] = slope_at(layout, layout->pilot_bins[p]);
}

void tracker_expect(struct tracker *t, const struct ofdm_layout *layout,
		    const struct wiglan_matrix *pilots, const struct wiglan_matrix *noise)
{
	set_layout(t, layout);
	t->view_count = pilots->columns;
	t->next_view = 0;
	for (size_t column = 0; column < pilots->columns; column++)
		set_view(t, pilots, column, NULL, noise);
}

void tracker_start(struct tracker *t, const struct ofdm_layout *layout,
		   const struct wiglan_matrix *channel, const struct wiglan_matrix *noise)
{
	float bins = (float)layout->bins, training;

	memset(t, 0, offsetof(struct tracker, views));
	t->antennas = channel->rows;
	t->phase.walk = layout->phase_walk;
	t->delay.walk = DELAY_WALK;
	t->view_count = 1;
	t->polarity_state = PRBS_ONES;
	set_layout(t, layout);
	set_view(t, channel, 0, layout->pilot_values, noise);

	/* The frequency came from the phase between two symbols, on every bin. */
	training = t->views->strength * (float)layout->data_count / (float)layout->pilot_count;
	t->phase.rate_variance = (2 / training + square(SETTLING)) / square(bins);
	t->delay.rate_variance = square(CLOCK_OFFSET);
}

void tracker_predict(struct tracker *t, float samples)
{
	t->turned += t->phase.rate * samples;
	kalman_predict(&t->phase, samples);
	kalman_predict(&t->delay, samples);
	t->phase.value = wrap_angle(t->phase.value);
}

/* Turns each of four values by its angle. The polynomials are good to 1e-5. */
static inline void rotate(pilot_set *real, pilot_set *imag, pilot_set angle)
{
	const float rounder = 0x1.8p23f; /* a sum with which has no fraction */
	pilot_set turns = angle * (float)(1 / TAU);
	pilot_set x = (turns - (turns + rounder - rounder)) * (float)M_PI;
	pilot_set half_sine = HALF_TURN_SINE(x, x * x), before = *real;
	pilot_set sine = 2 * half_sine * HALF_TURN_COSINE(x * x),
		  cosine = 1 - 2 * half_sine * half_sine;

	*real = before * cosine - *imag * sine;
	*imag = before * sine + *imag * cosine;
}

static inline pilot_set pick_pilots(const float *plane, const uint16_t *bins)
{
	return (pilot_set){ plane[bins[0]], plane[bins[1]], plane[bins[2]], plane[bins[3]] };
}

static inline cf32 sum_of(pilot_set real, pilot_set imag)
{
	return CMPLXF((real[0] + real[2]) + (real[1] + real[3]),
		      (imag[0] + imag[2]) + (imag[1] + imag[3]));
}

static float quick_angle(cf32 x)
{
	float tangent = cimagf(x) / crealf(x), squared = tangent * tangent;

	if (!(crealf(x) > 0 && squared < 1 / 16.0f))
		return cargf(x);
	return tangent * (1 - squared * (1 / 3.0f - squared / 5));
}

/* An oscillator that is noisier than the layout allows for shows in errors that chance cannot
 * explain. */
static void follow_phase_noise(struct tracker *t, float error, float variance)
{
	float count = (float)MIN(t->symbols, STRAY_MEMORY), allowed = square(t->phase.walk);
	float expected = t->phase.value_variance - allowed + variance, walk;

	t->stray += (square(error) - expected - t->stray) / count;
	walk = fmaxf(t->stray - STRAY_CHANCE * expected / sqrtf(2 * count - 1),
		     square(t->layout->phase_walk));
	t->phase.value_variance += walk - allowed;
	t->phase.walk = sqrtf(walk);
}

void tracker_skip(struct tracker *t)
{
	t->next_view = t->next_view + 1 < t->view_count ? t->next_view + 1 : 0;
	t->polarity = (float)prbs_sign(&t->polarity_state);
	t->symbols++;
}

void tracker_foresee(const struct tracker *t, float shift, float phase,
		     struct foreseen_pilots *pilots)
{
	const struct pilot_view *view = &t->views[t->next_view];
	unsigned int state = t->polarity_state;
	float polarity = (float)prbs_sign(&state);

	for (size_t p = 0; p < t->layout->pilot_count; p++) {
		float angle =
			phase + t->phase.value + t->slopes[p / 4][p % 4] * (t->delay.value - shift);
		cf32 turn = quick_polar(polarity, wrap_angle(angle) / (float)TAU);

		for (size_t a = 0; a < t->antennas; a++)
			pilots->values[p][a] = view->responses[p][a] * turn;
	}
}

/* Patterns that differ only in sign, as those of one stream do, learn from each other. */
void tracker_adapt(struct tracker *t, const struct wiglan_matrix *symbol)
{
	const struct pilot_view *last = &t->views[(t->next_view ?: t->view_count) - 1];

	for (size_t p = 0; p < t->layout->pilot_count; p++) {
		for (size_t a = 0; a < t->antennas; a++) {
			cf32 seen =
				matrix_get(symbol, a, 0, t->layout->pilot_bins[p]) * t->polarity;
			cf32 old = last->responses[p][a], new = old + ADAPTING *(seen - old);

			for (struct pilot_view *v = t->views; v < t->views + t->view_count; v++)
				if (v->responses[p][a] == old || v->responses[p][a] == -old)
					v->responses[p][a] = v->responses[p][a] == old ? new : -new;
		}
	}
	weigh_view(t, &t->views[t->next_view]);
}

void tracker_update(struct tracker *t, const struct wiglan_matrix *spectra, float shift,
		    float phase)
{
	const struct ofdm_layout *layout = t->layout;
	const struct pilot_view *view = &t->views[t->next_view];
	float common = phase + t->phase.value, late = t->delay.value - shift, error, moved;
	cf32 sum = 0, tilt = 0;

	tracker_skip(t);
	for (size_t set = 0; 4 * set < layout->pilot_count; set++) {
		pilot_set real = { 0 }, imag = { 0 }, lever = t->slopes[set] - view->mean_slope;

		for (size_t a = 0; a < t->antennas; a++) {
			pilot_set x = pick_pilots(wiglan_real(spectra, a, 0),
						  layout->pilot_bins + 4 * set);
			pilot_set y = pick_pilots(wiglan_imag(spectra, a, 0),
						  layout->pilot_bins + 4 * set);

			real += view->real[set][a] * x - view->imag[set][a] * y;
			imag += view->real[set][a] * y + view->imag[set][a] * x;
		}
		rotate(&real, &imag, -(common + t->slopes[set] * late));
		sum += sum_of(real, imag) * t->polarity;
		tilt += sum_of(real * lever, imag * lever) * t->polarity;
	}
	t->agreement += crealf(sum) / view->strength;
	if (!isnormal(norm(sum)))
		return;

	/* A sine cannot pass 1, so a burst of interference cannot throw the delay far. */
	error = cimagf(tilt * conjf(sum)) / (sqrtf(norm(sum)) * view->slope_spread);
	moved = kalman_update(&t->delay, CLAMP(error, -1, 1), 0.5f / view->slope_spread);
	/* The angle of a sum that is mostly noise says less than its imaginary part does. */
	error = view->strength > WEAK_PILOTS ? quick_angle(sum) : cimagf(sum) / view->strength;
	error -= view->mean_slope * moved;
	if (view->strength > WEAK_PILOTS && t->phase.walk > 0)
		follow_phase_noise(t, error, 0.5f / view->strength);
	t->turned += kalman_update(&t->phase, error, 0.5f / view->strength);
}

/* The point that was sent, on average. Each axis is a hyperbolic tangent, roughly. */
static cf32 likely_point(cf32 matched, unsigned int bits)
{
	if (bits == 1)
		return CLAMP(2 * crealf(matched), -1, 1);
	return CMPLXF(CLAMP(crealf(matched), -QPSK_LEVEL, QPSK_LEVEL),
		      CLAMP(cimagf(matched), -QPSK_LEVEL, QPSK_LEVEL));
}

/* How much such a point tells of the phase, as the SNR of a pilot that would tell as much. */
static float pilot_worth(float snr, unsigned int bits)
{
	return snr * (bits == 1 ? snr / (snr + 0.4f) : square(snr) / (square(snr) + 5));
}

void tracker_follow_data(struct tracker *t, const struct wiglan_matrix *matched, const float *snr,
			 const uint8_t *bits)
{
	float strength = 0, mean_slope = 0, spread = 0, turn = 0, tilt = 0, moved;

	for (size_t bin = 0; bin < matched->bins; bin++) {
		cf32 point = matrix_get(matched, 0, 0, bin);
		float slope = slope_at(t->layout, bin), worth, error;

		if (bits[bin] != 1 && bits[bin] != 2)
			continue;
		worth = pilot_worth(snr[bin], bits[bin]);
		error = cimagf(point * conjf(likely_point(point, bits[bin])));
		strength += worth;
		mean_slope += worth * slope;
		spread += worth * square(slope);
		turn += error;
		tilt += error * slope;
	}
	mean_slope /= strength;
	spread -= strength * square(mean_slope);
	if (!(spread > 1) || !isfinite(tilt))
		return;

	tilt = (tilt - mean_slope * turn) / spread;
	moved = kalman_update(&t->delay, CLAMP(tilt, -1, 1), 0.5f / spread);
	t->turned += kalman_update(&t->phase, CLAMP(turn / strength, -1, 1) - mean_slope * moved,
				   0.5f / strength);
}
