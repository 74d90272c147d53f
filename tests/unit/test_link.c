// SPDX-License-Identifier: GPL-2.0
/* The daemon's own MAC and PHY, end to end through the air. */
#include "support/stations.h"

#define NOISE_DBM (-92.24)

static void assert_on_time(const struct sim_station *station)
{
	const struct radio_stats *stats = &station->radio->stats;

	assert_int_equal(stats->bursts_late + stats->overflows + stats->faults + stats->ring_full,
			 0);
}

static void frames_of_every_size_go_both_ways(void **state)
{
	struct two_stations t = make_world(30, 1);

	connect_stations(&t, "");
	t.server->traffic.payload_bytes = 0;
	t.node->traffic.payload_bytes = 0;
	exchange(&t, 3000);
	assert_on_time(t.server);
	assert_on_time(t.node);
	world_destroy(t.world);
}

/* At this rate no slot holds a frame of over 2000 bytes. */
static void frames_that_fit_in_no_slot_go_in_fragments(void **state)
{
	for (int lossy = 0; lossy < 2; lossy++) {
		struct two_stations t =
			link_in("antennas = 1", 15,
				"rate 20 frame 2700 modulation bpsk code ldpc-1/2", lossy);
		const struct sender_stats *sent = &link_end(t.server)->sender.stats;

		t.server->traffic.payload_bytes = 9000;
		t.node->traffic.payload_bytes = 0;
		lose_bursts(t.server, 0.15 * lossy);
		exchange(&t, 30);
		assert_between(sent->fragments, 5 * 30, lossy ? 40 * 30 : 12 * 30);
		assert_int_equal(sent->retransmissions > 0, lossy);
		world_destroy(t.world);
	}
}

static void gain_control_spans_the_levels(void **state)
{
	for (int level_dbm = -75; level_dbm <= -20; level_dbm += 5) {
		struct two_stations t = make_world(level_dbm - NOISE_DBM, -level_dbm);

		connect_stations(&t, "");
		exchange(&t, 200);
		assert_near(link_end(t.node)->signal.level_dbm, level_dbm, 3);
		assert_near(link_end(t.server)->signal.level_dbm, level_dbm, 3);
		world_destroy(t.world);
	}
}

static void the_link_survives_leaps_in_level(void **state)
{
	struct two_stations t = make_world(17, 2);
	struct settings settings = settings_with("");

	connect_stations(&t, "");
	for (int leap = 0; leap < 4; leap++) {
		world_set_snr(t.world, &settings, (leap % 2 ? -75 : -20) - NOISE_DBM);
		exchange(&t, 500);
	}
	world_destroy(t.world);
}

static void losses_are_repaired_and_counted(void **state)
{
	struct two_stations t = make_world(29, 3);
	const struct sender_stats *sent;
	uint64_t plans_lost;

	connect_stations(&t, "mimo multiplex streams 4 modulation 64qam code conv-3/4");
	exchange(&t, 1000);
	world_run(t.world, 0.02);
	sent = &link_end(t.server)->sender.stats;
	plans_lost = t.server->link->mac->stats.plans_sent - t.node->link->mac->stats.plans_heard;
	assert_between(sent->lost, 20, 10000);
	assert_int_equal(sent->retransmissions, sent->lost);
	assert_int_equal(t.node->link->station.rx_stats.packets_bad, sent->lost + plans_lost);
	assert_int_equal(sent->acknowledged, 1000);
	world_destroy(t.world);
}

static void any_turnaround_and_frame_will_do(void **state)
{
	static const char *const settings[] = { "frame 500 margin 0",
						"chains 2 frame 4000 margin 2000", "chains 1",
						"rate 20 frame 10000 bins 64 prefix 16",
						"bins 512 prefix 120" };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(settings); i++) {
		struct two_stations t = make_world(30, (int)i);

		t.world->scenario.air.turnaround_us = i % 2 ? 5000 : 100;
		connect_stations(&t, settings[i / 2]);
		exchange(&t, 300);
		assert_on_time(t.server);
		assert_on_time(t.node);
		world_destroy(t.world);
	}
}

/* How long before its frame the node gets a map. */
static double notice_s(const struct two_stations *t)
{
	return t->node->link->mac->lead * mac_frame_s(t->node->link->mac);
}

static void a_slow_node_gets_its_maps_earlier(void **state)
{
	struct two_stations t = make_world(30, 4);
	double usual_s;
	uint64_t passed;

	connect_stations(&t, "frame 500 margin 0");
	exchange(&t, 10);
	usual_s = notice_s(&t);

	reconfigure(t.node, "margin 2000");
	world_run(t.world, 0.1);
	passed = mac_stats(t.node->link->mac)->slots_passed;
	exchange(&t, 300);
	assert_near(notice_s(&t) - usual_s, 2e-3, 0.25e-3);
	assert_int_equal(mac_stats(t.node->link->mac)->slots_passed, passed);
	assert_on_time(t.node);

	reconfigure(t.node, "margin 0");
	exchange(&t, 300);
	assert_near(notice_s(&t), usual_s, 0);
	world_destroy(t.world);
}

static void retuning_loses_no_frame(void **state)
{
	static const char *const changes[] = { "freq 2412", "bins 256", "chains 2", "rate 100",
					       "frame 1000" };
	struct two_stations t = make_world(30, 5);

	connect_stations(&t, "");
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		t.server->traffic.to_offer += 1000;
		t.node->traffic.to_offer += 1000;
		world_run(t.world, 0.008);
		reconfigure(t.server, changes[i]);
		world_run(t.world, 0.01);
		reconfigure(t.node, changes[i]);
		exchange(&t, 10);
	}
	world_destroy(t.world);
}

static void either_end_can_restart(void **state)
{
	struct two_stations t = make_world(30, 6);

	connect_stations(&t, "");
	for (int round = 0; round < 4; round++) {
		struct sim_station **leaving = round % 2 ? &t.server : &t.node,
				   *staying = round % 2 ? t.node : t.server;
		struct settings settings = (*leaving)->link->mac->settings;

		exchange(&t, 100);
		world_run(t.world, 0.02);
		world_remove(*leaving);
		world_run(t.world, round < 2 ? 0.001 : 0.2);
		assert_int_equal(staying->traffic.carrier, round < 2);

		*leaving = world_add(t.world, round % 2 ? "server" : "node", &settings, NULL);
		assert_true(world_connect(t.world, *leaving, 2) &&
			    world_connect(t.world, staying, 2));
		world_run(t.world, 0.02);
		traffic_release(&staying->traffic);
		traffic_init(&staying->traffic, staying->radio->address);
		staying->traffic.carrier = true;
	}
	exchange(&t, 100);
	world_destroy(t.world);
}

static void a_seed_decides_everything(void **state)
{
	struct sender_stats stats[3];

	for (int run = 0; run < 3; run++) {
		struct two_stations t = make_world(29, run < 2 ? 8 : 9);

		connect_stations(&t, "mimo multiplex streams 4 modulation 64qam code conv-3/4");
		t.server->traffic.to_offer = TRAFFIC_ENDLESS;
		t.server->traffic.now_s = NULL;
		/*
		 * The size of the air's steps, which follows the machine's load, must not matter.
		 */
		for (int steps = run ? 1 : 97, i = 0; i < steps; i++)
			world_run(t.world, 0.03 / steps);
		stats[run] = link_end(t.server)->sender.stats;
		world_destroy(t.world);
	}
	assert_true(stats[0].lost > 0);
	assert_memory_equal(&stats[0], &stats[1], sizeof(stats[0]));
	assert_memory_not_equal(&stats[0], &stats[2], sizeof(stats[0]));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(frames_of_every_size_go_both_ways),
		cmocka_unit_test(frames_that_fit_in_no_slot_go_in_fragments),
		cmocka_unit_test(gain_control_spans_the_levels),
		cmocka_unit_test(the_link_survives_leaps_in_level),
		cmocka_unit_test(losses_are_repaired_and_counted),
		cmocka_unit_test(any_turnaround_and_frame_will_do),
		cmocka_unit_test(a_slow_node_gets_its_maps_earlier),
		cmocka_unit_test(retuning_loses_no_frame),
		cmocka_unit_test(either_end_can_restart),
		cmocka_unit_test(a_seed_decides_everything),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
