// SPDX-License-Identifier: GPL-2.0
/* A server with nodes whose radios run at a quarter of its rate. */
#include "dsp/filter_bank.h"
#include "mac/server/member.h"
#include "support/networks.h"

/* Each band has a tone of its own, which must lie where the formula says, and come back as it was.
 */
static void the_filter_bank_moves_tones_and_keeps_them_apart(void **state)
{
	static const double offsets[] = { -0.36, -0.12, 0.12, 0.36 },
			    tones[] = { 0.45, -0.45, 0.01, 0.3 };
	struct wiglan_samples wide = make_samples(20000, 1, WIGLAN_CF32), narrow[BANK_BANDS];
	struct pool pool = { 0 };
	struct filter_bank bank;

	filter_bank_init(&bank, &pool, offsets);
	for (size_t band = 0; band < BANK_BANDS; band++) {
		narrow[band] = make_samples(5000, 1, WIGLAN_CF32);
		for (size_t n = 0; n < 5000; n++)
			((cf32 *)narrow[band].data)[n] = phasor(TAU * tones[band] * (double)n);
	}
	filter_bank_join(&bank, &wide, narrow);
	filter_bank_split(&bank, narrow, &wide);
	for (size_t n = 1000; n < 19000; n++) {
		cf32 expected = 0;

		for (size_t band = 0; band < BANK_BANDS; band++) {
			cf32 tone = phasor(TAU * tones[band] * (double)n / 4) / 2;

			expected +=
				tone * phasor(TAU * rint(offsets[band] * 8192) / 8192 * (double)n);
			if (n % 4 == 0)
				assert_between(cabsf(((cf32 *)narrow[band].data)[n / 4] - tone), 0,
					       2e-3);
		}
		assert_between(cabsf(((cf32 *)wide.data)[n] - expected), 0, 2e-3);
	}
	pool_release(&pool);
}

static struct world *room(const char *words, int seed)
{
	struct settings settings = settings_with(words);
	struct world *w = make_world(0, seed).world;

	world_set_snr(w, &settings, 25);
	add_server(w, words);
	return w;
}

static void add_narrow_node(struct world *w, unsigned int quarter)
{
	double rate_msps = w->stations->link->station.settings.rate_msps;
	char words[64];

	snprintf(words, sizeof(words), "rate %g freq %g", rate_msps / 4,
		 5250 + rate_msps * (0.24 * quarter - 0.36));
	add_node(w, w->places, words);
}

static void connect_all(struct world *w)
{
	for (size_t i = 1; i < w->places; i++)
		assert_true(world_connect(w, &w->stations[i], 8));
}

static void finish(struct world *w)
{
	const struct radio_stats *radio = &w->stations->radio->stats;
	struct world_frames frames = world_drain(w);

	assert_int_equal(frames.delivered, frames.offered);
	assert_int_equal(frames_missing(w), 0);
	assert_int_equal(radio->bursts_late + radio->overflows + radio->faults + radio->ring_full,
			 0);
	world_destroy(w);
}

/* Node 1 has the whole band, and 2 and 3 a quarter each. Each sends to the next, and 3 to the
 * server. */
static void narrow_and_wide_nodes_are_one_network(void **state)
{
	for (int free = 0; free < 2; free++) {
		struct settings settings = settings_with("rate 40");
		struct world *w = make_world(0, free).world;
		struct arrivals *flows[4];
		double each[4];

		w->scenario.air.clock = free ? CLOCK_FREE : CLOCK_LOCKSTEP;
		world_set_snr(w, &settings, 25);
		add_server(w, "rate 40 chains 2 quarters on aqm off");
		add_node(w, 1, "rate 40");
		add_narrow_node(w, free);
		add_narrow_node(w, 3);
		connect_all(w);
		for (unsigned int i = 0; i < 4; i++)
			flows[i] = saturate(w, i, (i + 1) % 4);
		world_run(w, 0.5);
		measure_mbps(w, flows, 4, 0.3, each);
		print_message(
			"%.0f Mb/s to the wide node, %.0f and %.0f relayed, %.0f from a narrow one\n",
			each[0], each[1], each[2], each[3]);
		for (size_t i = 0; i < 4; i++)
			assert_between(each[i], 5, 150);
		assert_int_equal(cell_status(&w->stations->link->cell).nodes, 3);
		finish(w);
	}
}

static double saturated_mbps(struct world *w, bool up, double seconds)
{
	struct arrivals *flows[16];

	connect_all(w);
	for (unsigned int i = 1; i < w->places; i++)
		flows[i - 1] = up ? saturate(w, i, 0) : saturate(w, 0, i);
	world_run(w, 2 * seconds);
	return measure_mbps(w, flows, w->places - 1, seconds, NULL);
}

/* In the next cycle of frames. */
static unsigned int most_in_a_slot(struct world *w, enum slot_kind direction)
{
	struct mac *const *macs = w->stations->link->cell.macs;
	unsigned int most = 0;

	for (int frame = 0; frame < CYCLE_FRAMES; frame++) {
		unsigned int nodes = 0;

		world_run(w, mac_frame_s(macs[0]));
		for (size_t i = 1; i <= QUARTERS; i++)
			nodes += flow_of(macs[i]->peers[1]->member, direction)->mu.count;
		most = MAX(most, nodes);
	}
	return most;
}

static void sixteen_nodes_share_a_slot(void **state)
{
	if (!getenv("WIGLAN_LONG"))
		skip();
	for (int up = 0; up < 2; up++) {
		struct world *alone = room("", 1), *w = room("quarters on", 1);
		double mbps, alone_mbps;
		unsigned int sharing;

		add_node(alone, 1, "");
		alone_mbps = saturated_mbps(alone, up, 0.04);
		world_destroy(alone);
		for (unsigned int i = 0; i < 16; i++)
			add_narrow_node(w, i % 4);
		mbps = saturated_mbps(w, up, 0.256);
		sharing = most_in_a_slot(w, up ? SLOT_UP : SLOT_DOWN);
		print_message("%s: %.0f Mb/s with %u in a slot, %.2f times one node's %.0f\n",
			      up ? "up" : "down", mbps, sharing, mbps / alone_mbps, alone_mbps);
		assert_between(mbps / alone_mbps, up ? 1.8 : 1.3, 4);
		assert_int_equal(sharing, 16);
		world_destroy(w);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_filter_bank_moves_tones_and_keeps_them_apart),
		cmocka_unit_test(narrow_and_wide_nodes_are_one_network),
		cmocka_unit_test(sixteen_nodes_share_a_slot),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
