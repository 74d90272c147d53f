// SPDX-License-Identifier: GPL-2.0
/* Positions, routes and timetables, and what the air makes of them. */
#include "sim/channel/fading.h"
#include "support/radios.h"
#include "support/two_radios.h"

#define WAVELENGTH_M (LIGHT_M_PER_S / (1e3 * CARRIER_KHZ))

static void a_route_is_travelled_at_its_speed(void **state)
{
	struct scenario s =
		scenario_from("[radio a]; position = 1 km, 0; speed = 36 km/h; depart = 2;"
			      "route = 1030, 40 to 1030, 40 TO 1030 m, 40 m, -20 m");
	const struct route *route = &s.sections->route;

	assert_near(route_at(route, 1).position.x_m, 1000, 1e-9);
	assert_near(route_at(route, 4.5).position.x_m, 1015, 1e-9);
	assert_near(route_at(route, 4.5).position.y_m, 20, 1e-9);
	assert_near(route_at(route, 8).position.z_m, -10, 1e-9);
	assert_near(route_at(route, 99).travelled_m, 70, 1e-9);
	assert_near(route_end_s(route), 9, 1e-9);
	scenario_free(&s);
}

static void a_timetable_changes_at_each_start_and_stop(void **state)
{
	const struct timetable pulses = { 0.3, 0.31, 0.1 };
	double time_s = 0;

	for (int change = 0; change < 10000; change++) {
		assert_int_equal(timetable_is_on(&pulses, time_s), change % 2);
		time_s = timetable_next_s(&pulses, time_s);
		assert_near(time_s, 0.3 + 0.1 * floor(change / 2.0) + 0.01 * (change % 2), 1e-9);
	}
}

/* What b hears at 2 MS/s, from @time_s on, of a tone that a sends at @turns a sample. */
static cf32 *hear_tone(double time_s, double turns, size_t count, float gain_db)
{
	const size_t margin = 200;
	cf32 *tone = allocate(count + 2 * margin, sizeof(cf32));
	uint64_t start;

	tune(a, 0, 2);
	tune(b, 0, 2);
	run_for(time_s - air.now_s - LEAD_S);
	start = sample_after(a, LEAD_S) - margin;
	for (size_t n = 0; n < count + 2 * margin; n++)
		tone[n] = (float)db_to_amplitude(WGL1_NOMINAL_DBFS) *
			  phasor(TAU * turns * 2e6 * air_time_of(a.on_air, start + n));
	send_row(a, start, tone, count + 2 * margin);
	b.radio->ops->listen(b.radio, sample_after(b, LEAD_S), count, 1, gain_db);
	run_for(2 * LEAD_S + (double)count / 2e6);
	return take_window(b, count);
}

/* A tone's phase holds both the Doppler shift of the carrier and the delay. */
static void loss_delay_and_doppler_follow_the_positions(void **state)
{
	const size_t count = 40000;

	open_air("channel = cable; offset = 0; exponent = 2; [radio a]; position = 0, 30;"
		 "[radio b]; position = -400, 0; route = 1000, 0; speed = 50");
	for (int second = 1; second < 20; second += 6) {
		const cf32 *heard = hear_tone(second + 0.5, 0.3, count, 40);
		const uint64_t first = air_clock(b.on_air) - count - lrint(LEAD_S * 2e6);

		for (size_t n = 0; n < count; n += 3999) {
			double time_s = air_time_of(b.on_air, first + n);
			double distance_m = hypot(50 * time_s - 400, 30);
			double turns = 0.6e6 * (time_s - distance_m / LIGHT_M_PER_S) -
				       (distance_m - hypot(400, 30)) / WAVELENGTH_M;
			double friis = WAVELENGTH_M / (4 * M_PI * distance_m);

			assert_near(cabs(heard[n] / (friis * db_to_amplitude(TXPOWER_DBM + 40)) -
					 cexp(I * TAU * turns)),
				    0, 0.07);
		}
	}
	close_air();
}

/* Clarke's correlation, at 15 m/s: J0 has its first zero after 1.46 ms. */
static void scattering_fades_as_fast_as_a_radio_moves(void **state)
{
	const size_t count = 60000, lags[] = { 1000, 2915, 4640 };
	double complex products[ARRAY_SIZE(lags)] = { 0 };
	double power = 0;

	for (int seed = 1; seed <= 40; seed++) {
		char keys[200];
		const cf32 *heard;

		snprintf(keys, sizeof(keys),
			 "seed = %d; offset = 0; loss = 50; [radio a]; position = 0, 0;"
			 "[radio b]; position = 20, 0; route = 90, 0; speed = 15",
			 seed);
		open_air(keys);
		heard = hear_tone(1, 0, count, 0);
		for (size_t n = 0; n < count - 5000; n += 50) {
			power += norm(heard[n]);
			for (size_t i = 0; i < ARRAY_SIZE(lags); i++)
				products[i] += heard[n + lags[i]] * conjf(heard[n]);
		}
		close_air();
	}
	for (size_t i = 0; i < ARRAY_SIZE(lags); i++)
		assert_near(cabs(products[i] / power - j0(TAU * 15 / WAVELENGTH_M * lags[i] / 2e6)),
			    0, 0.1);
}

static void radios_and_obstructions_keep_their_times(void **state)
{
	const double clear = TXPOWER_DBM - 100, noise = thermal_noise_dbm(2e6);
	const double levels_dbm[] = { noise, clear, clear - 12, clear, noise };

	open_air("channel = cable; loss = 100; [radio a]; start = 1; [radio b]; stop = 4 s;"
		 "[path a b]; obstruction = 12 dB; start = 2; stop = 3000 ms");
	for (size_t i = 0; i < ARRAY_SIZE(levels_dbm); i++)
		assert_near(level_db(hear_tone((double)i + 0.5, 0, 4000, 60), 4000) - 60,
			    levels_dbm[i], 0.3);
	close_air();
}

static void an_interferer_pulses_and_is_weaker_further_away(void **state)
{
	double levels_db[2];

	for (size_t far = 0; far < 2; far++) {
		char keys[300];
		const cf32 *heard;

		snprintf(keys, sizeof(keys),
			 "loss = 250; [radio a]; position = 0, 0; [radio b]; position = 5, 0;"
			 "[interferer oven]; channel = flat; bandwidth = 0; position = 5, %d;"
			 "start = 1 ms; stop = 2 ms; every = 4 ms",
			 far ? 40 : 20);
		open_air(keys);
		heard = hear_tone(0.4, 0, 16000, 40);
		levels_db[far] = level_db(heard + 2002, 1996);
		assert_near(level_db(heard + 10002, 1996), levels_db[far], 0.05);
		assert_near(level_db(heard + 4002, 5996) - 40, thermal_noise_dbm(2e6), 0.3);
		close_air();
	}
	assert_near(levels_db[0] - levels_db[1], 30 * log10(2), 0.05);
}

static void two_polarisations_carry_two_streams(void **state)
{
	struct path_config path = default_path(CHANNEL_DUAL_POLAR);
	struct pool pool = { 0 };
	struct fading fading;
	cf32 h[4][4];

	path.xpd_db = 17;
	fading_init(&fading, &pool, &path, 4, 20e6, 3);
	fading_taps(&fading, 5, *h, 1);
	for (size_t to = 0; to < 4; to++) {
		assert_near(power_to_db(norm(h[to][to % 2]) / norm(h[to][!(to % 2)])), 17, 0.01);
		assert_near(norm(h[to][0]) + norm(h[to][1]), 1, 1e-5);
	}
	assert_near(cabsf(h[0][0] * h[1][1] - h[0][1] * h[1][0]), 1, 1e-5);
	assert_near(cabsf(h[0][0] * h[2][2] - h[0][2] * h[2][0]), 0, 1e-5);
	pool_release(&pool);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_route_is_travelled_at_its_speed),
		cmocka_unit_test(a_timetable_changes_at_each_start_and_stop),
		cmocka_unit_test(loss_delay_and_doppler_follow_the_positions),
		cmocka_unit_test(scattering_fades_as_fast_as_a_radio_moves),
		cmocka_unit_test(radios_and_obstructions_keep_their_times),
		cmocka_unit_test(an_interferer_pulses_and_is_weaker_further_away),
		cmocka_unit_test(two_polarisations_carry_two_streams),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
