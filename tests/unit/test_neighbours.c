// SPDX-License-Identifier: GPL-2.0
/* Networks that hear each other: taking turns, and choosing a channel. */
#include "base/random.h"
#include "mac/neighbours/claims.h"
#include "station/telemetry/report_link.h"
#include "support/networks.h"
#include "support/radios.h"

/* The figures are for two antennas. One is as good for the rest, and quicker. */
#define FULL  "rate 20 chains 2"
#define SMALL "rate 20 chains 1"

static int draws(void)
{
	return getenv("WIGLAN_LONG") ? 6 : 1;
}

/* Its server and its node are the next two stations. */
static void add_network(struct world *w, unsigned int number, const char *words)
{
	for (int role = ROLE_SERVER; role >= ROLE_NODE; role--) {
		struct settings settings = settings_with(words);
		char name[RADIO_NAME_SIZE];

		settings.role = role;
		snprintf(settings.network, sizeof(settings.network), "net%u", number);
		snprintf(name, sizeof(name), "%s%u", role_names[role], number);
		assert_non_null(world_add(w, name, &settings, NULL));
	}
}

/* All hear all at 25 dB. */
static struct world *still_world(const char *scenario, int seed)
{
	struct settings settings = settings_with(FULL);
	struct world *w = make_world(0, seed).world;

	w->scenario = scenario_from("doppler = 0; %s", scenario);
	w->scenario.air.seed = seed;
	w->own_sections = w->scenario.sections;
	world_set_snr(w, &settings, 25);
	return w;
}

static void set_apart(struct world *w, unsigned int a, unsigned int b, double snr_db)
{
	struct settings settings = settings_with(FULL);

	for (int ends = 0; ends < 4; ends++) {
		char names[2][RADIO_NAME_SIZE];

		snprintf(names[0], RADIO_NAME_SIZE, "%s%u", role_names[ends % 2], a);
		snprintf(names[1], RADIO_NAME_SIZE, "%s%u", role_names[ends / 2], b);
		assert_int_equal(world_set_path_snr(w, names[0], names[1], &settings, snr_db, NULL),
				 0);
	}
}

static struct mac_status status_of(const struct world *w, unsigned int station)
{
	return mac_status(w->stations[station].link->mac);
}

static double freq_of(const struct world *w, unsigned int station)
{
	return w->stations[station].link->station.settings.freq_mhz;
}

static double cycles_s(const struct world *w, unsigned int cycles)
{
	return cycles * CYCLE_FRAMES * mac_frame_s(w->stations->link->mac);
}

static void finish(struct world *w)
{
	struct world_frames frames = world_drain(w);

	assert_int_equal(frames.delivered, frames.offered);
	assert_int_equal(frames_missing(w), 0);
	world_destroy(w);
}

/* What network @number gets with no other there. It has then no cause for a second look. */
static double alone_mbps(unsigned int number, const char *words, bool up, int seed)
{
	struct world *w = still_world("", seed);
	struct arrivals *flow;
	double mbps;

	add_network(w, number, words);
	flow = saturate(w, up, !up);
	world_run(w, draws() > 1 ? 1.2 : 0.4);
	mbps = measure_mbps(w, &flow, 1, cycles_s(w, draws() > 1 ? 6 : 3), NULL);
	assert_int_equal(mac_stats(w->stations->link->mac)->looks, 1);
	world_destroy(w);
	return mbps;
}

/* The first @busy of the networks are saturated. The seed says whether they start at once. */
static void check_shares(unsigned int networks, unsigned int busy, double least, int seed)
{
	const char *words = draws() > 1 ? FULL : SMALL;
	struct world *w = still_world("", seed);
	struct arrivals *flows[3];
	bool up = seed % 2;
	double each[3];

	for (unsigned int i = 0; i < networks; i++) {
		add_network(w, i, words);
		if (i < busy)
			flows[i] = saturate(w, 2 * i + up, 2 * i + !up);
		world_run(w, seed / 2 % 2 ? 0.2 : 0);
	}
	world_run(w, 1.2);
	measure_mbps(w, flows, busy, cycles_s(w, 6), each);
	for (unsigned int i = 0; i < networks; i++) {
		assert_true(w->stations[2 * i + 1].traffic.carrier);
		assert_int_equal(status_of(w, 2 * i).neighbour_count, networks - 1);
	}
	finish(w);
	for (unsigned int i = 0; i < busy; i++) {
		double share = each[i] / alone_mbps(i, words, up, seed);

		print_message("seed %d, network %u of %u: %.0f Mb/s, %.2f of what it gets alone\n",
			      seed, i, networks, each[i], share);
		assert_between(share, least, 1.1);
	}
}

static void two_saturated_networks_take_turns(void **state)
{
	for (int seed = 0; seed < draws(); seed++)
		check_shares(2, 2, 0.4, seed);
}

static void three_saturated_networks_take_turns(void **state)
{
	for (int seed = 1; seed <= draws(); seed++)
		check_shares(3, 3, 0.25, seed);
}

static void an_idle_neighbour_costs_little(void **state)
{
	for (int seed = 2; seed < 2 + draws(); seed++)
		check_shares(2, 1, 0.85, seed);
}

static char *next_event(const struct sim_station *station, const char *kind)
{
	static char text[256];

	for (json_t *event; (event = report_link_event(station->link->mac));) {
		bool found = !strcmp(json_string_value(json_object_get(event, "event")), kind);

		text[json_dumpb(event, text, sizeof(text) - 1, 0)] = 0;
		json_decref(event);
		if (found)
			return text;
	}
	return "no such event";
}

static void frames_follow_the_need_and_a_neighbour_is_named(void **state)
{
	struct world *w = still_world("clock = free", 1);

	add_network(w, 0, SMALL " doze 100");
	world_run(w, 0.5);
	assert_true(status_of(w, 0).dozing);
	add_network(w, 1, SMALL);
	saturate(w, 2, 3);
	world_run(w, 1.2);
	assert_between(status_of(w, 2).share, 0.9, 0.95);
	assert_contains(next_event(&w->stations[0], "neighbour"), "\"network\": \"net1\"");
	assert_string_equal(status_of(w, 2).neighbours->identity.name, "net0");

	saturate(w, 1, 0);
	world_run(w, 0.6);
	assert_near(status_of(w, 0).share, 0.5, 0);
	world_drain(w);
	world_remove(&w->stations[2]);
	world_run(w, 0.6);
	assert_near(status_of(w, 0).share, 1, 0);
	assert_contains(next_event(&w->stations[0], "neighbour-gone"), "net1");
	finish(w);
}

static void check_fair(struct world *w, unsigned int networks, double seconds)
{
	uint64_t missed = 0;

	for (unsigned int i = 0; i < networks; i++)
		saturate(w, 2 * i, 2 * i + 1);
	world_run(w, seconds);
	for (size_t i = 0; i < w->places; i++)
		missed -= mac_stats(w->stations[i].link->mac)->control_missed;
	world_run(w, cycles_s(w, 8));
	for (size_t i = 0; i < w->places; i++) {
		missed += mac_stats(w->stations[i].link->mac)->control_missed;
		assert_int_equal(status_of(w, i).state, MAC_CONNECTED);
		assert_between(status_of(w, i).share, 0.9 / networks, 0.5);
	}
	assert_between(missed, 0, 4);
	finish(w);
}

static void two_that_hear_only_a_third_leave_it_room(void **state)
{
	for (int seed = 0; seed < draws(); seed++) {
		struct world *w = still_world("", seed);

		set_apart(w, 0, 2, -40);
		for (unsigned int i = 0; i < 3; i++) {
			add_network(w, i, SMALL);
			world_run(w, seed % 2 ? 0.1 : 0);
		}
		check_fair(w, 3, 2);
	}
}

static void clocks_and_frames_that_differ_stay_in_step(void **state)
{
	for (int seed = 0; seed < 2 * draws(); seed++) {
		struct world *w = still_world("[radio server0]; offset = 20 ppm; [radio node0];"
					      "[radio server1]; offset = -20 ppm; [radio node1]",
					      seed);

		add_network(w, seed % 2, SMALL);
		add_network(w, !(seed % 2), SMALL " frame 6ms");
		check_fair(w, 2, 1.5);
	}
}

static void a_neighbour_that_is_faint_or_deaf_takes_no_turns(void **state)
{
	for (int deaf = 0; deaf < 2; deaf++) {
		struct world *w = still_world("", 1);

		set_apart(w, 0, 1, deaf ? 12 : 0);
		add_network(w, 0, SMALL);
		world_run(w, 0.1);
		add_network(w, 1, deaf ? SMALL " txpower -10" : SMALL);
		world_run(w, 1);
		assert_int_equal(status_of(w, 2).neighbour_count, 1);
		assert_int_equal(status_of(w, 2).neighbours->terms,
				 deaf ? NEIGHBOUR_DEAF : NEIGHBOUR_FAINT);
		assert_near(status_of(w, 0).share + status_of(w, 2).share, 2, 0);
		world_destroy(w);
	}
}

/* Each server in turn hears the others' last word, and has its own say. */
static void claims_end_in_max_min_fairness(void **state)
{
	uint64_t random = 1;

	for (int trial = 0; trial < 300; trial++) {
		size_t count = 2 + random_next(&random) % MAX_NEIGHBOURS;
		struct claimant all[2 * MAX_NEIGHBOURS + 2] = { { { .held = ALL_FRAMES } } };
		uint16_t held = 0;

		for (int turn = 0; turn < 80 * (int)count; turn++) {
			size_t i = turn % count;

			all[i].epoch = (uint16_t)random_split(trial, i);
			if (turn / count % 40 == 0)
				all[i].share.wanted = 1 + random_next(&random) % CYCLE_FRAMES;
			all[count + i] = all[i];
			if (turn >= (int)count)
				claims_review(&all[i], all[i].share.claimed, &all[i + 1],
					      count - 1);
			all[count + i] = all[i];
		}
		for (const struct claimant *c = all; c < all + count; c++) {
			unsigned int holding = cycle_count(c->share.held);

			assert_int_equal(held & c->share.held, 0);
			held |= c->share.held;
			for (const struct claimant *o = all;
			     holding < c->share.wanted && o < all + count; o++)
				assert_between(cycle_count(o->share.held), 1,
					       MIN(o->share.wanted, holding + 1));
		}
		assert_int_equal(held, ALL_FRAMES);
	}
}

static void networks_with_two_channels_part(void **state)
{
	for (int seed = 0; seed < draws(); seed++) {
		struct world *w = still_world("", seed);
		bool parted = false;

		for (unsigned int i = 0; i < 2; i++) {
			add_network(w, i, FULL " freq 5180 channels 5180,5200");
			saturate(w, 2 * i + i, 2 * i + !i);
		}
		while (!parted && w->air.now_s < 2) {
			world_run(w, 0.01);
			parted = freq_of(w, 0) != freq_of(w, 2);
			for (unsigned int i = 0; i < 4; i++)
				parted &= status_of(w, i).state == MAC_CONNECTED &&
					  status_of(w, i).share == 1;
		}
		print_message("seed %d: parted after %.2f s\n", seed, w->air.now_s);
		assert_true(parted);
		finish(w);
	}
}

#define INTERFERER(name, mhz, dbm) \
	"[interferer " name "]; freq = " mhz "; bandwidth = 20; level = " dbm ";"

static void a_server_starts_on_the_quietest_channel(void **state)
{
	struct world *w = still_world(INTERFERER("a", "5180", "-70") INTERFERER("b", "5220", "-94")
					      INTERFERER("c", "5260", "-80"),
				      1);

	add_network(w, 0, SMALL " freq 5180 channels 5180,5.22GHz,5260");
	assert_true(world_connect(w, &w->stations[1], 1));
	assert_near(freq_of(w, 1), 5220, 0);
	world_destroy(w);
}

static void nodes_follow_away_from_interference_and_lose_nothing(void **state)
{
	for (int seed = 0; seed < 2 * draws(); seed++) {
		struct world *w = still_world(
			seed % 2 ? "clock = free;" INTERFERER("a", "5180", "-86") "start = 0.4 s" :
				   INTERFERER("a", "5180", "-86") "start = 0.4 s",
			seed);

		add_network(w, 0, SMALL " freq 5180 channels 5180,5220");
		reconfigure(&w->stations[1], "channels ,");
		saturate(w, 0, 1);
		saturate(w, 1, 0);
		world_run(w, 0.4);
		while (w->air.now_s < 1.4) {
			world_run(w, 0.004);
			assert_true(w->stations[0].traffic.carrier &&
				    w->stations[1].traffic.carrier);
		}
		assert_near(freq_of(w, 1), 5220, 0);
		assert_contains(next_event(w->stations, "moved"), "5220");
		finish(w);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(claims_end_in_max_min_fairness),
		cmocka_unit_test(two_saturated_networks_take_turns),
		cmocka_unit_test(three_saturated_networks_take_turns),
		cmocka_unit_test(an_idle_neighbour_costs_little),
		cmocka_unit_test(frames_follow_the_need_and_a_neighbour_is_named),
		cmocka_unit_test(two_that_hear_only_a_third_leave_it_room),
		cmocka_unit_test(clocks_and_frames_that_differ_stay_in_step),
		cmocka_unit_test(a_neighbour_that_is_faint_or_deaf_takes_no_turns),
		cmocka_unit_test(networks_with_two_channels_part),
		cmocka_unit_test(a_server_starts_on_the_quietest_channel),
		cmocka_unit_test(nodes_follow_away_from_interference_and_lose_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
