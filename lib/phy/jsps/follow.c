// SPDX-License-Identifier: GPL-2.0
/* The modes are polynomials in frequency, about the channel's mean delay. */
#include "phy/jsps/follow.h"
#include "base/util.h"

#define MEMORY	    8	 /* symbols */
#define CHANCE	    1.5f /* times the noise: the mean error that a mode has now and then at rest */
#define FIRST_ERROR 3	 /* times the noise, for the two modes that any movement has */

/* Each mode is the last times the frequency, less all that the earlier ones explain. */
static void make_modes(struct jsps_follower *f, const struct jsps_plan *plan)
{
	for (size_t m = 0; m < JSPS_PILOTS; m++) {
		float *mode = f->modes[m];

		for (size_t p = 0; p < JSPS_PILOTS; p++)
			mode[p] = m ? f->modes[m - 1][p] * (float)plan->pilots[p] :
				      fabsf(f->layout->pilot_values[p]);
		for (size_t earlier = 0; earlier < m; earlier++)
			dsp.scale_add(mode, f->modes[earlier],
				      -dsp.dot(mode, f->modes[earlier], JSPS_PILOTS), JSPS_PILOTS);
		dsp.scale(mode, mode, 1 / sqrtf(dsp.dot(mode, mode, JSPS_PILOTS)), JSPS_PILOTS);
	}
}

void jsps_follower_init(struct jsps_follower *f, const struct ofdm_layout *layout,
			const struct jsps_plan *plan)
{
	f->layout = layout;
	for (size_t p = 0; p < JSPS_PILOTS; p++)
		for (int frequency = -JSPS_EDGE; frequency <= JSPS_EDGE; frequency++)
			f->interpolation[p][fft_bin(frequency, JSPS_BINS)] =
				jsps_interpolation(plan->pilots, p, frequency);
	make_modes(f, plan);
}

void jsps_follower_start(struct jsps_follower *f, const cf32 *channel, float noise)
{
	cf32 step = 0;

	for (long frequency = -JSPS_EDGE; frequency < JSPS_EDGE; frequency++)
		if (frequency && frequency + 1)
			step += channel[fft_bin(frequency + 1, JSPS_BINS)] *
				conjf(channel[fft_bin(frequency, JSPS_BINS)]);
	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		int frequency = fft_frequency(f->layout->pilot_bins[p], JSPS_BINS);

		f->turns[p] = copysignf(1, f->layout->pilot_values[p]) *
			      phasor((double)cargf(step) * frequency);
		f->errors[p] = p < 2 ? FIRST_ERROR * noise : noise;
	}
	f->noise = noise;
}

/* In a Kalman filter, the gain is the share of the error's variance that is not noise. */
static cf32 follow_mode(struct jsps_follower *f, size_t m, const cf32 *errors)
{
	cf32 error = 0;

	for (size_t p = 0; p < JSPS_PILOTS; p++)
		error += f->modes[m][p] * errors[p];
	f->errors[m] += (norm(error) - f->errors[m]) / MEMORY;
	return error * fmaxf(1 - CHANCE * f->noise / f->errors[m], 0);
}

bool jsps_follow(struct jsps_follower *f, cf32 *channel, const cf32 *bins, float polarity)
{
	const struct ofdm_layout *layout = f->layout;
	cf32 errors[JSPS_PILOTS], changes[JSPS_PILOTS] = { 0 };
	bool moves = false;

	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		size_t bin = layout->pilot_bins[p];

		errors[p] = (bins[bin] * polarity - channel[bin] * layout->pilot_values[p]) *
			    conjf(f->turns[p]);
	}
	for (size_t m = 0; m < JSPS_PILOTS; m++) {
		cf32 change = follow_mode(f, m, errors);

		moves |= change != 0;
		for (size_t p = 0; p < JSPS_PILOTS; p++)
			changes[p] += change * f->modes[m][p];
	}
	for (size_t p = 0; moves && p < JSPS_PILOTS; p++) {
		cf32 change = changes[p] * f->turns[p] / layout->pilot_values[p];

		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			channel[bin] += change * f->interpolation[p][bin];
	}
	return moves;
}
