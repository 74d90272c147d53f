// SPDX-License-Identifier: GPL-2.0
/* Transmit power control. */
#include "support/stations.h"

/* With WIGLAN_LONG it is 1 Gb/s at the full rate, and otherwise the same in a fifth of the band. */
static bool is_long(void)
{
	return getenv("WIGLAN_LONG");
}

static double wanted_mbps(void)
{
	return is_long() ? 1000 : 200;
}

static struct two_stations still_link(const char *scenario, int seed)
{
	return link_in(scenario, 26, is_long() ? "" : "rate 30", seed);
}

static double txpower_dbm(const struct sim_station *station)
{
	return mac_status(station->link->mac).txpower_dbm;
}

static void hold_rate(struct sim_station *station)
{
	char words[32];

	snprintf(words, sizeof(words), "hold-rate %.0f", wanted_mbps());
	reconfigure(station, words);
}

static double frames_s(const struct two_stations *t, unsigned int frames)
{
	return frames * mac_frame_s(t->server->link->mac);
}

static void the_power_is_nearly_the_least_and_follows_the_path(void **state)
{
	for (int seed = 1; seed <= (is_long() ? 3 : 1); seed++) {
		struct two_stations t = still_link("doppler = 0", seed),
				    fixed = still_link("doppler = 0", seed);
		double power_dbm, mbps, less_mbps;
		char words[32];

		hold_rate(t.server);
		goodput_mbps(&t, frames_s(&t, 240));
		mbps = goodput_mbps(&t, frames_s(&t, 50));
		power_dbm = txpower_dbm(t.server);
		snprintf(words, sizeof(words), "txpower %.2f", power_dbm - 2);
		reconfigure(fixed.server, words);
		goodput_mbps(&fixed, frames_s(&t, 40));
		less_mbps = goodput_mbps(&fixed, frames_s(&t, 50));
		print_message("%.0f Mb/s at %.1f dBm; a fixed 2 dB less gives %.0f\n", mbps,
			      power_dbm, less_mbps);
		assert_between(mbps / wanted_mbps(), 0.98, 1.15);
		assert_between(less_mbps / wanted_mbps(), 0.5, 1);
		world_destroy(fixed.world);

		world_set_snr(t.world, &t.server->link->station.settings, 16);
		goodput_mbps(&t, frames_s(&t, 70));
		mbps = goodput_mbps(&t, frames_s(&t, 50));
		print_message("with 10 dB more loss, %.0f Mb/s at %.1f dBm\n", mbps,
			      txpower_dbm(t.server));
		assert_between(mbps / wanted_mbps(), 0.97, 1.2);
		assert_near(txpower_dbm(t.server), power_dbm + 10, 2);
		assert_int_equal(mac_stats(t.server->link->mac)->joins, 1);
		world_destroy(t.world);
	}
}

static void an_idle_node_keeps_its_link_at_low_power(void **state)
{
	struct two_stations t = link_in("antennas = 2", 55, "rate 20 hold-rate 30", 2);

	world_run(t.world, 1.5);
	assert_between(txpower_dbm(t.node), -30, -15);
	world_set_snr(t.world, &t.server->link->station.settings, 35);
	exchange(&t, 200);
	assert_int_equal(mac_stats(t.server->link->mac)->joins, 1);
	reconfigure(t.node, "hold-rate 0");
	exchange(&t, 20);
	assert_near(txpower_dbm(t.node), 20, 0);
	world_destroy(t.world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_power_is_nearly_the_least_and_follows_the_path),
		cmocka_unit_test(an_idle_node_keeps_its_link_at_low_power),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
