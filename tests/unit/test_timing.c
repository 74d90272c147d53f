// SPDX-License-Identifier: GPL-2.0
/* The sample clock, the margin and the duty, on a fake clock with injected stalls. */
#include "station/timing.h"
#include "support/support.h"

#define RATE_HZ 20e6
#define FRAME_S 4e-3

/* News comes after 50 us and a random delay of 1 ms on average. Returns the estimate's worst lag.
 */
static double follow_clock(struct sample_clock *c, double pace_hz, double from_s, double until_s,
			   double stood_s)
{
	uint64_t random = (uint64_t)pace_hz;
	double wall_s = from_s, worst_s = 0;

	while (wall_s < until_s) {
		double late_s = 50e-6 - 1e-3 * log(1 - random_uniform(&random)), lag_s;
		uint64_t sample = (uint64_t)((wall_s - stood_s) * pace_hz);

		sample_clock_ask(c, wall_s);
		wall_s += late_s;
		sample_clock_observe(c, wall_s, sample);
		if (wall_s < until_s - 1)
			continue;
		assert_true(sample_clock_is_locked(c));
		lag_s = wall_s - stood_s - (double)sample_clock_at(c, wall_s) / pace_hz;
		assert_true(lag_s > 0);
		worst_s = fmax(worst_s, lag_s);
	}
	return worst_s;
}

static void the_clock_is_followed_closely_and_never_led(void **state)
{
	static const double speeds[] = { 1, 1 + 100e-6, 1 - 100e-6, 0.9, 0.5, 0.02 };

	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
		struct sample_clock c;

		sample_clock_start(&c, RATE_HZ);
		assert_between(follow_clock(&c, speeds[i] * RATE_HZ, 1, 11, 0), 50e-6,
			       i < 3 ? 150e-6 : 1e-3);
	}
}

static void a_clock_that_has_stood_still_is_found_again(void **state)
{
	struct sample_clock c;

	sample_clock_start(&c, RATE_HZ);
	follow_clock(&c, RATE_HZ, 1, 100, 0);
	assert_between(follow_clock(&c, RATE_HZ, 101, 105, 1), 50e-6, 150e-6);
}

static void a_late_answer_does_not_make_the_clock_run_ahead(void **state)
{
	struct sample_clock c;

	sample_clock_start(&c, RATE_HZ);
	sample_clock_ask(&c, 0.9);
	sample_clock_observe(&c, 0.9, (uint64_t)(0.9 * RATE_HZ));
	sample_clock_ask(&c, 1);
	sample_clock_observe(&c, 1.5, (uint64_t)RATE_HZ);
	sample_clock_ask(&c, 1.53);
	sample_clock_observe(&c, 1.53, (uint64_t)(1.53 * RATE_HZ));
	assert_true(sample_clock_is_locked(&c));
	assert_between((double)sample_clock_at(&c, 2) / RATE_HZ, 1.99, 2);
}

static void a_stream_that_is_slow_to_start_does_not_make_it_lag(void **state)
{
	struct sample_clock c;

	sample_clock_start(&c, RATE_HZ);
	sample_clock_ask(&c, 0);
	for (int ms = 1000; ms < 1050 && !sample_clock_is_locked(&c); ms += 5) {
		sample_clock_observe(&c, ms / 1e3, (uint64_t)((ms - 999) / 1e3 * RATE_HZ));
		sample_clock_ask(&c, (ms + 5) / 1e3);
	}
	assert_between(c.pace_hz / RATE_HZ, 0.99, 1);
}

/* A host, as its station's timing sees it. */
struct host_model {
	struct timing timing;
	double wall_s, backlog_s;
	uint64_t random;

	double stall_share, stall_s; /* of the frames that have a stall, and its length */
	double decoding_s;	     /* for a frame at full duty */
};

static struct host_model *start_host(double margin_s)
{
	struct host_model *h = allocate(1, sizeof(*h));

	timing_configure(&h->timing, &(struct timing_config){ .rate_hz = RATE_HZ,
							      .turnaround_s = 500e-6,
							      .margin_s = margin_s,
							      .frame_s = FRAME_S,
							      .most_margin_s = 25e-3,
							      .workers = { 1, 1 } });
	h->wall_s = 1;
	h->decoding_s = FRAME_S / 4;
	return h;
}

/* Returns the share of the frames in which the host was later than its margin. */
static double run_host(struct host_model *h, double seconds)
{
	long frames = lrint(seconds / FRAME_S), missed = 0;
	struct timing *t = &h->timing;

	for (long frame = 0; frame < frames; frame++) {
		double delay_s = random_uniform(&h->random) < h->stall_share ? h->stall_s : 300e-6;
		double cost_s = h->decoding_s * t->load.duty;
		struct job job = { 0 };

		h->wall_s += FRAME_S;
		sample_clock_ask(&t->clock, h->wall_s);
		timing_observe(t, h->wall_s, (uint64_t)(h->wall_s * RATE_HZ));
		if (!timing_knows_time(t))
			continue;
		job.started_s = h->wall_s + h->backlog_s;
		job.ended_s = job.started_s + cost_s + delay_s - 300e-6;
		h->backlog_s = fmax(h->backlog_s + cost_s - FRAME_S, 0);
		timing_note_job(t, JOB_WINDOW, &job, h->wall_s);
		timing_note_delay(t, h->wall_s + delay_s, h->wall_s);
		missed += delay_s > t->margin_s;
		timing_review(t, h->wall_s);
	}
	return (double)missed / (double)frames;
}

static void the_margin_follows_the_lateness_up_and_down(void **state)
{
	for (int stall_ms = 1; stall_ms < 20; stall_ms *= 3) {
		struct host_model *h = start_host(NAN);
		double stall_s = 1e-3 * stall_ms;

		run_host(h, 10);
		assert_between(h->timing.margin_s, 300e-6, 450e-6);
		h->stall_share = 0.05;
		h->stall_s = stall_s;
		run_host(h, 1);
		assert_between(run_host(h, 10), 0, 0.003);
		assert_between(h->timing.margin_s, stall_s, 1.4 * stall_s);
		h->stall_share = 0;
		run_host(h, 30);
		assert_between(h->timing.margin_s, 300e-6, 450e-6);
		assert_int_equal(h->timing.load.slowdowns, 0);
	}
}

static void one_long_stall_changes_nothing(void **state)
{
	struct host_model *h = start_host(NAN);

	run_host(h, 10);
	h->stall_share = 1;
	h->stall_s = 0.2;
	run_host(h, FRAME_S);
	h->stall_share = 0;
	run_host(h, 0.1);
	assert_between(h->timing.margin_s, 300e-6, 450e-6);
	assert_int_equal(h->timing.load.slowdowns, 0);
}

static void a_margin_that_is_set_stays(void **state)
{
	struct host_model *h = start_host(500e-6);

	h->stall_share = 0.1;
	h->stall_s = 2e-3;
	assert_near(run_host(h, 10), 0.1, 0.02);
	assert_near(h->timing.margin_s, 500e-6, 0);
}

/* The radio's true turnaround is 3 ms longer than it was said to be. */
static void bursts_that_the_radio_finds_late_raise_the_margin(void **state)
{
	struct host_model *h = start_host(NAN);
	int late = 0;

	for (int frame = 0; frame < 5000; frame++) {
		run_host(h, FRAME_S);
		if (h->timing.margin_s > 3e-3)
			continue;
		timing_note_late_burst(&h->timing);
		late += frame >= 1000;
	}
	assert_in_range(late, 0, 40);
	assert_between(h->timing.margin_s, 2.8e-3, 4.5e-3);
}

static void only_a_shortage_lowers_the_duty_and_it_comes_back(void **state)
{
	for (int doublings = 0; doublings < 4; doublings++) {
		struct host_model *h = start_host(NAN);
		double excess = 1.2 * (1 << doublings);

		h->decoding_s = excess * FRAME_S;
		run_host(h, 4);
		for (int look = 0; look < 20; look++) {
			run_host(h, 0.1);
			assert_between(h->timing.load.duty * excess, 0.7, 0.9);
			assert_near(h->backlog_s, 0, 0);
		}
		h->decoding_s = FRAME_S / 4;
		run_host(h, 3);
		assert_near(h->timing.load.duty, 1, 0);
	}
}

static void headroom_is_the_time_left_before_the_turnaround(void **state)
{
	struct host_model *h = start_host(NAN);

	assert_true(isnan(timing_headroom_s(&h->timing, 0)));
	run_host(h, 1);
	/* From 0 to 0.999 ms, shuffled. */
	for (int i = 0; i < 1000; i++)
		timing_note_deadline(
			&h->timing, h->wall_s,
			(uint64_t)((h->wall_s + 500e-6 + i * 7 % 1000 * 1e-6) * RATE_HZ));
	assert_near(timing_headroom_s(&h->timing, 0), 0, 0.3e-6);
	assert_near(timing_headroom_s(&h->timing, 0.01), 10e-6, 0.3e-6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_clock_is_followed_closely_and_never_led),
		cmocka_unit_test(a_clock_that_has_stood_still_is_found_again),
		cmocka_unit_test(a_late_answer_does_not_make_the_clock_run_ahead),
		cmocka_unit_test(a_stream_that_is_slow_to_start_does_not_make_it_lag),
		cmocka_unit_test(the_margin_follows_the_lateness_up_and_down),
		cmocka_unit_test(one_long_stall_changes_nothing),
		cmocka_unit_test(a_margin_that_is_set_stays),
		cmocka_unit_test(bursts_that_the_radio_finds_late_raise_the_margin),
		cmocka_unit_test(only_a_shortage_lowers_the_duty_and_it_comes_back),
		cmocka_unit_test(headroom_is_the_time_left_before_the_turnaround),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
