// SPDX-License-Identifier: GPL-2.0
/* The medium's rules: levels, lateness, horizons and the two clocks. Wall time here is made up. */
#include "radio/radio.h"
#include "sim/air/pace.h"
#include "support/support.h"

#define TURNAROUND 75000
#define LENGTH	   20000
#define FAR	   ((uint64_t)1 << 40)

static struct scenario scenario;
static struct air air;
static struct radio *a, *b;
static const struct card_tuning tuning = { 5250000, 150000000, 2000 };

static int setup(void **state)
{
	scenario_init(&scenario);
	scenario.any_radio.radio.offset_ppm = 0;
	scenario.any_radio.radio.antennas = 1;
	scenario.any_path.path.channel = CHANNEL_CABLE;
	scenario.any_path.path.loss_db = 70;
	air_init(&air, &scenario, NULL);
	a = radio_open_local(&air, "a", NULL);
	b = radio_open_local(&air, "b", NULL);
	a->ops->tune(a, &tuning);
	b->ops->tune(b, &tuning);
	return 0;
}

static int teardown(void **state)
{
	a->ops->close(a);
	b->ops->close(b);
	air_release(&air);
	return 0;
}

static uint64_t clock_of(const struct radio *radio)
{
	const struct air_radio *on_air = LIST_FIRST(&air.radios);

	return air_clock(radio == b ? on_air : LIST_NEXT(on_air, link));
}

static void send_tone(struct radio *radio, uint64_t start, size_t count)
{
	struct wiglan_samples burst = { .count = count, .channels = 1 };
	cf32 *tone = allocate(count, sizeof(cf32));

	assert_true(radio->ops->reserve(radio, &burst));
	dsp.phasors(tone, (float)db_to_amplitude(WGL1_NOMINAL_DBFS), 0, 0.01f, count);
	samples_write(&burst, 0, tone, 0, count);
	radio->ops->send(radio, (struct radio_sending){ start }, &burst);
}

static void run_until(double time_s)
{
	a->ops->flush(a, FAR, NULL);
	b->ops->flush(b, FAR, NULL);
	air_advance(&air, time_s);
}

/* Sends a tone from @sender, and gives the level at which b hears it. */
static double hear_dbfs(struct radio *sender, float gain_db)
{
	cf32 *row = allocate(LENGTH, sizeof(cf32));
	struct radio_window window;
	double power = 0;

	send_tone(sender, clock_of(sender) + 2L * TURNAROUND - 500, LENGTH + 1000);
	assert_true(b->ops->listen(b, clock_of(b) + 2L * TURNAROUND, LENGTH, 1, gain_db));
	run_until(air.now_s + 2e-3);
	assert_true(b->ops->peek(b, 0, &window));
	assert_int_equal(window.samples.count, LENGTH);
	samples_read(row, 0, &window.samples, 0, LENGTH);
	b->ops->release(b);
	for (size_t n = 0; n < LENGTH; n++)
		power += norm(row[n]) / LENGTH;
	return power_to_db(power);
}

static void levels_follow_power_loss_and_gain(void **state)
{
	assert_near(hear_dbfs(a, 30), 20 - 70 + 30, 0.05);
	assert_near(hear_dbfs(a, 10), 20 - 70 + 10, 0.05);
	/* Far beyond full scale, I and Q are square waves. */
	assert_near(hear_dbfs(a, 76), 3, 0.2);
}

static void a_distant_frequency_gives_only_thermal_noise(void **state)
{
	a->ops->tune(a, &(struct card_tuning){ 5410000, tuning.rate_hz, 2000 });
	assert_near(hear_dbfs(a, 70), -174 + 10 * log10(150e6) + 70, 0.1);
}

static void a_radio_is_deaf_while_it_sends(void **state)
{
	assert_between(hear_dbfs(b, 70), -300, -299);
}

static void a_burst_within_the_turnaround_is_late(void **state)
{
	uint64_t end = clock_of(b) + 1000 + LENGTH;
	struct wiglan_samples next = { .count = 1, .channels = 1 };

	b->ops->listen(b, end - LENGTH, LENGTH, 1, 0);
	run_until(200e-6);
	send_tone(b, end + TURNAROUND - 1, 1);
	send_tone(b, end + TURNAROUND, 1);
	run_until(1e-3);
	b->ops->reserve(b, &next);
	assert_int_equal(b->stats.bursts_late, 1);
	assert_int_equal(b->stats.faults, 0);
}

static void a_window_in_the_past_overflows_and_tells_the_time(void **state)
{
	struct radio_window window;

	b->ops->listen(b, clock_of(b) - 2, LENGTH, 1, 0);
	run_until(0);
	assert_true(b->ops->peek(b, 0, &window));
	assert_int_equal(window.samples.count, 0);
	assert_int_equal(window.clock, clock_of(b));
	b->ops->release(b);
	assert_int_equal(b->stats.overflows, 1);
}

static int notes;

static void note(const char *radio, const char *what)
{
	assert_string_equal(radio, "a");
	notes++;
}

static void lockstep_waits_and_then_leaves_a_silent_radio_behind(void **state)
{
	struct pace pace = { .note = note };

	a->ops->flush(a, clock_of(a) + 15000000, NULL);
	b->ops->flush(b, FAR, NULL);
	pace_step(&pace, &air, 100);
	pace_step(&pace, &air, 100.05);
	assert_near(air.now_s, 0.05, 1e-6);
	pace_step(&pace, &air, 101.9);
	assert_near(air.now_s, 0.1, 1e-6);
	assert_int_equal(notes, 0);

	pace_step(&pace, &air, 102.1);
	assert_int_equal(notes, 1);
	pace_step(&pace, &air, 102.1);
	pace_step(&pace, &air, 103.1);
	assert_near(air.now_s, 1.1, 0.01);

	/* It is back in step as soon as it speaks. */
	a->ops->flush(a, clock_of(a) + 150000, NULL);
	pace_step(&pace, &air, 104);
	assert_near(air.now_s, 1.1, 0.01);
}

static void the_free_clock_waits_for_no_one(void **state)
{
	struct pace pace = { .note = note };

	scenario.air.clock = CLOCK_FREE;
	scenario.air.speed = 0.25;
	pace_step(&pace, &air, 100);
	pace_step(&pace, &air, 140);
	assert_near(air.now_s, 10, 1e-9);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(levels_follow_power_loss_and_gain, setup, teardown),
		cmocka_unit_test_setup_teardown(a_distant_frequency_gives_only_thermal_noise, setup,
						teardown),
		cmocka_unit_test_setup_teardown(a_radio_is_deaf_while_it_sends, setup, teardown),
		cmocka_unit_test_setup_teardown(a_burst_within_the_turnaround_is_late, setup,
						teardown),
		cmocka_unit_test_setup_teardown(a_window_in_the_past_overflows_and_tells_the_time,
						setup, teardown),
		cmocka_unit_test_setup_teardown(
			lockstep_waits_and_then_leaves_a_silent_radio_behind, setup, teardown),
		cmocka_unit_test_setup_teardown(the_free_clock_waits_for_no_one, setup, teardown),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
