// SPDX-License-Identifier: GPL-2.0
/*
 * How a network shares the air. These are single draws; `wiglan-lab network` has the full figures.
 */
#include "mac/server/member.h"
#include "support/networks.h"

#define NODES 4

struct outcome {
	double total, each[NODES];
	double shared; /* of the first node's grants */
};

static struct world *office(int seed)
{
	return make_world(25, seed).world;
}

/* Takes a network that has started, and ends it. */
static struct outcome saturate_all(struct world *w, enum slot_kind direction, double seconds)
{
	const struct flow *first = flow_of(link_end(w->stations)->member, direction);
	struct arrivals *flows[NODES];
	struct outcome o;

	for (unsigned int i = 0; i < NODES; i++)
		flows[i] = direction == SLOT_UP ? saturate(w, i + 1, 0) : saturate(w, 0, i + 1);
	world_run(w, 0.05);
	o.total = measure_mbps(w, flows, NODES, seconds, o.each);
	o.shared = (double)first->mu_grants / (double)first->grants;
	assert_int_equal(frames_missing(w), 0);
	world_destroy(w);
	return o;
}

static struct outcome run(struct world *w, enum slot_kind direction, const char *words)
{
	start_network(w, NODES, words);
	return saturate_all(w, direction, 0.06);
}

static double fairness(const struct outcome *o)
{
	double squares = 0;

	for (size_t i = 0; i < NODES; i++)
		squares += o->each[i] * o->each[i];
	return o->total * o->total / (NODES * squares);
}

static void sharing_multiplies_the_goodput(void **state)
{
	for (enum slot_kind direction = SLOT_UP; direction <= SLOT_DOWN; direction++) {
		struct outcome alone = run(office(1), direction, "multiuser off"),
			       shared = run(office(1), direction, "");

		assert_between(alone.total, 540, 800);
		assert_near(alone.shared, 0, 0);
		assert_between(shared.total, direction == SLOT_UP ? 1300 : 1150,
			       NODES * alone.total);
		assert_between(fairness(&alone), 0.95, 1);
		assert_between(fairness(&shared), 0.95, 1);
	}
}

static double two_by_two_mbps(enum slot_kind direction, const char *words, double *papr_db)
{
	struct settings node = settings_with(words);
	struct world *w = office(3);
	struct arrivals *flows[2];
	double mbps;

	node.chains = 2;
	add_server(w, words);
	for (unsigned int i = 0; i < 2; i++) {
		assert_true(world_connect(w, world_add(w, i ? "node2" : "node1", &node, NULL), 1));
		flows[i] = direction == SLOT_UP ? saturate(w, i + 1, 0) : saturate(w, 0, i + 1);
	}
	world_run(w, 0.05);
	w->stations->link->drive = (struct drive){ 0 };
	mbps = measure_mbps(w, flows, 2, 0.02, NULL);
	assert_int_equal(flow_of(link_end(w->stations)->member, direction)->mu.count, 4);
	*papr_db = drive_figures(&w->stations->link->drive, NAN, 0).papr_db;
	assert_int_equal(frames_missing(w), 0);
	world_destroy(w);
	return mbps;
}

static void nodes_with_two_antennas_share_too(void **state)
{
	double papr_db, mbps;

	assert_between(two_by_two_mbps(SLOT_UP, "", &papr_db), 1500, 3200);
	assert_between(two_by_two_mbps(SLOT_DOWN, "", &papr_db), 1300, 3200);
	mbps = two_by_two_mbps(SLOT_DOWN, "papr precode", &papr_db);
	print_message("with peaks lowered: %.0f Mb/s, and a PAPR of %.1f dB\n", mbps, papr_db);
	assert_between(mbps, 1050, 2600);
	assert_between(papr_db, 5, 7);
}

static void sharing_holds_with_a_slow_turnaround(void **state)
{
	for (enum slot_kind direction = SLOT_UP; direction <= SLOT_DOWN; direction++) {
		struct world *w = office(2);

		w->scenario.air.turnaround_us = 5000;
		assert_between(run(w, direction, "").total, 800, 2600);
	}
}

static struct world *moving(double doppler_hz)
{
	struct world *w = office(3);

	w->scenario.any_path.path.channel = CHANNEL_WALKING;
	w->scenario.any_path.path.doppler_hz = doppler_hz;
	return w;
}

static void sharing_stops_when_feedback_is_stale(void **state)
{
	struct outcome fast = run(moving(60), SLOT_DOWN, "");

	assert_between(fast.shared, 0, 0.05);
	for (enum slot_kind direction = SLOT_UP; direction <= SLOT_DOWN; direction++)
		assert_between(run(moving(NAN), direction, "").total /
				       run(moving(NAN), direction, "multiuser off").total,
			       0.9, NODES);
}

static void the_precoder_beats_inversion(void **state)
{
	double precoded = run(office(4), SLOT_DOWN, "").total,
	       inverted = run(office(4), SLOT_DOWN, "precoding inversion").total;

	print_message("# %.0f Mb/s precoded, %.0f Mb/s inverted\n", precoded, inverted);
	assert_between(precoded / inverted, 1.05, 2);
}

static void serve_a_weak_node(enum slot_kind direction, int seed)
{
	struct outcome equal = run(office(seed), direction, ""), o;
	struct world *w = office(seed);
	double kept;

	place(w, "server", "node4", -5);
	start_network(w, NODES, "");
	o = saturate_all(w, direction, 0.15);
	kept = (o.total - o.each[3]) / (equal.total - equal.each[3]);
	print_message("# seed %d, %s: %.1f Mb/s, and the others keep %.2f\n", seed,
		      direction == SLOT_UP ? "up" : "down", o.each[3], kept);
	assert_between(o.each[3], direction == SLOT_UP ? 5 : 1, 100);
	assert_between(kept, 0.7, 1.3);
}

/* With WIGLAN_LONG=1 in the environment, it takes more draws. */
static void a_weak_node_is_served_and_holds_no_one_back(void **state)
{
	const char *wanted = getenv("WIGLAN_LONG");

	for (int seed = 5; seed < (wanted && !strcmp(wanted, "1") ? 13 : 7); seed++) {
		serve_a_weak_node(SLOT_UP, seed);
		serve_a_weak_node(SLOT_DOWN, seed);
	}
}

static void narrow_nodes_lie_side_by_side(void **state)
{
	for (enum slot_kind direction = SLOT_UP; direction <= SLOT_DOWN; direction++) {
		struct world *w = office(6);
		unsigned int taken = 0;
		const struct flow *flow;

		add_server(w, "");
		for (unsigned int i = 1; i <= NODES; i++) {
			assert_true(world_connect(w, add_node(w, i, "band quarter"), 2));
			saturate(w, direction == SLOT_UP ? i : 0, direction == SLOT_UP ? 0 : i);
		}
		world_run(w, 0.04);
		flow = flow_of(link_end(w->stations)->member, direction);
		assert_int_equal(flow->mu.count, NODES);
		for (size_t i = 0; i < NODES; i++)
			for (size_t part = 0; part < MU_PARTS; part++)
				taken += (flow->mu.members[i].bits[part] > 0) << 4 * part;
		assert_int_equal(taken, 0x1111);
		assert_between(saturate_all(w, direction, 0.05).total, 350, 900);
	}
}

static void small_flows_lie_side_by_side(void **state)
{
	uint64_t shared = 0, grants = 0;
	struct world *w = office(7);
	struct world_frames frames;

	add_server(w, "");
	for (unsigned int i = 1; i <= 12; i++)
		add_node(w, i, i == 1 ? "reserve-delay 12" : "");
	for (unsigned int i = 1; i <= 12; i++) {
		assert_true(world_connect(w, &w->stations[i], 1));
		saturate(w, i, 0);
		w->stations[i].traffic.payload_bytes = 150;
		w->stations[i].traffic.interval_s = 2e-3;
	}
	world_run(w, 0.15);
	for_each_peer(p, w->stations->link->mac) {
		const struct flow *flow = flow_of(p->member, SLOT_UP);
		unsigned int taken = 0;

		shared += flow->mu_grants;
		grants += flow->grants;
		for (size_t i = 0; i < flow->mu.count; i++)
			for (size_t part = 0; part < MU_PARTS; part++)
				taken += (flow->mu.members[i].bits[part] > 0) << 4 * part;
		assert_int_equal(taken & ~0x1111, 0);
	}
	print_message("%.0f%% of the small flows' slots were shared\n",
		      100.0 * (double)shared / (double)grants);
	assert_between((double)shared / (double)grants, 0.15, 1);
	frames = world_drain(w);
	assert_int_equal(frames.delivered, frames.offered);
	world_destroy(w);
}

static double pair_mbps(double pair_snr_db, const char *words, uint64_t *relayed)
{
	struct world *w = make_world(12, 7).world;
	struct arrivals *flow;
	double mbps;

	place(w, "node1", "node2", pair_snr_db);
	start_network(w, 2, words);
	flow = saturate(w, 1, 2);
	world_run(w, 0.1);
	*relayed = w->stations->link->mac->stats.relayed;
	mbps = measure_mbps(w, &flow, 1, 0.3, NULL);
	*relayed = w->stations->link->mac->stats.relayed - *relayed;
	assert_int_equal(frames_missing(w), 0);
	assert_int_equal(w->stations->traffic.delivered + w->stations->traffic.stray, 0);
	world_destroy(w);
	return mbps;
}

static void close_nodes_far_from_the_server_talk_directly(void **state)
{
	uint64_t relayed;
	double through = pair_mbps(30, "direct off", &relayed);

	assert_true(relayed > 0);
	assert_between(pair_mbps(30, "", &relayed) / through, 2, 10);
	assert_int_equal(relayed, 0);
	assert_between(pair_mbps(0, "", &relayed) / through, 0.9, 1.1);
	assert_true(relayed > 0);
}

/* 2 Mb/s from node 1 to node 2, while all else saturates. Returns the 99th percentile in ms. */
static double delay_ms(const char *words)
{
	struct world *w = office(8);
	struct arrivals *flow;
	double ms;

	start_network(w, NODES, "");
	reconfigure(&w->stations[1], words);
	for (unsigned int i = 2; i <= NODES; i++) {
		saturate(w, i, 0);
		saturate(w, 0, i);
	}
	flow = saturate(w, 1, 2);
	w->stations[1].traffic.payload_bytes = 200;
	w->stations[1].traffic.interval_s = 0.8e-3;
	world_run(w, 0.05);
	/* The floods that start beside it do not hold it up. */
	assert_in_range(flow->delays.count, *words ? 50 : 0, 63);
	flow->delays = (struct delays){ 0 };
	world_run(w, 0.25);
	assert_in_range(flow->delays.count, *words ? 300 : 10, 330);
	ms = 1e3 * delays_percentile_s(&flow->delays, 99);
	world_destroy(w);
	return ms;
}

static void a_delay_reservation_is_kept(void **state)
{
	double with = delay_ms("reserve-delay 10"), without = delay_ms("");

	print_message("# 99%% arrive within %.1f ms with a reservation, %.1f ms without\n", with,
		      without);
	assert_between(with, 1, 10);
	assert_between(without, 10, 1000);
}

static void a_rate_reservation_is_kept_or_denied(void **state)
{
	static const struct {
		const char *words;
		enum reservation answer;
	} cases[] = {
		{ "reserve-delay 2", RESERVATION_TOO_SOON },
		{ "reserve-delay 0 reserve-rate 400", RESERVATION_NO_ROOM },
		{ "reserve-rate 80", RESERVATION_GRANTED },
	};
	struct world *w = office(9);
	struct arrivals *flows[8];
	double each[8];

	start_network(w, 8, "multiuser off");
	for (unsigned int i = 0; i < 8; i++)
		flows[i] = saturate(w, i + 1, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		reconfigure(&w->stations[1], cases[i].words);
		world_run(w, 0.04);
		assert_int_equal(mac_status(w->stations[1].link->mac).reservation, cases[i].answer);
	}
	measure_mbps(w, flows, 8, 0.06, each);
	assert_between(each[0], 80, 120);
	assert_between(each[1], 60, 95);

	/* While it has nothing to send, the others have its time. */
	w->stations[1].traffic.to_offer = 0;
	world_run(w, 0.04);
	assert_between(measure_mbps(w, flows + 1, 7, 0.04, NULL), 500, 750);
	world_destroy(w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sharing_multiplies_the_goodput),
		cmocka_unit_test(nodes_with_two_antennas_share_too),
		cmocka_unit_test(sharing_holds_with_a_slow_turnaround),
		cmocka_unit_test(sharing_stops_when_feedback_is_stale),
		cmocka_unit_test(the_precoder_beats_inversion),
		cmocka_unit_test(a_weak_node_is_served_and_holds_no_one_back),
		cmocka_unit_test(narrow_nodes_lie_side_by_side),
		cmocka_unit_test(small_flows_lie_side_by_side),
		cmocka_unit_test(close_nodes_far_from_the_server_talk_directly),
		cmocka_unit_test(a_delay_reservation_is_kept),
		cmocka_unit_test(a_rate_reservation_is_kept_or_denied),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
