// SPDX-License-Identifier: GPL-2.0
/* Amplifiers, their inverses, and the tools that measure them, against theory. */
#include "dpd/limiter.h"
#include "dsp/spectrum.h"
#include "sim/channel/rapp.h"
#include "support/support.h"

#define COUNT ((size_t)1 << 16)

static cf32 *noise(double rms, uint32_t key)
{
	cf32 *samples = allocate(COUNT, sizeof(cf32));

	dsp.noise_add(samples, (float)rms, key, 0, COUNT);
	return samples;
}

/* What is left of @out once the best multiple of @in is taken away, against that multiple. */
static double distortion_db(const cf32 *in, const cf32 *out, size_t count)
{
	double complex overlap = 0;
	double sent = 0, error = 0;

	for (size_t n = 0; n < count; n++) {
		overlap += out[n] * conjf(in[n]);
		sent += norm(in[n]);
	}
	for (size_t n = 0; n < count; n++)
		error += norm(out[n] - (cf32)(overlap / sent) * in[n]);
	return power_to_db(error * sent / pow(cabs(overlap), 2));
}

static void rapp_follows_its_formula(void **state)
{
	struct gain_curve rapp;

	rapp_curve(&rapp, 3, 2, 10);
	for (int step = 0; step < 100; step++) {
		double r = 0.113 * step;

		assert_near(r * cabsf(curve_gain(&rapp, (float)(3 * r))),
			    r / pow(1 + pow(r, 4), 0.25), 1e-4);
	}
	assert_near(cargf(curve_gain(&rapp, 3)) * 180 / M_PI, 10, 1e-3);
}

/* Bussgang's theorem gives the distortion of Gaussian noise in an ideal limiter. */
static double limiter_db(double clip)
{
	double beyond = exp(-clip * clip), gain = 1 - beyond + sqrt(M_PI) / 2 * clip * erfc(clip);

	return power_to_db((1 - beyond) / (gain * gain) - 1);
}

static void a_predistorted_amplifier_is_a_limiter(void **state)
{
	const double clip = db_to_amplitude(6);
	cf32 *probe = noise(1.5, 1), *heard = noise(0.003, 2), *in = noise(1, 3),
	     *out = noise(0, 0);
	struct gain_curve rapp, fitted, inverse;

	rapp_curve(&rapp, clip, 2, 12);
	for (size_t n = 0; n < COUNT; n++)
		heard[n] += 0.4f * I * probe[n] * curve_gain(&rapp, cabsf(probe[n]));
	assert_true(curve_fit(&fitted, probe, heard, COUNT));
	assert_true(curve_invert(&inverse, &fitted, curve_small_gain(&fitted)));
	assert_near(inverse.top, clip, 0.03 * clip);

	curve_apply(&rapp, 1, out, in, COUNT);
	assert_between(distortion_db(in, out, COUNT), -21, -16);
	curve_apply(&inverse, 1, out, in, COUNT);
	curve_apply(&rapp, 1, out, out, COUNT);
	assert_near(distortion_db(in, out, COUNT), limiter_db(inverse.top), 0.5);

	in = noise(0.4, 4);
	curve_apply(&inverse, 1, out, in, COUNT);
	curve_apply(&rapp, 1, out, out, COUNT);
	assert_between(distortion_db(in, out, COUNT), -300, -55);
}

static void oversampling_keeps_tones_and_comes_back(void **state)
{
	const size_t ticks = 3000;
	cf32 *in = noise(0, 0), *up = noise(0, 0), *down = noise(0, 0), *white = noise(1, 5);
	struct oversampler o;
	struct pool pool = { 0 };

	oversampler_init(&o, &pool);
	for (unsigned int factor = 2; factor <= 4; factor *= 2) {
		dsp_c.phasors(in, 1, 0, (float)(TAU * -0.4531), ticks);
		oversample_signal(&o, up, factor, in, 1, ticks);
		for (size_t n = (size_t)100 * factor; n < (ticks - 100) * factor; n++)
			assert_near(cabsf(up[n] - phasor(TAU * -0.4531 * (double)n / factor)), 0,
				    2e-3);

		oversample_signal(&o, up, 4, white, factor / 2, ticks);
		oversample_signal(&o, down, factor / 2, up, 4, ticks);
		assert_between(distortion_db(white + 200, down + 200, ticks - 400), -300, -65);
	}
	pool_release(&pool);
}

static void the_limiters_error_stays_in_the_band(void **state)
{
	const size_t count = COUNT / 4;
	cf32 *white = noise(1, 6), *signal = noise(0, 0), *error = noise(0, 0);
	struct limiter limiter = { 0 };
	struct power_spectrum s;
	struct pool pool = { 0 };
	struct oversampler o;

	oversampler_init(&o, &pool);
	oversample_signal(&o, signal, 4, white, 1, count / 4);
	memcpy(error, signal, count * sizeof(cf32));
	limiter_tune(&limiter, 0.45f, 4);
	limiter_apply(&limiter, 2, signal, count);
	for (size_t n = 0; n < count; n++) {
		assert_between(cabsf(signal[n]), 0, 2.001);
		error[n] -= signal[n];
	}
	spectrum_init(&s, &pool, 512);
	spectrum_add(&s, error, count);
	assert_between(power_to_db(spectrum_band(&s, -0.5, 0.5)), limiter_db(2), limiter_db(2) + 7);
	assert_between(spectrum_adjacent_db(&s, 0.9 / 4, 1.0 / 4), -300, -55);
	pool_release(&pool);
}

static void a_spectrum_finds_each_tone(void **state)
{
	cf32 *in = noise(0, 0);
	struct power_spectrum s;
	struct pool pool = { 0 };

	for (size_t n = 0; n < COUNT; n++)
		in[n] = 2 * phasor(TAU * (double)n / 32) + 0.02f * phasor(-TAU * (double)n / 4);
	spectrum_init(&s, &pool, 512);
	spectrum_add(&s, in, COUNT);
	assert_near(spectrum_band(&s, -0.1, 0.1), 4, 1e-3);
	assert_near(spectrum_adjacent_db(&s, 0.2, 0.25), -40, 0.01);
	assert_near(spectrum_mask_margin_db(&s, 0.25), 40 - 28, 0.01);
	assert_near(spectrum_mask_db(-10.0 / 20), -10, 1e-9);
	assert_near(spectrum_mask_db(2), -40, 1e-9);
	pool_release(&pool);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rapp_follows_its_formula),
		cmocka_unit_test(a_predistorted_amplifier_is_a_limiter),
		cmocka_unit_test(oversampling_keeps_tones_and_comes_back),
		cmocka_unit_test(the_limiters_error_stays_in_the_band),
		cmocka_unit_test(a_spectrum_finds_each_tone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
