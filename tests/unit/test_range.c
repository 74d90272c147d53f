// SPDX-License-Identifier: GPL-2.0
/* Nodes that are kilometres away, at 20 MS/s. */
#include "mac/server/member.h"
#include "support/networks.h"

#define SAMPLES_PER_M (20e6 / 299792458.0)

/* The nodes are at these distances, and all have the same SNR. */
static struct world *spread_out(const double *distances_m, unsigned int nodes, int seed)
{
	struct settings settings = settings_with("rate 20");
	struct world *w = make_world(25, seed).world;

	/* A far node joins later, and is to find the same channel. */
	w->scenario.any_path.path.doppler_hz = 0;
	for (unsigned int i = 1; i <= nodes; i++) {
		char name[RADIO_NAME_SIZE];

		snprintf(name, sizeof(name), "node%u", i);
		assert_int_equal(world_set_path_snr(w, "server", name, &settings, 25, NULL), 0);
		w->own_sections->path.distance_m = distances_m[i - 1];
	}
	add_server(w, "rate 20 chains 2");
	for (unsigned int i = 1; i <= nodes; i++)
		add_node(w, i, "rate 20");
	return w;
}

static double bridge_mbps(double distance_m, bool up, int seed)
{
	struct world *w = spread_out(&distance_m, 1, seed);
	struct arrivals *flow;
	double mbps;

	assert_true(world_connect(w, &w->stations[1], 1));
	flow = saturate(w, up, !up);
	world_run(w, 0.1);
	mbps = measure_mbps(w, &flow, 1, 0.3, NULL);
	assert_near(link_end(w->stations)->member->advance, 2 * distance_m * SAMPLES_PER_M, 16);
	assert_int_equal(frames_missing(w), 0);
	world_destroy(w);
	return mbps;
}

static void a_bridge_of_30_km_loses_little(void **state)
{
	for (int run = 0; run < 4; run++)
		assert_between(bridge_mbps(30e3, run % 2, run) / bridge_mbps(100, run % 2, run),
			       0.85, 1.05);
}

static void near_and_far_nodes_share_the_air_both_ways(void **state)
{
	static const double distances_m[] = { 50, 7e3, 24e3, 31e3 };
	struct world *w = spread_out(distances_m, 4, 1);
	struct arrivals *flows[8];
	double each[8], total;

	for (unsigned int i = 1; i <= 4; i++)
		assert_true(world_connect(w, &w->stations[i], 6));
	for (unsigned int i = 0; i < 8; i++)
		flows[i] = i % 2 ? saturate(w, i / 2 + 1, 0) : saturate(w, 0, i / 2 + 1);
	world_run(w, 0.2);
	total = measure_mbps(w, flows, 8, 0.6, each);
	/* Nearby, the same nodes get about 46. */
	assert_between(total, 38, 200);
	for (size_t i = 0; i < 8; i++)
		assert_between(each[i], total / 20, total / 3);
	assert_int_equal(frames_missing(w), 0);
	world_destroy(w);
}

static void a_node_that_is_too_far_is_told_so(void **state)
{
	struct world *w = spread_out(&(double){ 45e3 }, 1, 1);

	assert_false(world_connect(w, &w->stations[1], 0.8));
	assert_contains(mac_status(w->stations[1].link->mac).refusal, "too far");
	reconfigure(w->stations, "frame 8ms");
	assert_true(world_connect(w, &w->stations[1], 6));
	world_destroy(w);
}

/* As when a radio learns its own transmit delay only after it has joined. */
static void a_node_with_a_wrong_advance_is_measured_anew(void **state)
{
	for (int advance = 1000; advance < 4200; advance += 350) {
		struct world *w = spread_out(&(double){ 100 }, 1, advance);
		struct arrivals *flow;

		assert_true(world_connect(w, &w->stations[1], 1));
		flow = saturate(w, 1, 0);
		link_end(w->stations)->member->advance = (float)advance;
		world_run(w, 0.5);
		assert_between(measure_mbps(w, &flow, 1, 0.05, NULL), 30, 200);
		world_destroy(w);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_bridge_of_30_km_loses_little),
		cmocka_unit_test(near_and_far_nodes_share_the_air_both_ways),
		cmocka_unit_test(a_node_that_is_too_far_is_told_so),
		cmocka_unit_test(a_node_with_a_wrong_advance_is_measured_anew),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
