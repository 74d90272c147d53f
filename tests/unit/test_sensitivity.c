// SPDX-License-Identifier: GPL-2.0
/* Packet loss through the channel model. Each test prints the figure that it measured. */
#include "fec/code.h"
#include "lab/experiments/trial.h"
#include "mac/adapt/snr_thresholds.h"
#include "support/support.h"

static struct trial dot11a(unsigned int bitrate, double snr_db)
{
	struct trial trial = {
		.phy = { WIGLAN_WAVEFORM_11A, 1, 20e6 },
		.rx_antennas = 1,
		.packet_bytes = 1500,
		.burst_packets = 1,
		.bursts = 400,
		.path = default_path(CHANNEL_CABLE),
		.snr_db = snr_db,
		.cfo_hz = 200e3,
		.clock_ppm = 40,
		.seed = bitrate,
	};

	assert_int_equal(wiglan_11a_mode(bitrate, &trial.mode, NULL), 0);
	return trial;
}

static struct trial wiglan(unsigned int antennas, struct wiglan_mode mode, enum channel_kind kind,
			   double snr_db)
{
	return (struct trial){
		.phy = { WIGLAN_WAVEFORM_WIGLAN, antennas, 150e6 },
		.rx_antennas = antennas,
		.mode = mode,
		.packet_bytes = 1500,
		.burst_packets = 3,
		.bursts = 2,
		.path = default_path(kind),
		.snr_db = snr_db,
		.cfo_hz = -210e3,
		.clock_ppm = -40,
		.seed = 7,
	};
}

static struct trial_result run(const struct trial *trial)
{
	struct trial_result result;
	struct wiglan_error err;

	if (trial_run(trial, &result, &err))
		fail_msg("%s", err.text);
	return result;
}

static double loss(const struct trial *trial)
{
	struct trial_result result = run(trial);

	return 1 - (double)result.delivered / (double)result.sent;
}

static double show_loss(const char *what, const struct trial *trial)
{
	double lost = loss(trial);

	print_message("# %s at %g dB: %.2f%% of %zu packets lost\n", what, trial->snr_db,
		      100 * lost, trial->bursts * trial->burst_packets);
	return lost;
}

static void dot11a_in_white_noise(void **state)
{
	struct trial slow = dot11a(6, 2.5), fast = dot11a(54, 19);

	assert_between(show_loss("6 Mb/s", &slow), 0, 0.1);
	assert_between(show_loss("54 Mb/s", &fast), 0, 0.1);

	/* Where the code itself gives out, the noise must show. */
	slow = dot11a(6, -1.5);
	fast = dot11a(54, 15);
	slow.bursts = fast.bursts = 30;
	assert_between(loss(&slow), 0.5, 1);
	assert_between(loss(&fast), 0.5, 1);
}

static void dot11a_reports_snr_and_offset(void **state)
{
	for (int snr_db = 5; snr_db <= 30; snr_db += 5) {
		struct trial trial = dot11a(6, snr_db);
		struct trial_result result;

		trial.bursts = 40;
		trial.packet_bytes = 100;
		trial.cfo_hz = snr_db % 10 ? 450e3 : -37e3;
		result = run(&trial);
		assert_near(result.snr_db, snr_db, 0.5);
		assert_near(result.cfo_hz, trial.cfo_hz, 200);
	}
}

static void dot11a_follows_the_clock_through_the_longest_packet(void **state)
{
	struct trial trial = dot11a(6, 10);

	trial.packet_bytes = 4095;
	trial.bursts = 5;
	for (int ppm = -100; ppm <= 100; ppm += 200) {
		trial.clock_ppm = ppm;
		assert_between(loss(&trial), 0, 0);
	}
}

static void dot11a_combines_antennas(void **state)
{
	struct trial trial = dot11a(24, 11);

	trial.path = default_path(CHANNEL_OFFICE);
	trial.bursts = 100;
	assert_between(show_loss("24 Mb/s on office, 1 antenna", &trial), 0.3, 1);
	trial.rx_antennas = 4;
	assert_between(show_loss("24 Mb/s on office, 4 antennas", &trial), 0, 0.05);
}

static void four_streams_on_office(void **state)
{
	struct trial trial =
		wiglan(4, (struct wiglan_mode){ 4, 6, WIGLAN_CONV_3_4 }, CHANNEL_OFFICE, 35);

	trial.burst_packets = 128;
	trial.bursts = 1;
	assert_near(run(&trial).burst_samples, 150000, 2000);
	trial.bursts = 50;
	assert_between(show_loss("4 x 64-QAM 3/4 on office", &trial), 0, 0.1);
}

static void the_fastest_mode_on_flat(void **state)
{
	struct trial trial =
		wiglan(4, (struct wiglan_mode){ 4, 8, WIGLAN_LDPC_5_6 }, CHANNEL_FLAT, 26);

	trial.burst_packets = 32;
	trial.bursts = 50;
	assert_between(show_loss("4 x 256-QAM, LDPC 5/6 on flat", &trial), 0, 0.1);
}

/* The table is for one bin, and the 116 that are used share the power of all 128. */
static void the_codes_need_what_the_planner_thinks(void **state)
{
	for (unsigned int n = 0; n < 5 * CODE_COUNT; n++) {
		struct trial trial =
			wiglan(4, (struct wiglan_mode){ 4, 2 + n % 5 * 2, n / 5 }, CHANNEL_FLAT, 0);
		float needs[WIGLAN_MAX_BITS + 1];

		code_snr_thresholds(trial.mode.code, needs);
		trial.burst_packets = 50;
		trial.bursts = 1;
		trial.snr_db = power_to_db(needs[trial.mode.bits] * 116 / 128) + 1;
		assert_between(loss(&trial), 0, 0.06);
		trial.snr_db -= 3.5;
		assert_between(loss(&trial), 0.06, 1);
	}
}

static void every_wiglan_mode(void **state)
{
	for (unsigned int n = 0; n < 4 * 5 * WIGLAN_MAX_BITS * CODE_COUNT; n += 7) {
		bool stbc = n / 4 % 5 == 4;
		struct wiglan_mode mode = { n / 4 % 5 % 4 + 1, n / 20 % WIGLAN_MAX_BITS + 1,
					    n / 20 / WIGLAN_MAX_BITS, .mimo = stbc,
					    .retrain_symbols = n % 3 * 32 };
		struct trial trial = wiglan(n % 4 + 1, mode, CHANNEL_FLAT, 51);

		trial.rx_antennas = 4;
		trial.packet_bytes = 5 + n;
		/* The ringing of the filters alone makes errors in these. */
		if (mode.code == WIGLAN_UNCODED && mode.bits > 8)
			continue;
		if (mode.streams <= trial.phy.antennas && loss(&trial) > 0)
			fail_msg("%u antennas, %u streams, %u bits, code %u", trial.phy.antennas,
				 mode.streams, mode.bits, mode.code);
	}
}

static void every_wiglan_size(void **state)
{
	for (unsigned int bins = 64; bins <= WIGLAN_MAX_BINS; bins *= 2) {
		for (unsigned int prefix = 16; prefix <= bins; prefix *= 4) {
			struct trial trial =
				wiglan(2, (struct wiglan_mode){ 2, 4, WIGLAN_CONV_1_2 },
				       CHANNEL_OFFICE, 35);

			trial.phy.bins = bins;
			trial.phy.prefix_samples = prefix;
			trial.path.delay_spread_ns = prefix * 0.7;
			if (loss(&trial) > 0)
				fail_msg("%u bins, a prefix of %u", bins, prefix);
		}
	}
}

static void keep_least_squares(void *context, struct wiglan_matrix *channel,
			       const uint8_t *measured, const float *variance)
{
}

static void remove_smoothing(struct wiglan_rx *rx, void *context)
{
	wiglan_rx_stages(rx)->estimator = (struct wiglan_estimator){ keep_least_squares };
}

static void smoothing_pays(void **state)
{
	struct trial trial = dot11a(54, 18.5);
	double smoothed = show_loss("54 Mb/s, smoothed", &trial);

	trial.setup = remove_smoothing;
	assert_between(show_loss("54 Mb/s, least squares", &trial), 3 * smoothed, 1);
}

static struct wiglan_stages ours;

static void detect_upside_down(void *context, const struct wiglan_matrix *symbol, int8_t *llrs,
			       size_t planes)
{
	ours.detector.detect(context, symbol, llrs, planes);
	for (size_t bin = 0; bin < symbol->bins; bin++)
		llrs[bin] = (int8_t)-llrs[bin];
}

static void decode_and_count(void *context, enum wiglan_code code, const int8_t *llrs,
			     uint8_t *data, size_t data_bits)
{
	*(size_t *)context += data_bits;
	ours.decoder.decode(ours.decoder.context, code, llrs, data, data_bits);
}

static void replace_stages(struct wiglan_rx *rx, void *decoded_bits)
{
	ours = *wiglan_rx_stages(rx);
	if (decoded_bits)
		wiglan_rx_stages(rx)->decoder =
			(struct wiglan_decoder){ decode_and_count, decoded_bits };
	else
		wiglan_rx_stages(rx)->detector.detect = detect_upside_down;
}

static void stages_can_be_replaced_in_both_waveforms(void **state)
{
	struct trial trials[] = { dot11a(12, 30),
				  wiglan(2, (struct wiglan_mode){ 2, 2 }, CHANNEL_FLAT, 30) };

	for (struct trial *t = trials; t < trials + ARRAY_SIZE(trials); t++) {
		size_t decoded_bits = 0, payload_bits = 8 * t->packet_bytes * t->burst_packets;

		t->bursts = 1;
		t->setup = replace_stages;
		assert_between(loss(t), 1, 1);
		t->context = &decoded_bits;
		assert_between(loss(t), 0, 0);
		assert_between(decoded_bits, payload_bits, payload_bits + 400);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(dot11a_in_white_noise),
		cmocka_unit_test(dot11a_reports_snr_and_offset),
		cmocka_unit_test(dot11a_follows_the_clock_through_the_longest_packet),
		cmocka_unit_test(dot11a_combines_antennas),
		cmocka_unit_test(four_streams_on_office),
		cmocka_unit_test(the_fastest_mode_on_flat),
		cmocka_unit_test(the_codes_need_what_the_planner_thinks),
		cmocka_unit_test(every_wiglan_mode),
		cmocka_unit_test(every_wiglan_size),
		cmocka_unit_test(smoothing_pays),
		cmocka_unit_test(stages_can_be_replaced_in_both_waveforms),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
