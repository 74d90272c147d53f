// SPDX-License-Identifier: GPL-2.0
/*
 * With the mean delay taken out, and the paths spread evenly about it, two bins correlate by a real
 * sinc of their distance. So the weights are real, and the same wherever the neighbours lie alike.
 */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/planar.h"
#include "ofdm/interpolate.h"

#define NEIGHBOURS	   12 /* at the most */
#define FILLING_NEIGHBOURS 8  /* which are enough where nothing is smoothed */
#define MOST_STEP	   4
#define LEAST_NOISE	   1e-5f
#define FARTHEST	   256 /* bins, beyond which the correlation counts as none */
#define TRIED_REACHES	   4
#define TRIED_TONES	   64
#define MOST_PLANES	   (2 * WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_ANTENNAS)

struct filter {
	int offsets[NEIGHBOURS]; /* of the neighbours, in the result's bins */
	float weights[NEIGHBOURS];
};

struct interpolator {
	float correlation[FARTHEST + 1], noise;
	int step, count, neighbours;
	float delays[WIGLAN_MAX_ANTENNAS];
	int16_t tones[WIGLAN_MAX_FFT];	  /* that are measured, from the lowest up */
	uint16_t bins[WIGLAN_MAX_FFT];	  /* of those, in the estimate */
	struct filter filters[MOST_STEP]; /* the last for each place between two of them */
};

static size_t planes_of(const struct wiglan_matrix *m)
{
	return 2 * (size_t)m->rows * m->columns;
}

float channel_delay(const struct wiglan_matrix *channel, size_t column)
{
	size_t pairs = channel->bins - 1;
	float real = 0, imag = 0;

	for (size_t row = 0; row < channel->rows; row++) {
		const float *x = wiglan_real(channel, row, column);
		const float *y = wiglan_imag(channel, row, column);

		real += dsp.dot(x + 1, x, pairs) + dsp.dot(y + 1, y, pairs);
		imag += dsp.dot(y + 1, x, pairs) - dsp.dot(x + 1, y, pairs);
	}
	return -atan2f(imag, real) * (float)channel->bins / (float)TAU;
}

static double correlation_at(const struct interpolator *in, int distance)
{
	return in->correlation[MIN(abs(distance), FARTHEST)];
}

static void design(const struct interpolator *in, struct filter *f)
{
	double complex system[NEIGHBOURS * NEIGHBOURS], weights[NEIGHBOURS];
	int size = in->neighbours;

	for (int r = 0; r < size; r++) {
		for (int c = 0; c <= r; c++)
			system[r * size + c] = correlation_at(in, f->offsets[r] - f->offsets[c]);
		system[r * size + r] += in->noise;
		weights[r] = correlation_at(in, f->offsets[r]);
	}
	cholesky_factor(system, size);
	cholesky_solve(system, size, weights);
	for (int i = 0; i < size; i++)
		f->weights[i] = (float)creal(weights[i]);
}

/*
 * Writes a value for each plane of the @estimate. @above is the first measured tone that is not
 * below this one, and is @left_out in a trial.
 */
static void filter_tone(struct interpolator *in, const struct wiglan_matrix *estimate, int tone,
			int above, bool left_out, float *values)
{
	int first = CLAMP(above - in->neighbours / 2, 0, in->count - in->neighbours - left_out);
	struct filter *f = &in->filters[fft_bin(tone, in->step)];
	int offsets[NEIGHBOURS] = { 0 };
	size_t bins[NEIGHBOURS];

	for (int i = 0; i < in->neighbours; i++) {
		int at = first + i + (left_out && first + i >= above);

		offsets[i] = in->tones[at] - tone;
		bins[i] = in->bins[at];
	}
	if (memcmp(offsets, f->offsets, sizeof(offsets)) != 0) {
		memcpy(f->offsets, offsets, sizeof(offsets));
		design(in, f);
	}
	for (size_t plane = 0; plane < planes_of(estimate); plane++) {
		const float *known = estimate->values + plane * estimate->bins;
		float sum = 0;

		for (int i = 0; i < in->neighbours; i++)
			sum += f->weights[i] * known[bins[i]];
		values[plane] = sum;
	}
}

/*
 * Most tones have their neighbours in one unbroken run, and so the same filter as the last of their
 * kind. If this one has, it is filtered four neighbours at a time.
 */
static bool filter_again(const struct interpolator *in, const struct wiglan_matrix *estimate,
			 int tone, int above, float *values)
{
	typedef float quad __attribute__((vector_size(16), aligned(4)));
	const struct filter *f = &in->filters[fft_bin(tone, in->step)];
	int first = above - in->neighbours / 2, last = first + in->neighbours - 1;
	const quad *weights = (const quad *)f->weights;

	if (in->neighbours % 4 || first < 0 || last >= in->count ||
	    in->bins[last] != in->bins[first] + in->neighbours - 1 ||
	    f->offsets[0] != in->tones[first] - tone ||
	    f->offsets[in->neighbours - 1] != in->tones[last] - tone)
		return false;
	for (size_t plane = 0; plane < planes_of(estimate); plane++) {
		const quad *known =
			(const quad *)(estimate->values + plane * estimate->bins + in->bins[first]);
		quad sum = { 0 };

		for (int i = 0; i < in->neighbours / 4; i++)
			sum += weights[i] * known[i];
		values[plane] = (sum[0] + sum[2]) + (sum[1] + sum[3]);
	}
	return true;
}

static void set_reach(struct interpolator *in, float reach, unsigned int bins)
{
	double turn = TAU * reach / bins;
	double complex step = cexp(I * turn), turned = step;

	for (int i = 1; i < FARTHEST; i++, turned *= step)
		in->correlation[i] = (float)(cimag(turned) / (turn * i));
	in->correlation[0] = 1;
	in->correlation[FARTHEST] = 0;
	memset(in->filters, 0, sizeof(in->filters));
}

static void delay_columns(struct wiglan_matrix *m, const float *delays, float sign)
{
	for (size_t i = 0; i < (size_t)m->rows * m->columns; i++) {
		struct wiglan_matrix element = matrix_element(m, i / m->columns, i % m->columns);

		planar.delay(&element, sign * delays[i % m->columns], 0);
	}
}

/* It takes the mean delays out of the @estimate. */
static void set_up(struct interpolator *in, struct wiglan_matrix *estimate, unsigned int bins,
		   const struct interpolation *how)
{
	int half = (int)estimate->bins / 2;
	float power;

	in->step = (int)(bins / estimate->bins);
	in->count = 0;
	for (int tone = -half; tone < half; tone++) {
		in->tones[in->count] = (int16_t)(tone * in->step);
		in->bins[in->count] = fft_bin(tone, estimate->bins);
		in->count += how->measured[in->bins[in->count]];
	}
	in->neighbours = MIN(in->count - 1, how->smooths ? NEIGHBOURS : FILLING_NEIGHBOURS);
	power = matrix_energy(estimate) / (float)(in->count * estimate->rows * estimate->columns);
	in->noise = fminf(fmaxf(how->variance / power, LEAST_NOISE), 1);

	for (size_t column = 0; column < estimate->columns; column++)
		in->delays[column] = channel_delay(estimate, column);
	delay_columns(estimate, in->delays, -1);
}

static float trial_error(struct interpolator *in, const struct wiglan_matrix *estimate)
{
	int margin = MIN(in->count / 4, NEIGHBOURS / 2), stride = in->count / TRIED_TONES + 1;
	float values[MOST_PLANES], sum = 0;

	for (int i = margin; i < in->count - margin; i += stride) {
		filter_tone(in, estimate, in->tones[i], i, true, values);
		for (size_t plane = 0; plane < planes_of(estimate); plane++) {
			float error = values[plane] -
				      estimate->values[plane * estimate->bins + in->bins[i]];

			sum += error * error;
		}
	}
	return sum;
}

void interpolation_fit(struct interpolation *how, struct wiglan_matrix *estimate, unsigned int bins)
{
	float least = INFINITY, reach = how->reach;
	struct interpolator in;

	set_up(&in, estimate, bins, how);
	for (int trial = 0; trial < TRIED_REACHES; trial++) {
		float error;

		set_reach(&in, reach, bins);
		error = trial_error(&in, estimate);
		if (error < least) {
			least = error;
			how->reach = reach;
		}
		reach /= 2;
	}
	delay_columns(estimate, in.delays, 1);
}

void interpolate_channel(struct wiglan_matrix *result, struct wiglan_matrix *estimate,
			 const struct interpolation *how)
{
	size_t planes = planes_of(estimate), bins = result->bins;
	float values[MOST_PLANES] = { 0 };
	struct interpolator in;

	set_up(&in, estimate, bins, how);
	set_reach(&in, how->reach, bins);
	matrix_clear(result, estimate->rows, estimate->columns);
	for (int tone = -(int)bins / 2, above = 0; tone < (int)bins / 2; tone++) {
		bool measured = above < in.count && in.tones[above] == tone;
		bool filtered = how->smooths || !measured;
		size_t bin = fft_bin(tone, bins);

		if (how->wanted[bin] && filtered &&
		    !filter_again(&in, estimate, tone, above, values))
			filter_tone(&in, estimate, tone, above, false, values);
		for (size_t plane = 0; how->wanted[bin] && plane < planes; plane++)
			result->values[plane * bins + bin] =
				filtered ?
					values[plane] :
					estimate->values[plane * estimate->bins + in.bins[above]];
		above += measured;
	}
	delay_columns(result, in.delays, 1);
}
