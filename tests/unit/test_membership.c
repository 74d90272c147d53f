// SPDX-License-Identifier: GPL-2.0
/* Joining and leaving a network, and what it does when bursts or nodes are lost. */
#include "support/networks.h"

/* Takes the station's events up to the first of this kind, and returns its reason. */
static const char *reason_for(const struct sim_station *station, unsigned int kind)
{
	struct mac_event event;

	while (mac_take_event(station->link->mac, &event))
		if (event.kind == kind)
			return event.reason;
	return "there was no such event";
}

static void a_crowd_joins_within_two_seconds(void **state)
{
	struct world *w = make_world(25, 1).world;

	start_network(w, 64, "");
	print_message("# 64 nodes joined in %.2f s of air time\n", w->air.now_s);
	assert_between(w->air.now_s, 0, 2);
	assert_int_equal(mac_status(w->stations->link->mac).nodes, 64);

	/* A broadcast reaches them all, and nodes that are seldom polled can ask for a turn. */
	w->stations[64].traffic.to_offer = 3;
	world_run(w, 0.15);
	for (size_t i = 0; i <= 64; i++)
		assert_int_equal(w->stations[i].traffic.delivered, i < 64 ? 3 : 0);
	world_destroy(w);
}

/* Hands a station a message that ends as another version's would. */
static void hear_another_version(struct sim_station *s, enum slot_kind kind, uint8_t *message,
				 size_t length)
{
	struct wiglan_packet packet = { message, length + WIGLAN_FCS_BYTES, .fcs_ok = true };
	struct mac_slot slot = { .grant.kind = kind, .timing = s->link->mac->timing };

	message[length - 2] ^= 0x80;
	mac_take_burst(s->link->mac, &slot, 0,
		       &(struct wiglan_burst){ .packets = &packet, .count = 1 });
}

static void stations_of_another_version_are_named_as_such(void **state)
{
	struct world *w = make_world(25, 2).world;
	struct sim_station *late;
	uint8_t message[1024];

	start_network(w, 1, "");
	late = add_node(w, 2, "");
	hear_another_version(
		late, SLOT_BEACON, message,
		beacon_write(message, sizeof(message), &w->stations[1].link->mac->beacon));
	assert_contains(reason_for(late, EVENT_DENIED), "the server runs another release");
	hear_another_version(w->stations, SLOT_REQUEST, message,
			     join_write(message, sizeof(message), &(struct join){ .antennas = 1 }));
	assert_contains(reason_for(w->stations, EVENT_DENIED), "the node runs another release");
	world_destroy(w);
}

static void a_node_past_the_limit_is_told_why(void **state)
{
	struct world *w = make_world(25, 2).world;
	struct sim_station *late;

	start_network(w, 2, "max-nodes 2");
	late = add_node(w, 3, "");
	assert_false(world_connect(w, late, 0.1));
	assert_contains(reason_for(late, EVENT_DENIED), "max-nodes");
	assert_contains(reason_for(w->stations, EVENT_DENIED), "max-nodes");

	world_remove(&w->stations[1]);
	assert_true(world_connect(w, late, 1));
	world_destroy(w);
}

static void only_the_allowed_join(void **state)
{
	struct world *w = make_world(25, 3).world;
	struct sim_station *first = &w->stations[1], *second = &w->stations[2];
	char words[64], address[ADDRESS_TEXT_SIZE];

	start_network(w, 2, "");
	snprintf(words, sizeof(words), "allow %s", address_format(second->radio->address, address));
	reconfigure(w->stations, words);
	world_run(w, 0.2);
	assert_true(second->traffic.carrier && !first->traffic.carrier);
	assert_contains(reason_for(first, EVENT_DENIED), "allow list");
	world_destroy(w);
}

static void a_node_joins_only_its_own_network(void **state)
{
	struct world *w = make_world(25, 4).world;
	struct sim_station *node;

	add_server(w, "network lab");
	node = add_node(w, 1, "network home");
	assert_false(world_connect(w, node, 0.1));
	reconfigure(node, "network lab");
	assert_true(world_connect(w, node, 0.2));
	world_destroy(w);
}

static void start_all_flows(struct world *w, struct arrivals **flows)
{
	for (unsigned int i = 1; i <= 3; i++) {
		*flows++ = saturate(w, i, 0);
		*flows++ = saturate(w, 0, i);
		*flows++ = saturate(w, i, i % 3 + 1);
	}
}

static void a_fifth_of_all_bursts_may_be_lost(void **state)
{
	for (int retries = 32; retries > 0; retries -= 31) {
		struct world *w = make_world(25, 5).world;
		uint64_t offered = 0, delivered = 0, given_up = 0;
		struct arrivals *flows[9];
		double each[9];

		start_network(w, 3, "");
		start_all_flows(w, flows);
		for (size_t i = 0; i <= 3; i++) {
			reconfigure(&w->stations[i], retries > 1 ? "" : "retries 1");
			w->stations[i].traffic.payload_bytes = 0;
			lose_bursts(&w->stations[i], 0.2);
		}
		measure_mbps(w, flows, 9, 0.25, each);
		for (size_t i = 0; i < 9; i++)
			assert_between(each[i], 1, 1000);

		for (size_t i = 0; i <= 3; i++)
			w->stations[i].traffic.to_offer = 0;
		world_run(w, 0.4);
		for (size_t i = 0; i <= 3; i++) {
			const struct mac *mac = w->stations[i].link->mac;
			struct sender_stats sent = mac_totals(mac).sent;

			offered += w->stations[i].traffic.offered;
			delivered += w->stations[i].traffic.delivered;
			given_up += sent.given_up + mac->stats.queue_full;
		}
		assert_in_range(frames_missing(w), retries > 1 ? 0 : 100, given_up);
		assert_in_range(offered - delivered, 0, given_up);
		if (retries > 1)
			assert_int_equal(delivered, offered);
		world_destroy(w);
	}
}

static void a_node_that_vanishes_stalls_no_one(void **state)
{
	struct world *w = make_world(25, 6).world;
	struct arrivals *flows[9];
	double each[9];

	start_network(w, 3, "");
	start_all_flows(w, flows);
	world_run(w, 0.05);
	world_remove(&w->stations[3]);
	for (int round = 0; round < 5; round++) {
		measure_mbps(w, flows, 5, 0.04, each);
		for (size_t i = 0; i < 5; i++)
			assert_between(each[i], 5, 1000);
	}
	assert_contains(reason_for(w->stations, EVENT_LEFT), "silent");
	assert_int_equal(mac_status(w->stations->link->mac).nodes, 2);
	frames_missing(w);
	world_destroy(w);
}

static void all_rejoin_a_server_that_has_restarted(void **state)
{
	struct world *w = make_world(25, 7).world;
	struct arrivals *flow;

	start_network(w, 4, "");
	world_remove(w->stations);
	add_server(w, "");
	world_run(w, 0.25);
	assert_int_equal(mac_status(w->stations->link->mac).nodes, 4);
	flow = saturate(w, 1, 4);
	assert_between(measure_mbps(w, &flow, 1, 0.03, NULL), 50, 600);
	world_destroy(w);
}

static void an_idle_network_dozes_and_wakes_for_anything(void **state)
{
	struct world *w = make_world(25, 8).world;
	const struct mac *server;
	uint64_t bursts, missed;

	start_network(w, 2, "doze 50");
	server = w->stations->link->mac;
	world_run(w, 0.02);
	missed = server->stats.control_missed;
	for (unsigned int from = 0; from <= 2; from++) {
		struct traffic *source = &w->stations[from].traffic;
		struct arrivals *flow = saturate(w, from, (from + 1) % 3);

		source->to_offer = 0;
		world_run(w, 0.2);
		bursts = w->stations[1].radio->stats.bursts;
		world_run(w, 0.16);
		assert_true(server->dozing);
		assert_in_range(w->stations[1].radio->stats.bursts - bursts, 9, 11);

		source->to_offer = 5;
		world_run(w, 0.064);
		assert_int_equal(flow->delays.count, 5);
	}
	world_run(w, 0.2);
	assert_int_equal(server->stats.control_missed, missed);
	assert_true(server->dozing && world_connect(w, add_node(w, 3, ""), 1));
	world_run(w, 0.2);
	place(w, "server", "node4", -4);
	assert_true(server->dozing && world_connect(w, add_node(w, 4, ""), 6));
	assert_int_equal(server->stats.joins, 4);
	world_destroy(w);
}

/*
 * Four nodes are made to ask in one slot, each with its own oscillator and channel. They are held
 * back until all have heard a few beacons, and the server takes the first that any of them uses.
 */
static bool four_requests_are_all_heard(int seed)
{
	struct world *w = make_world(20, seed).world;
	struct mac *server = add_server(w, "")->link->mac;
	unsigned int waiting = 0, joined;
	struct burst_loss *losses[5];

	for (unsigned int i = 1; i <= 4; i++)
		losses[i] = lose_bursts(add_node(w, i, ""), 1);
	while (waiting < 4 || server->frame % 8 != 2) {
		world_run(w, 1e-4);
		waiting = 0;
		for (unsigned int i = 1; i <= 4; i++) {
			node_of(w->stations[i].link->mac)->request_frame = INT64_MAX;
			waiting += node_of(w->stations[i].link->mac)->beacons >= 2;
		}
	}
	world_run(w, 1e-3);
	for (unsigned int i = 1; i <= 4; i++) {
		node_of(w->stations[i].link->mac)->request_frame = server->frame + 2;
		w->stations[i].link->mac->stats.requests = 0;
		losses[i]->share = 0;
	}
	world_run(w, 5 * mac_frame_s(server));
	for (unsigned int i = 1; i <= 4; i++)
		assert_int_equal(mac_stats(w->stations[i].link->mac)->requests, 1);
	joined = mac_status(server).nodes;
	world_destroy(w);
	return joined == 4;
}

static void colliding_requests_are_separated(void **state)
{
	int trials = getenv("WIGLAN_LONG") ? 200 : 10, heard = 0;

	for (int seed = 0; seed < trials; seed++)
		heard += four_requests_are_all_heard(seed);
	print_message("four requests in one slot were all heard in %d of %d trials\n", heard,
		      trials);
	assert_between(heard, 0.9 * trials, trials);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(colliding_requests_are_separated),
		cmocka_unit_test(a_crowd_joins_within_two_seconds),
		cmocka_unit_test(stations_of_another_version_are_named_as_such),
		cmocka_unit_test(a_node_past_the_limit_is_told_why),
		cmocka_unit_test(only_the_allowed_join),
		cmocka_unit_test(a_node_joins_only_its_own_network),
		cmocka_unit_test(a_fifth_of_all_bursts_may_be_lost),
		cmocka_unit_test(a_node_that_vanishes_stalls_no_one),
		cmocka_unit_test(all_rejoin_a_server_that_has_restarted),
		cmocka_unit_test(an_idle_network_dozes_and_wakes_for_anything),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
