// SPDX-License-Identifier: GPL-2.0
/* The limits of each mode, and the analyser on those wiglan bursts that only a link sends. */
#include "measure/limits.h"
#include "measure/ofdm/ofdm.h"
#include "phy/chain/waveform.h"
#include "support/support.h"

#define SAMPLES	    (1 << 18)
#define TONE_SNR_DB 30

static struct measurement dot11_mode(enum wiglan_waveform waveform, unsigned int mcs,
				     unsigned int width_mhz)
{
	struct measurement m = { .width_hz = width_mhz * 1e6, .waveform = waveform };

	assert_int_equal(wiglan_mcs_mode(mcs, 1, mcs % 2, &m.mode, NULL), 0);
	m.mode.width_mhz = width_mhz;
	return m;
}

static void evm_limits_are_the_standards(void **state)
{
	static const int by_mcs[] = { -5, -10, -13, -16, -19, -22, -25, -27, -30, -32, -35, -35 };
	static const int by_rate[][2] = { { 6, -5 },   { 9, -8 },   { 12, -10 }, { 18, -13 },
					  { 24, -16 }, { 36, -19 }, { 48, -22 }, { 54, -25 } };
	struct measurement m;

	for (unsigned int mcs = 0; mcs < ARRAY_SIZE(by_mcs); mcs++) {
		m = dot11_mode(WIGLAN_WAVEFORM_11AX, mcs, 20);
		assert_near(limits_of(&m).evm_db, by_mcs[mcs], 0);
	}
	m = dot11_mode(WIGLAN_WAVEFORM_11AX, 4, 20);
	m.mode.dcm = true;
	assert_near(limits_of(&m).evm_db, -13, 0);
	for (size_t i = 0; i < ARRAY_SIZE(by_rate); i++) {
		m = (struct measurement){ .waveform = WIGLAN_WAVEFORM_11A };
		assert_int_equal(wiglan_11a_mode(by_rate[i][0], &m.mode, NULL), 0);
		assert_near(limits_of(&m).evm_db, by_rate[i][1], 0);
	}
}

static void masks_have_their_corners(void **state)
{
	struct measurement m = dot11_mode(WIGLAN_WAVEFORM_11AC, 0, 80);

	assert_near(limit_mask_db(&m, 39e6), 0, 1e-9);
	assert_near(limit_mask_db(&m, -41e6), -20, 1e-9);
	assert_near(limit_mask_db(&m, 100e6), -34, 1e-9);
	m = dot11_mode(WIGLAN_WAVEFORM_11AX, 0, 20);
	assert_near(limit_mask_db(&m, 9.75e6), 0, 1e-9);
	assert_near(limit_mask_db(&m, 10.5e6), -20, 1e-9);
	m = dot11_mode(WIGLAN_WAVEFORM_11N, 0, 40);
	assert_near(limit_mask_db(&m, 70e6), -40, 1e-9);
	m.freq_hz = 2422e6;
	assert_near(limit_mask_db(&m, 70e6), -45, 1e-9);
}

/* The refined EVM must be the noise on a tone, which has 116 / 128 of that over the band. */
static void check_wiglan(struct wiglan_mode mode, unsigned int antennas)
{
	struct wiglan_phy_config config = { WIGLAN_WAVEFORM_WIGLAN, antennas };
	struct wiglan_samples samples = make_samples(SAMPLES, antennas, WIGLAN_CF32);
	struct wiglan_packet packet = { allocate(1, 12000), 12000 };
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);
	struct wiglan_rx *rx = wiglan_rx_create(&config, NULL);
	double noise = db_to_amplitude(-15 - TONE_SNR_DB) * sqrt(128.0 / 116);
	struct pool pool = { 0 };
	struct wiglan_burst burst;
	struct measurement m;
	size_t position = 0;
	uint64_t seed = 1;

	fill_random((void *)packet.data, packet.length, &seed);
	assert_true(wiglan_tx_burst(tx, &mode, &packet, 1, &samples, NULL) > 0);
	for (size_t i = 0; i < samples.count * antennas; i++)
		((cf32 *)samples.data)[i] += (cf32)(noise * random_gaussian(&seed));
	assert_int_equal(wiglan_rx_next(rx, &samples, false, &position, &burst), 1);
	m = (struct measurement){ .width_hz = rx->config.rate_hz,
				  .waveform = burst.waveform,
				  .intact = burst.packets->fcs_ok };
	assert_true(
		measure_ofdm(&m, &(struct reception){ &rx->config, rx, &burst },
			     &(struct excerpt){ samples, m.width_hz, (double)burst.start_sample },
			     (struct measure_method){ 0 }, &pool));
	assert_true(m.reencoded);
	assert_near(m.evm_refined_db, -TONE_SNR_DB, 0.5);
	assert_between(m.evm_db, -TONE_SNR_DB, -TONE_SNR_DB + 3);
	measurement_release(&m);
	pool_release(&pool);
	wiglan_tx_destroy(tx);
	wiglan_rx_destroy(rx);
}

static void a_links_bursts_are_measured(void **state)
{
	check_wiglan((struct wiglan_mode){ 2, 4, .retrain_symbols = 32, .lengthening = 1 }, 2);
	check_wiglan((struct wiglan_mode){ 1, 4, .robust = true, .doublings = 1 }, 1);
	check_wiglan((struct wiglan_mode){ 2, 4, .bins = 512, .prefix_samples = 16 }, 2);
	check_wiglan((struct wiglan_mode){ 1, 6, .retrain_symbols = 16, .bins = 64,
					   .prefix_samples = 4 },
		     1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(evm_limits_are_the_standards),
		cmocka_unit_test(masks_have_their_corners),
		cmocka_unit_test(a_links_bursts_are_measured),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
