// SPDX-License-Identifier: GPL-2.0
/*
 * Whole stations on an air that does not wait. Air time stands in for the wall clock, and a host is
 * late only when a test stalls it, so a seed decides everything.
 */
#include "mac/server/member.h"
#include "station/telemetry/report_link.h"
#include "support/networks.h"

#define STEP_S 0.01

static struct two_stations free_world(double snr_db, int seed)
{
	struct settings settings = settings_with("rate 20");
	struct two_stations t = make_world(snr_db, seed);

	t.world->scenario.air.clock = CLOCK_FREE;
	t.world->scenario.any_radio.radio.antennas = 2;
	/* So that goodput before and after a stall can be compared. */
	t.world->scenario.any_path.path.doppler_hz = 0;
	world_set_snr(t.world, &settings, snr_db);
	return t;
}

static struct two_stations free_link(double snr_db, int seed)
{
	struct two_stations t = free_world(snr_db, seed);

	connect_stations(&t, "rate 20");
	goodput_mbps(&t, 0.2);
	return t;
}

static uint64_t count_missed(const struct sim_station *s)
{
	return s->radio->stats.bursts_late + s->radio->stats.overflows +
	       s->link->mac->stats.slots_passed;
}

static void a_prompt_host_gets_what_lockstep_gives(void **state)
{
	for (int snr_db = 4; snr_db <= 44; snr_db += 20) {
		struct two_stations timed = free_link(snr_db, snr_db),
				    lockstep = free_world(snr_db, snr_db);

		lockstep.world->scenario.air.clock = CLOCK_LOCKSTEP;
		connect_stations(&lockstep, "rate 20");
		goodput_mbps(&lockstep, 0.2);
		assert_near(goodput_mbps(&timed, 0.3) / goodput_mbps(&lockstep, 0.3), 1, 0.1);
		assert_int_equal(count_missed(timed.server) + count_missed(timed.node), 0);
		world_destroy(timed.world);
		world_destroy(lockstep.world);
	}
}

/* Stalls the host every 10 to 30 ms, and returns the goodput. */
static double stall_often(struct two_stations *t, struct sim_station *s, double stall_s, int stalls)
{
	double from_s = t->world->air.now_s, megabits = 0;
	uint64_t random = (uint64_t)stalls;

	while (stalls--) {
		double seconds = 0.01 + 0.02 * random_uniform(&random);

		s->stalled_until_s = t->world->air.now_s + stall_s;
		megabits += seconds * goodput_mbps(t, seconds);
	}
	return megabits / (t->world->air.now_s - from_s);
}

static void a_host_that_is_often_late_keeps_its_rate(void **state)
{
	for (int server = 0; server < 2; server++) {
		struct two_stations t = free_link(30, server);
		struct sim_station *late = server ? t.server : t.node;
		double before = goodput_mbps(&t, 0.2);
		uint64_t missed;

		stall_often(&t, late, 6e-3, 30);
		missed = count_missed(late);
		assert_true(missed > 0);
		assert_between(stall_often(&t, late, 6e-3, 25) / before, 0.9, 1.1);
		assert_in_range(count_missed(late) - missed, 0, 2);
		assert_between(late->link->station.timing.margin_s, 5e-3, 9e-3);
		assert_int_equal(late->link->station.timing.load.slowdowns, 0);
		world_destroy(t.world);
	}
}

static void a_long_stall_costs_no_frame_and_no_carrier(void **state)
{
	for (int seed = 0; seed < 4; seed++) {
		struct two_stations t = free_link(seed < 2 ? 44 : 15, seed);
		double before = goodput_mbps(&t, 0.2);

		(seed % 2 ? t.server : t.node)->stalled_until_s = t.world->air.now_s + 0.2;
		for (int step = 0; step < 60; step++) {
			goodput_mbps(&t, STEP_S);
			assert_true(t.server->traffic.carrier && t.node->traffic.carrier);
		}
		assert_between(goodput_mbps(&t, 0.2) / before, 0.85, 1.15);
		world_destroy(t.world);
	}
}

static void a_peer_that_stays_away_loses_carrier(void **state)
{
	struct two_stations t = free_link(30, 1);

	t.node->stalled_until_s = INFINITY;
	world_run(t.world, 1.3);
	assert_false(t.server->traffic.carrier);
	world_destroy(t.world);
}

static void the_rate_can_change_on_the_free_clock(void **state)
{
	struct two_stations t = free_link(30, 2);
	double before = goodput_mbps(&t, 0.1);

	reconfigure(t.node, "rate 40");
	goodput_mbps(&t, 0.4);
	assert_between(goodput_mbps(&t, 0.3) / before, 1.5, 2.2);
	assert_int_equal(t.server->link->station.settings.prefix_samples, KEY_AUTO);
	world_destroy(t.world);
}

static void assert_says(struct sim_station *s, const char *key, const char *words)
{
	json_t *report = s->link->station.mode->report(&s->link->station, "link", NULL);
	const char *text = json_string_value(json_object_get(report, key));

	assert_contains(text ? text : "", words);
	json_decref(report);
}

static void both_ends_say_what_limits_the_rate(void **state)
{
	for (int server = 0; server < 2; server++) {
		struct two_stations t = free_link(30, 3);
		struct sim_station *slow = server ? t.server : t.node,
				   *other = server ? t.node : t.server;
		double before = goodput_mbps(&t, 0.1), after = 0;

		assert_says(slow, "limit", "channel");
		for (int step = 0; step < 20; step++) {
			slow->link->station.timing.load.duty = 0.4f;
			after += goodput_mbps(&t, STEP_S) * (step >= 10) / 10;
		}
		assert_between(after / before, 0.3, 0.55);
		assert_says(slow, "limit", "host");
		assert_says(other, "limit", "peer");
		world_destroy(t.world);
	}
}

static void a_node_says_when_the_prefix_is_another(void **state)
{
	struct world *w = free_world(30, 4).world;

	add_server(w, "rate 20 prefix 64");
	assert_false(world_connect(w, add_node(w, 1, "rate 20"), 0.6));
	assert_says(&w->stations[1], "trouble", "another prefix");
	reconfigure(&w->stations[1], "prefix 64");
	assert_true(world_connect(w, &w->stations[1], 1));
	world_destroy(w);
}

/* The host offers twice what the link carries, and does not look whether there is room. */
static void a_flood_loses_frames_unless_aqm_is_off(void **state)
{
	for (int aqm = 0; aqm < 2; aqm++) {
		struct two_stations t = free_world(30, 6);
		struct traffic *source;

		connect_stations(&t, aqm ? "rate 20" : "rate 20 aqm off");
		source = &t.server->traffic;
		source->to_offer = TRAFFIC_ENDLESS;
		source->interval_s = 35e-6;
		world_run(t.world, 0.3);
		assert_between(t.node->traffic.delivered, 3000, 5500);
		assert_int_equal(t.node->traffic.missing > 0, aqm);
		assert_int_equal(link_end(t.server)->sender.stats.aqm_dropped > 0, aqm);
		assert_int_equal(source->offered > 8400, aqm);
		world_destroy(t.world);
	}
}

/* The median delay of small frames between the server and node 2, there and back, in frames. */
static double round_trip_frames(bool beside_bulk)
{
	struct world *w = free_world(30, 5).world;
	struct arrivals *flows[2];
	double frames = 0;

	add_server(w, "rate 20 multiuser off");
	for (unsigned int i = 1; i <= 2; i++)
		assert_true(world_connect(w, add_node(w, i, "rate 20"), 2));
	if (beside_bulk)
		saturate(w, 1, 0);
	for (unsigned int i = 0; i < 2; i++) {
		flows[i] = saturate(w, 2 * i, 2 - 2 * i);
		w->stations[2 * i].traffic.payload_bytes = 84;
		w->stations[2 * i].traffic.interval_s = 0.037 + 0.006 * i;
	}
	world_run(w, 1);
	for (size_t i = 0; i < 2; i++)
		frames += delays_percentile_s(&flows[i]->delays, 50) /
			  mac_frame_s(w->stations->link->mac);
	world_destroy(w);
	return frames;
}

static void a_small_flow_waits_for_no_grant_and_for_no_other_node(void **state)
{
	double idle = round_trip_frames(false), loaded = round_trip_frames(true);

	print_message("# a round trip takes %.2f frames, and %.2f beside a bulk flow\n", idle,
		      loaded);
	assert_between(idle, 0.5, 2);
	assert_between(loaded, 0.5, idle + 0.5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_prompt_host_gets_what_lockstep_gives),
		cmocka_unit_test(a_host_that_is_often_late_keeps_its_rate),
		cmocka_unit_test(a_long_stall_costs_no_frame_and_no_carrier),
		cmocka_unit_test(a_peer_that_stays_away_loses_carrier),
		cmocka_unit_test(the_rate_can_change_on_the_free_clock),
		cmocka_unit_test(both_ends_say_what_limits_the_rate),
		cmocka_unit_test(a_node_says_when_the_prefix_is_another),
		cmocka_unit_test(a_flood_loses_frames_unless_aqm_is_off),
		cmocka_unit_test(a_small_flow_waits_for_no_grant_and_for_no_other_node),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
