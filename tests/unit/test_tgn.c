// SPDX-License-Identifier: GPL-2.0
/* Drawn TGn channels, against the figures of IEEE 802.11-03/940r4 and against closed forms. */
#include "lab/theory/dense.h"
#include "sim/channel/channel.h"
#include "support/support.h"

#define RATE_HZ 20e6
#define SIDE	WIGLAN_MAX_ANTENNAS
#define DRAWS	600
#define FAR_M	30 /* beyond every model's line of sight */

typedef cf32 taps_t[SIDE][SIDE][TGN_MAX_TAPS];

static const struct published {
	enum channel_kind kind;
	double spread_ns, capacity, breakpoint_m, k_factor_db;
	double power_db[TGN_MAX_TAPS]; /* of each tap, over all its clusters */
} models[] = {
	{ CHANNEL_TGN_B, 15, 8.9, 5, 0, { 0, -5.4, -2.5, -5.9, -9.2, -12.5, -15.6, -18.7, -21.8 } },
	{ CHANNEL_TGN_D,
	  50,
	  10.0,
	  10,
	  3,
	  { 0, -0.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -4.7, -7.3, -9.9, -12.5, -13.7,
	    -18, -22.4, -26.7 } },
	{ CHANNEL_TGN_E,
	  100,
	  9.3,
	  20,
	  6,
	  { -2.5, -3.0, -3.5, -3.9, 0, -1.3, -2.6, -3.9, -3.4, -5.6, -7.7, -9.9, -12.1, -14.3,
	    -15.4, -18.4, -20.7, -24.6 } },
};

static struct path_config path_at(enum channel_kind kind, double distance_m)
{
	struct path_config path = default_path(kind);

	path.distance_m = distance_m;
	return path;
}

/* It lasts until the next is drawn. */
static const struct fading *draw(const struct path_config *path, int seed)
{
	static struct fading fading;
	static struct pool pool;

	pool_release(&pool);
	fading_init(&fading, &pool, path, SIDE, RATE_HZ, random_split(1, seed));
	assert_false(pool.failed);
	return &fading;
}

static void taps_at(const struct fading *f, double time_s, taps_t taps)
{
	memset(taps, 0, sizeof(taps_t));
	fading_taps(f, time_s, taps[0][0], TGN_MAX_TAPS);
}

static void the_taps_have_their_powers_and_delay_spreads(void **state)
{
	for (const struct published *m = models; m < models + ARRAY_SIZE(models); m++) {
		struct path_config path = path_at(m->kind, FAR_M);
		double total = 0, delay_ns = 0, squared = 0, listed = 0;
		struct tgn_profile profile;

		tgn_profile(&profile, &path);
		for (size_t i = 0; i < profile.count; i++)
			listed += db_to_power(m->power_db[i]);
		for (size_t i = 0; i < profile.count; i++) {
			const struct tgn_tap *tap = &profile.taps[i];

			assert_near(power_to_db(tap->power * listed), m->power_db[i], 0.15);
			total += tap->power;
			delay_ns += tap->power * tap->delay_s * 1e9;
			squared += tap->power * pow(tap->delay_s * 1e9, 2);
		}
		assert_near(total, 1, 1e-9);
		assert_near(sqrt(squared - delay_ns * delay_ns), m->spread_ns, 1.1);
	}
}

/* With equal powers and an SNR of 10 dB, in a narrow band. */
static double capacity(taps_t taps)
{
	struct dense h = { SIDE, SIDE };
	double gains[SIDE], bits = 0;

	for (size_t path = 0; path < FADING_PATHS; path++)
		for (size_t tap = 0; tap < TGN_MAX_TAPS; tap++)
			h.at[path / SIDE][path % SIDE] += taps[path / SIDE][path % SIDE][tap];
	for (size_t mode = dense_modes(&h, gains); mode-- > 0;)
		bits += log2(1 + 10 * gains[mode] / SIDE);
	return bits;
}

static void four_by_four_has_the_published_capacity(void **state)
{
	for (const struct published *m = models; m < models + ARRAY_SIZE(models); m++) {
		struct path_config path = path_at(m->kind, FAR_M);
		double mean = 0;
		taps_t taps;

		for (int seed = 0; seed < DRAWS; seed++) {
			const struct fading *f = draw(&path, seed);

			for (int second = 0; second < 10; second++) {
				taps_at(f, second, taps);
				mean += capacity(taps) / (10 * DRAWS);
			}
		}
		print_message("# %s: %.2f b/s/Hz\n", channel_names[m->kind], mean);
		assert_near(mean, m->capacity, 0.15);
	}
}

/* By Jacobi and Anger's series, in which Laplace's distribution has simple coefficients. */
static double complex laplacian_correlation(int apart, double mean_deg, double spread_deg)
{
	double complex sum = 0;

	for (int m = -40; m <= 40; m++)
		sum += jn(m, M_PI * apart) * cexp(I * m * mean_deg * M_PI / 180) /
		       (1 + pow(m * spread_deg * M_PI / 180, 2) / 2);
	return sum;
}

/* Model B's first tap has only the first cluster, and its last only the second. */
static void a_cluster_correlates_the_antennas_by_its_angles(void **state)
{
	static const struct {
		size_t tap;
		double departure_deg[2], arrival_deg[2];
	} clusters[] = { { 0, { 225.1, 14.4 }, { 4.3, 14.4 } },
			 { 8, { 106.5, 25.4 }, { 118.4, 25.2 } } };
	struct path_config path = path_at(CHANNEL_TGN_B, FAR_M);
	double complex sums[2][SIDE][SIDE] = { 0 };
	taps_t taps;

	for (int seed = 0; seed < DRAWS; seed++) {
		const struct fading *f = draw(&path, seed);

		for (int second = 0; second < 10; second++) {
			taps_at(f, second, taps);
			for (size_t i = 0; i < 2 * FADING_PATHS; i++) {
				size_t c = i / FADING_PATHS, to = i / SIDE % SIDE, from = i % SIDE;

				sums[c][to][from] += taps[to][from][clusters[c].tap] *
						     conjf(taps[0][0][clusters[c].tap]);
			}
		}
	}
	for (int i = 0; i < 2 * SIDE * SIDE; i++) {
		int c = i / (SIDE * SIDE), to = i / SIDE % SIDE, from = i % SIDE;
		const double *departure = clusters[c].departure_deg,
			     *arrival = clusters[c].arrival_deg;
		double complex expected = laplacian_correlation(from, departure[0], departure[1]) *
					  laplacian_correlation(to, arrival[0], arrival[1]);

		assert_near(cabs(sums[c][to][from] / sums[c][0][0] - expected), 0, 0.045);
	}
}

/* The direct ray alone is the same in every draw. It comes from 45 degrees at both ends. */
static double measure_k_factor(const struct path_config *path)
{
	double direct = 0, first = 0, total = 0;
	taps_t taps;

	for (int seed = 0; seed < DRAWS; seed++) {
		taps_at(draw(path, seed), 0, taps);
		for (size_t i = 0; i < FADING_PATHS; i++) {
			size_t to = i / SIDE, from = i % SIDE;
			const cf32 *row = taps[to][from];

			direct += crealf(row[0] * phasor(-M_PI * M_SQRT1_2 * (double)(to + from)));
			first += norm(row[0]);
			for (size_t tap = 0; tap < TGN_MAX_TAPS; tap++)
				total += norm(row[tap]);
		}
	}
	assert_near(total / DRAWS / FADING_PATHS, 1, 0.05);
	direct = direct * direct / DRAWS / FADING_PATHS;
	return direct / (first - direct);
}

static void a_direct_ray_comes_within_the_break_point(void **state)
{
	struct path_config path;

	for (const struct published *m = models; m < models + ARRAY_SIZE(models); m++) {
		path = path_at(m->kind, 0.99 * m->breakpoint_m);
		assert_near(power_to_db(measure_k_factor(&path)), m->k_factor_db, 0.5);
		path.distance_m = m->breakpoint_m;
		assert_near(measure_k_factor(&path), 0, 0.01);
	}
	path.k_factor = 20;
	assert_near(measure_k_factor(&path), 20, 2);
}

/* The transform of the whole bell is exp(-2 pi fd t / 3). Ours lacks the 4% beyond 5 fd. */
static void the_doppler_spectrum_is_a_bell(void **state)
{
	struct path_config path = path_at(CHANNEL_TGN_B, FAR_M);
	const double kept = atan(15) / (M_PI / 2);

	for (int lag_ms = 20; lag_ms <= 200; lag_ms += 60) {
		double complex correlation = 0;
		taps_t before, after;
		double power = 0;

		for (int seed = 0; seed < DRAWS; seed++) {
			const struct fading *f = draw(&path, seed);

			taps_at(f, 1, before);
			taps_at(f, 1 + lag_ms * 1e-3, after);
			for (size_t i = 0; i < FADING_PATHS * TGN_MAX_TAPS; i++) {
				correlation += ((cf32 *)after)[i] * conjf(((cf32 *)before)[i]);
				power += norm(((cf32 *)before)[i]);
			}
		}
		assert_near(cabs(correlation / power - exp(-TAU * 5.8e-3 * lag_ms / 3) / kept), 0,
			    0.03);
	}
}

/* The power in one line of a tap's spectrum, on all paths. The tap repeats after @period_s. */
static double line_power(const struct fading *f, size_t tap, double period_s, int harmonic)
{
	cf32 sums[FADING_PATHS] = { 0 };
	double power = 0;
	taps_t taps;

	for (int n = 0; n < 12; n++) {
		taps_at(f, n * period_s / 12, taps);
		for (size_t i = 0; i < FADING_PATHS; i++)
			sums[i] += taps[i / SIDE][i % SIDE][tap] *
				   phasor(-TAU * harmonic * n / 12) / 12;
	}
	for (size_t i = 0; i < FADING_PATHS; i++)
		power += norm(sums[i]) / FADING_PATHS;
	return power;
}

/* Their power, over the channel's, is the square of a Gaussian of mean 0.0203 and deviation 0.0107.
 */
static void lights_flicker_at_twice_the_mains(void **state)
{
	static const size_t lit[2][3] = { { 11, 13, 15 }, { 2, 4, 6 } };

	for (int e = 0; e < 2; e++) {
		struct path_config path = path_at(e ? CHANNEL_TGN_E : CHANNEL_TGN_D, FAR_M);
		double lines[6] = { 0 }, period_s = e ? 1 / 120.0 : 1 / 100.0;

		path.doppler_hz = 0;
		if (e)
			path.mains_hz = 60;
		for (int seed = 0; seed < DRAWS / 2; seed++) {
			const struct fading *f = draw(&path, seed);

			for (int i = 0; i < 9; i++)
				lines[1 + i % 3 * 2] +=
					line_power(f, lit[e][i / 3], period_s, 1 + i % 3 * 2);
			assert_near(line_power(f, lit[e][0] + 1, period_s, 1), 0, 1e-12);
		}
		assert_near((lines[1] + lines[3] + lines[5]) / (0.5 * DRAWS) /
				    (pow(0.0203, 2) + pow(0.0107, 2)),
			    1, 0.15);
		assert_near(power_to_db(lines[3] / lines[1]), -15, 0.01);
		assert_near(power_to_db(lines[5] / lines[1]), -20, 0.01);
		path.mains_hz = 0;
		assert_near(line_power(draw(&path, 0), lit[e][0], period_s, 1), 0, 1e-12);
	}
}

/* At these rates most of the echoes lie between two samples. */
static void a_tone_meets_each_echo_at_its_exact_delay(void **state)
{
	const size_t count = 4000;
	struct path_config path = path_at(CHANNEL_TGN_E, 3);
	struct arrival arrival = { make_samples(count, 1, WIGLAN_CF32), .position = 300.4,
				   .ratio = 1, .gain = 1 };
	struct convolvers shared = { 0 };
	struct tgn_profile profile;
	taps_t taps;

	tgn_profile(&profile, &path);
	taps_at(draw(&path, 5), 0, taps);
	for (int i = 0; i < 6; i++) {
		double rate_hz = i % 2 ? 20e6 : 150e6, frequency = 0.16 * i - 0.39, error = 0;
		struct channel *c = channel_create_view(&shared, &path, (unsigned int[]){ 1, 2 },
							(struct channel_view){ rate_hz, rate_hz },
							random_split(1, 5));
		cf32 *out = allocate(2 * count, sizeof(cf32)), response = 0;

		for (size_t n = 0; n < count; n++)
			((cf32 *)arrival.burst.data)[n] = phasor(TAU * frequency * (double)n);
		for (size_t tap = 0; tap < profile.count; tap++)
			response += taps[1][0][tap] *
				    phasor(-TAU * frequency * rate_hz * profile.taps[tap].delay_s);
		channel_apply(c, &arrival, out, count, 2, 3000);
		for (size_t n = 0; n < 3000; n++)
			error += norm(out[count + n] -
				      response * phasor(TAU * frequency *
							(arrival.position + (double)n))) /
				 3000;
		assert_between(power_to_db(error), -300, -62);
		channel_destroy(c);
	}
	convolvers_release(&shared);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_taps_have_their_powers_and_delay_spreads),
		cmocka_unit_test(four_by_four_has_the_published_capacity),
		cmocka_unit_test(a_cluster_correlates_the_antennas_by_its_angles),
		cmocka_unit_test(a_direct_ray_comes_within_the_break_point),
		cmocka_unit_test(the_doppler_spectrum_is_a_bell),
		cmocka_unit_test(lights_flicker_at_twice_the_mains),
		cmocka_unit_test(a_tone_meets_each_echo_at_its_exact_delay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
