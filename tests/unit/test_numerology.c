// SPDX-License-Identifier: GPL-2.0
/* The bins and the prefix that a link chooses for its payloads. */
#include "support/stations.h"

struct settled {
	struct wiglan_mode mode;
	double mbps, loss;
};

static struct settled settle(const char *scenario, double snr_db, const char *words, int seed)
{
	struct two_stations t = link_in(scenario, snr_db, words, seed);
	const struct wiglan_rx_stats *stats = &t.node->link->station.rx_stats;
	double frame_s = mac_frame_s(t.server->link->mac);
	struct settled s;

	goodput_mbps(&t, 20 * frame_s);
	s.mbps = goodput_mbps(&t, 60 * frame_s);
	s.mode = t.node->link->received.usage.mode;
	s.loss = (double)stats->packets_bad / (double)(stats->packets_ok + stats->packets_bad);
	print_message("# %s: %.0f Mb/s with %u bins and a prefix of %u\n", scenario, s.mbps,
		      s.mode.bins, s.mode.prefix_samples);
	world_destroy(t.world);
	return s;
}

static void a_still_channel_gets_long_symbols(void **state)
{
	struct settled chosen = settle("antennas = 2", 20, "", 1),
		       fixed = settle("antennas = 2", 20, "bins 128 prefix 64", 1);

	assert_int_equal(chosen.mode.bins, 512);
	assert_int_equal(fixed.mode.bins, 128);
	assert_int_equal(fixed.mode.prefix_samples, 0);
	/* The prefix alone accounts for (1 + 64 / 128) / (1 + 32 / 512), which is 1.41. */
	assert_between(chosen.mbps / fixed.mbps, 1.25, 1.6);
}

static void the_prefix_follows_the_delay_spread(void **state)
{
	struct settled near = settle("antennas = 2;delay-spread = 10", 30, "", 2),
		       far = settle("antennas = 2;delay-spread = 250", 30, "", 2);

	assert_in_range(near.mode.prefix_samples, 4, 20);
	assert_in_range(far.mode.prefix_samples, 80, 192);
}

static void phase_noise_gets_short_symbols(void **state)
{
	assert_in_range(settle("antennas = 2;phase-noise = 6", 30, "rate 20", 3).mode.bins, 64,
			128);
}

/* At this SNR, an echo that is 40 dB down and outside the prefix would cost packets. */
static void a_short_prefix_leaves_out_no_more_than_was_foreseen(void **state)
{
	for (int seed = 0; seed < 4; seed++) {
		struct settled s = settle("antennas = 2;doppler = 0", 44, "rate 20", seed);

		assert_between(s.loss, 0, 0.04);
		assert_between(s.mbps, 180, 250);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_still_channel_gets_long_symbols),
		cmocka_unit_test(the_prefix_follows_the_delay_spread),
		cmocka_unit_test(phase_noise_gets_short_symbols),
		cmocka_unit_test(a_short_prefix_leaves_out_no_more_than_was_foreseen),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
