// SPDX-License-Identifier: GPL-2.0
/* The channel model against theory. */
#include "sim/channel/channel.h"
#include "support/support.h"

#define RATE_HZ 150e6

/* The kernels use polynomials for what libm does here. */
static void noise_follows_box_and_muller(void **state)
{
	const uint32_t key = 77, count = 1 << 16;
	cf32 *noise = allocate(count, sizeof(cf32));

	dsp.noise_add(noise, 1, key, 0, count);
	for (uint32_t n = 0; n < count; n++) {
		uint32_t size = n, angle;
		float radius;

		NOISE_HASH(size);
		size ^= key;
		NOISE_HASH(size);
		angle = size + key + 1;
		NOISE_HASH(angle);
		radius = sqrtf(-logf((float)(size >> 1 | 1) * 0x1p-31f));
		assert_near(cabsf(noise[n] - radius * phasor(angle * (TAU * 0x1p-32))), 0, 5e-5);
	}
}

static void noise_is_white_and_gaussian(void **state)
{
	const size_t count = 1 << 20;
	cf32 *noise = allocate(count, sizeof(cf32)), *other = allocate(count, sizeof(cf32));
	double complex mean = 0, lagged = 0, across = 0, square = 0;
	double power = 0, beyond = 0;

	dsp.noise_add(noise, 2, 5, 0, count);
	dsp.noise_add(other, 2, 6, 0, count);
	for (size_t n = 1; n < count; n++) {
		mean += noise[n];
		square += noise[n] * noise[n];
		lagged += noise[n] * conjf(noise[n - 1]);
		across += noise[n] * conjf(other[n]);
		power += norm(noise[n]);
		beyond += norm(noise[n]) > 4 * 7;
	}
	assert_near(power / count, 4, 0.02);
	assert_near(cabs(mean) + cabs(square) + cabs(lagged) + cabs(across), 0, 0.03 * count);
	assert_near(beyond / count / exp(-7), 1, 0.1);
}

static void office_has_its_profile(void **state)
{
	struct path_config config = default_path(CHANNEL_OFFICE);
	double power = 0, delay = 0, delay_squared = 0, fades = 0;
	const int draws = 200;
	cf32 taps[FADING_PATHS][128];

	for (int draw = 0; draw < draws; draw++) {
		struct pool pool = { 0 };
		struct fading fading;

		fading_init(&fading, &pool, &config, 4, RATE_HZ, draw);
		fading_taps(&fading, 3, taps[0], 128);
		for (size_t path = 0; path < FADING_PATHS; path++) {
			cf32 response = 0;

			for (size_t tap = 0; tap < fading.taps; tap++) {
				double ns = (double)tap / RATE_HZ * 1e9;

				response += taps[path][tap];
				power += norm(taps[path][tap]);
				delay += norm(taps[path][tap]) * ns;
				delay_squared += norm(taps[path][tap]) * ns * ns;
			}
			fades += norm(response) < 0.1;
		}
		pool_release(&pool);
	}
	assert_near(power / draws / FADING_PATHS, 1, 0.02);
	assert_near(sqrt(delay_squared / power - pow(delay / power, 2)), 50, 1);
	assert_near(fades / draws / FADING_PATHS, 1 - exp(-0.1), 0.015);
}

static void walking_follows_the_bessel_function(void **state)
{
	struct path_config config = default_path(CHANNEL_WALKING);
	static cf32 before[FADING_PATHS * 128], after[FADING_PATHS * 128];

	for (int lag_ms = 2; lag_ms < 60; lag_ms += 8) {
		double complex correlation = 0;
		double power = 0;

		for (int draw = 0; draw < 30; draw++) {
			struct pool pool = { 0 };
			struct fading fading;

			fading_init(&fading, &pool, &config, 4, RATE_HZ, draw);
			fading_taps(&fading, 1, before, 128);
			fading_taps(&fading, 1 + lag_ms * 1e-3, after, 128);
			for (size_t i = 0; i < ARRAY_SIZE(before); i++) {
				correlation += after[i] * conjf(before[i]);
				power += norm(before[i]);
			}
			pool_release(&pool);
		}
		assert_near(cabs(correlation / power - j0(TAU * 17.5 * lag_ms * 1e-3)), 0, 0.04);
	}
}

static void a_direct_ray_and_correlation_have_their_moments(void **state)
{
	struct path_config rician = default_path(CHANNEL_OFFICE), correlated = rician;
	double fourth = 0, across[3] = { 0 };
	const int draws = 4000;
	cf32 m[4][4];

	rician.delay_spread_ns = correlated.delay_spread_ns = 0;
	rician.k_factor = 3;
	correlated.correlation = 0.7;
	for (int draw = 0; draw < draws; draw++) {
		struct pool pool = { 0 };
		struct fading fading;

		fading_init(&fading, &pool, &rician, 4, RATE_HZ, draw);
		fading_taps(&fading, 1, m[0], 1);
		fourth += pow(norm(m[2][1]), 2) / draws;
		fading_init(&fading, &pool, &correlated, 4, RATE_HZ, draw);
		fading_taps(&fading, 1, m[0], 1);
		across[0] += crealf(m[3][3] * conjf(m[3][3])) / draws;
		across[1] += crealf(m[1][2] * conjf(m[1][3])) / draws;
		across[2] += crealf(m[0][2] * conjf(m[2][1])) / draws;
		pool_release(&pool);
	}
	/* (K^2 + 4K + 2) / (K + 1)^2 */
	assert_near(fourth, 23.0 / 16, 0.08);
	assert_near(across[0], 1, 0.05);
	assert_near(across[1], 0.7, 0.05);
	assert_near(across[2], 0.7 * 0.7 * 0.7, 0.05);
}

static void flat_is_twice_a_unitary_matrix(void **state)
{
	struct path_config config = default_path(CHANNEL_FLAT);
	struct pool pool = { 0 };
	struct fading fading;
	cf32 m[4][4];

	fading_init(&fading, &pool, &config, 4, RATE_HZ, 9);
	fading_taps(&fading, 0, m[0], 1);
	for (size_t i = 0; i < 16; i++) {
		cf32 product = 0;

		for (size_t r = 0; r < 4; r++)
			product += conjf(m[r][i / 4]) * m[r][i % 4];
		assert_near(cabsf(product), i / 4 == i % 4 ? 4 : 0, 1e-4);
	}
	pool_release(&pool);
}

/*
 * A tone has an exact value at any instant, so delay, clock and carrier can all be checked at once.
 */
static void a_tone_arrives_as_computed(void **state)
{
	const size_t count = 50000;
	struct path_config config = default_path(CHANNEL_CABLE);
	struct channel *channel = channel_create(&config, 1, RATE_HZ, 1);
	struct arrival arrival = {
		.burst = make_samples(count, 1, WIGLAN_CF32),
		.position = -100.37,
		.ratio = 1 + 40e-6,
		.turns = 0.2,
		.turns_per_sample = 210e3 / RATE_HZ,
		.gain = 0.5f,
	};

	for (int step = -2; step <= 2; step++) {
		double frequency = 0.225 * step, error = 0;
		cf32 *out = allocate(count, sizeof(cf32));

		for (size_t n = 0; n < count; n++)
			((cf32 *)arrival.burst.data)[n] = phasor(TAU * frequency * (double)n);
		channel_apply(channel, &arrival, out, count, 1, count);
		for (size_t n = 300; n < count; n++) {
			double turns = frequency * (arrival.position + arrival.ratio * (double)n) +
				       arrival.turns + arrival.turns_per_sample * (double)n;

			error += norm(out[n] / arrival.gain - phasor(TAU * turns)) / (double)count;
		}
		assert_between(power_to_db(error), -300, -60);
		assert_near(cabsf(out[20]), 0, 1e-3);
	}
	channel_destroy(channel);
}

/* Every antenna's echoes, against the sum of tones that the fading's taps give. */
static void a_part_of_a_channel_convolves_as_the_whole(void **state)
{
	const size_t count = 6000;
	struct path_config config = default_path(CHANNEL_OFFICE);
	struct convolvers shared = { .keep_spectra = true };
	struct arrival arrival = { make_samples(count, 3, WIGLAN_CF32), .serial = 7,
				   .reverse = true, .ratio = 1 - 30e-6, .gain = 1 };
	const double frequencies[3] = { -0.41, 0.05, 0.3 };
	struct channel *part;
	struct pool pool = { 0 };
	struct fading whole;
	cf32 taps[4][4][128];

	config.correlation = 0.5;
	config.k_factor = 1;
	part = channel_create_view(&shared, &config, (unsigned int[]){ 2, 3 },
				   (struct channel_view){ RATE_HZ, RATE_HZ }, 5);
	fading_init(&whole, &pool, &config, 4, RATE_HZ, 5);
	fading_taps(&whole, 0, taps[0][0], 128);
	for (size_t n = 0; n < 3 * count; n++)
		((cf32 *)arrival.burst.data)[n] =
			phasor(TAU * frequencies[n % 3] * floor((double)n / 3));

	/* The second listener finds the burst's spectra there already. */
	for (int listener = 0; listener < 2; listener++) {
		cf32 *out = allocate(2 * count, sizeof(cf32));
		double error = 0;

		arrival.position = 300.3 + 410.45 * listener;
		channel_apply(part, &arrival, out, count, 2, 4000);
		for (size_t i = 0; i < 2L * 4000; i++) {
			size_t to = i % 2, n = i / 2;
			double position = arrival.position + arrival.ratio * (double)n;
			cf32 expected = 0;

			for (size_t from = 0; from < 3; from++)
				for (size_t tap = 0; tap < whole.taps; tap++)
					expected += taps[from][to][tap] *
						    phasor(TAU * frequencies[from] *
							   (position - (double)tap));
			error += norm(out[to * count + n] - expected) / (3 * 2 * 4000);
		}
		assert_between(power_to_db(error), -300, -62);
	}
	channel_destroy(part);
	convolvers_release(&shared);
	pool_release(&pool);
}

static void vector_kernels_agree_with_c(void **state)
{
	const size_t bins = 64, room = 1024;
	const float taps[SKEW_TAPS] = { 1, -2, 3, 0.5f, -1, 0.25f };
	cf32 *in = allocate(room, sizeof(cf32));
	const float *x = (float *)in;

	dsp.noise_add(in, 1, 3, 0, room);
	for (enum cpu_level level = CPU_128; level <= cpu_level(); level++) {
		struct model_kernels tables[2] = { model_c };
		cf32 *out[2] = { allocate(room, sizeof(cf32)), allocate(room, sizeof(cf32)) };

		model_init(&tables[1], level);
		for (int twin = 0; twin < 2; twin++) {
			for (size_t senders = 1; senders <= 4; senders++) {
				struct combining c = {
					x + 200,  { x + 801, x + 1002, x + 1203, x + 1404 },
					x + 1600, x,
					senders,  bins
				};
				float *y = (float *)(out[twin] + 2 * senders * bins);

				tables[twin].combine(y, (float *[]){ y + 2 * bins, y + 3 * bins },
						     &c);
			}
			tables[twin].scale_add(out[twin] + 1, in, 2 - I, 203);
			tables[twin].skew_add((float *)out[twin] + 301, x + 9, taps, bins);
			tables[twin].mix_add(out[twin] + 700, x, x + 500, in + 3, 203);
		}
		for (size_t n = 0; n < room; n++)
			assert_near(cabsf(out[1][n] - out[0][n]), 0, 1e-4);
	}
}

static void link_budget(void **state)
{
	struct path_config config = default_path(CHANNEL_OFFICE);

	assert_near(20 - path_loss_db(&config, 5.25e9) - thermal_noise_dbm(RATE_HZ), 35.4, 0.05);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(noise_follows_box_and_muller),
		cmocka_unit_test(noise_is_white_and_gaussian),
		cmocka_unit_test(office_has_its_profile),
		cmocka_unit_test(walking_follows_the_bessel_function),
		cmocka_unit_test(a_direct_ray_and_correlation_have_their_moments),
		cmocka_unit_test(flat_is_twice_a_unitary_matrix),
		cmocka_unit_test(a_tone_arrives_as_computed),
		cmocka_unit_test(a_part_of_a_channel_convolves_as_the_whole),
		cmocka_unit_test(vector_kernels_agree_with_c),
		cmocka_unit_test(link_budget),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
