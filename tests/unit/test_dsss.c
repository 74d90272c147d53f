// SPDX-License-Identifier: GPL-2.0
/* 802.11b against the standard's examples, other people's waveforms, white noise and echoes. */
#include "base/fields.h"
#include "dsp/fir.h"
#include "io/iq/reader.h"
#include "lab/experiments/trial.h"
#include "phy/dsss/format.h"
#include "support/support.h"

static const double bitrates[] = { 1, 2, 5.5, 11 };

static bool is_long_run(void)
{
	const char *value = getenv("WIGLAN_LONG");

	return value && *value == '1';
}

static void the_filter_agrees_with_its_twin(void **state)
{
	cf32 in[128], taps[21], expected[72] = { 0 };
	struct fir_kernels table;
	uint64_t random = 1;

	for (size_t i = 0; i < ARRAY_SIZE(in); i++)
		taps[i % ARRAY_SIZE(taps)] = in[i] = (cf32)random_gaussian(&random);
	fir_init(&table, CPU_C);
	table.add(expected, ARRAY_SIZE(expected), in, taps, ARRAY_SIZE(taps));
	for (enum cpu_level level = CPU_128; level <= cpu_level(); level++) {
		fir_init(&table, level);
		for (size_t count = FIR_STEP; count < ARRAY_SIZE(expected); count += FIR_STEP) {
			cf32 sums[ARRAY_SIZE(expected)] = { 0 };

			table.add(sums, count, in, taps, ARRAY_SIZE(taps));
			for (size_t n = 0; n < ARRAY_SIZE(sums); n++)
				assert_near(cabsf(sums[n] - (n < count ? expected[n] : 0)), 0,
					    1e-4);
		}
	}
}

/* The example of a CRC has a SERVICE of 0, and the table of lengths is for 11 Mb/s. */
static void headers_are_as_in_the_standard(void **state)
{
	static const uint8_t example[] = { 0x0a, 0x00, 0xc0, 0x00, 0xda, 0xea };
	static const unsigned int times_us[] = { 744, 745, 746, 747 };
	uint8_t header[DSSS_HEADER_BYTES];
	unsigned int bits;
	size_t length;

	assert_int_equal(dsss_read_header(example, &bits, &length), 0);
	assert_true(bits == 1 && length == 24);
	for (size_t i = 0; i < ARRAY_SIZE(times_us); i++) {
		dsss_write_header(header, 8, 1023 + i);
		assert_int_equal(get_le16(header + 2), times_us[i]);
		assert_int_equal(header[1] >> 7, i == 3);
	}
	for (unsigned int sent = 1; sent <= 8; sent *= 2) {
		for (size_t bytes = 0; bytes < 5000; bytes++) {
			bool legal = bytes > WIGLAN_FCS_BYTES && bytes <= DSSS_MAX_LENGTH;

			dsss_write_header(header, sent, bytes);
			assert_int_equal(!dsss_read_header(header, &bits, &length), legal);
			assert_true(!legal || (bits == sent && length == bytes));
		}
	}
}

static struct wiglan_samples send(const struct wiglan_mode *mode, struct wiglan_packet packet,
				  double rate_hz)
{
	struct wiglan_tx *tx = wiglan_tx_create(
		&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11B, 1, rate_hz }, NULL);
	ssize_t count = wiglan_tx_samples(tx, mode, &packet, 1, NULL);
	struct wiglan_samples samples;

	assert_true(count > 0);
	samples = make_samples(count, 1, WIGLAN_CF32);
	assert_int_equal(wiglan_tx_burst(tx, mode, &packet, 1, &samples, NULL), count);
	wiglan_tx_destroy(tx);
	return samples;
}

/* With four samples for each chip, and after one turn of the whole burst. */
static size_t wrong_chips(const struct wiglan_samples *ours, const cf32 *theirs)
{
	const cf32 *chips = ours->data;
	size_t wrong = 0;
	cf32 turn = 0;

	for (size_t i = 0; i < ours->count; i++)
		turn += theirs[4 * i] * conjf(chips[i]);
	for (size_t i = 0; i < ours->count; i++)
		wrong += fabsf(cargf(theirs[4 * i] * conjf(chips[i] * turn))) > M_PI_4;
	return wrong;
}

static void check_outside_waveform(const char *folder, const char *name, double rate_hz,
				   double bitrate, uint32_t fcs)
{
	struct iq_source source = { { data_path(folder, name) }, 1, -1, .rate_hz = rate_hz };
	struct wiglan_rx *rx =
		wiglan_rx_create(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11B, 1, 44e6 }, NULL);
	struct wiglan_samples theirs, ours;
	struct wiglan_packet packet;
	struct wiglan_burst burst;
	size_t position = 0;

	assert_int_equal(iq_load(&source, &(struct iq_tuning){ .rate_hz = 44e6 }, 1 << 20, &theirs,
				 NULL, NULL),
			 0);
	assert_int_equal(wiglan_rx_next(rx, &theirs, false, &position, &burst), 1);
	packet = (struct wiglan_packet){ burst.packets->data, burst.packets->length - 4 };
	assert_true(burst.packets->fcs_ok && dsss_bitrate(&burst.mode) == bitrate);
	assert_memory_equal(packet.data + packet.length, &(uint32_t){ htobe32(fcs) }, 4);

	ours = send(&burst.mode, packet, 0);
	assert_int_equal(wrong_chips(&ours, (cf32 *)theirs.data + burst.start_sample), 0);
	wiglan_rx_destroy(rx);
	free(theirs.data);
}

static void outside_waveforms_have_our_chips(void **state)
{
	check_outside_waveform("iq-instruments", "wave5p5gr_100.cs16", 80e6, 5.5, 0x842fd7db);
	check_outside_waveform("iq-instruments", "wave11gr_1000.cs16", 80e6, 11, 0x8147f584);
	check_outside_waveform("iq-dsss-sora", "1long44.cs8", 44e6, 1, 0x7b74b25a);
	check_outside_waveform("iq-dsss-sora", "2long44.cs8", 44e6, 2, 0x7b74b25a);
	check_outside_waveform("iq-dsss-sora", "2short44.cs8", 44e6, 2, 0x7b74b25a);
}

/* The clocks are 20 ppm off at each end, on channel 14. */
static struct trial dot11b(double bitrate, bool short_preamble, double snr_db)
{
	struct trial trial = {
		.phy = { WIGLAN_WAVEFORM_11B, 1, 20e6 },
		.rx_antennas = 1,
		.packet_bytes = 1024,
		.burst_packets = 1,
		.bursts = is_long_run() ? 400 : (size_t)(8 * bitrate) + 12,
		.path = default_path(CHANNEL_CABLE),
		.snr_db = snr_db,
		.cfo_hz = short_preamble ? 99e3 : -99e3,
		.clock_ppm = short_preamble ? 40 : -40,
		.seed = (uint64_t)bitrate,
	};

	assert_int_equal(dsss_mode(bitrate, &trial.mode, NULL), 0);
	trial.mode.short_preamble = short_preamble;
	return trial;
}

static double loss(const char *where, const struct trial *trial)
{
	struct trial_result result;
	double lost;

	assert_int_equal(trial_run(trial, &result, NULL), 0);
	lost = 1 - (double)result.delivered / (double)result.sent;
	print_message("# %g Mb/s at %g dB, %s: %.1f%% of %zu packets lost\n",
		      dsss_bitrate(&trial->mode), trial->snr_db, where, 100 * lost, result.sent);
	return lost;
}

/*
 * With a noise figure of 10 dB, the standard's -80 dBm at 2 Mb/s is an SNR of 11 dB in 20 MHz, and
 * its -76 dBm at 11 Mb/s is 15 dB. Far less must do, and 4 dB less again must not.
 */
static void white_noise(void **state)
{
	static const double snrs_db[] = { -2, 1, 3, 6 };

	for (size_t i = 0; i < ARRAY_SIZE(bitrates); i++) {
		struct trial trial = dot11b(bitrates[i], i % 2, snrs_db[i]);

		assert_between(loss("white noise", &trial), 0, 0.1);
		trial.snr_db -= 4;
		trial.bursts = 10;
		assert_between(loss("white noise", &trial), 0.5, 1);
	}
}

static void echoes(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(bitrates); i++) {
		struct trial trial = dot11b(bitrates[i], i > 1, 20);

		trial.path = default_path(CHANNEL_OFFICE);
		trial.path.delay_spread_ns = 150;
		assert_between(loss("150 ns of echoes", &trial), 0, 0.05);
	}
}

static void antennas_are_combined(void **state)
{
	struct trial trial = dot11b(11, true, 4);

	trial.path = default_path(CHANNEL_OFFICE);
	trial.bursts = 30;
	assert_between(loss("one antenna", &trial), 0.4, 1);
	trial.rx_antennas = 4;
	assert_between(loss("four antennas", &trial), 0, 0.1);
}

static void the_longest_packet_at_any_rate_and_offset(void **state)
{
	static const double rates_hz[] = { 11e6, 20e6, 25e6, 44e6 };

	for (size_t i = 0; i < ARRAY_SIZE(rates_hz); i++) {
		struct trial trial = dot11b(bitrates[3 - i], false, 25);
		struct trial_result result;

		trial.phy.rate_hz = rates_hz[i];
		trial.packet_bytes = DSSS_MAX_LENGTH;
		trial.bursts = 2;
		trial.cfo_hz = i % 2 ? 350e3 : -240e3;
		trial.clock_ppm = i % 2 ? 60 : -60;
		assert_int_equal(trial_run(&trial, &result, NULL), 0);
		assert_int_equal(result.delivered, 2);
		assert_near(result.cfo_hz, trial.cfo_hz, 100);
	}
}

static void add_burst(struct wiglan_samples *sum, size_t at, struct wiglan_samples burst, cf32 gain)
{
	for (size_t n = 0; n < burst.count && at + n < sum->count; n++)
		((cf32 *)sum->data)[at + n] += gain * ((cf32 *)burst.data)[n];
}

/* With one of its states, zeros leave the scrambler stuck, and every symbol is the same. */
static void zeros_from_every_state_of_the_scrambler(void **state)
{
	static const uint8_t zeros[300];
	struct wiglan_mode mode;

	dsss_mode(11, &mode, NULL);
	for (mode.scrambler = 1; mode.scrambler <= 127; mode.scrambler++) {
		struct wiglan_samples sent = send(&mode, (struct wiglan_packet){ zeros, 300 }, 0);
		struct wiglan_samples sum = make_samples(sent.count, 1, WIGLAN_CF32);

		add_burst(&sum, 0, sent, 1);
		add_burst(&sum, 2, sent, 0.7f * I);
		dsp.noise_add(sum.data, 0.01f, 1, 0, sum.count);
		assert_int_equal(receive_all(WIGLAN_WAVEFORM_11B, &sum).packets_ok, 1);
	}
}

/* The first burst is drowned by a stronger one, or its sender stops, and then another starts. */
static void a_long_burst_hides_no_later_one(void **state)
{
	static const uint8_t data[4000];
	struct wiglan_mode slow, fast;

	dsss_mode(1, &slow, NULL);
	dsss_mode(11, &fast, NULL);
	for (int stops = 0; stops <= 1; stops++) {
		struct wiglan_samples first =
			send(&slow, (struct wiglan_packet){ data, 4000 }, 20e6);
		struct wiglan_samples sum = make_samples(first.count, 1, WIGLAN_CF32);
		struct wiglan_rx_stats stats;
		struct wiglan_rx *rx = wiglan_rx_create(
			&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11B, 1, 20e6 }, NULL);
		struct wiglan_burst burst;
		size_t position = 0;

		first.count = stops ? 9000 : first.count;
		add_burst(&sum, 0, first, 1);
		add_burst(&sum, 10007, send(&fast, (struct wiglan_packet){ data, 99 }, 20e6),
			  stops ? I : 10 * I);
		dsp.noise_add(sum.data, 0.01f, 1, 0, sum.count);
		while (wiglan_rx_next(rx, &sum, false, &position, &burst) > 0)
			assert_int_equal(burst.packets->fcs_ok, burst.mode.bits == 8);
		stats = *wiglan_rx_stats(rx);
		assert_true(stats.packets_ok == 1 && stats.packets_bad == 1);
		wiglan_rx_destroy(rx);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_filter_agrees_with_its_twin),
		cmocka_unit_test(headers_are_as_in_the_standard),
		cmocka_unit_test(outside_waveforms_have_our_chips),
		cmocka_unit_test(white_noise),
		cmocka_unit_test(echoes),
		cmocka_unit_test(antennas_are_combined),
		cmocka_unit_test(the_longest_packet_at_any_rate_and_offset),
		cmocka_unit_test(zeros_from_every_state_of_the_scrambler),
		cmocka_unit_test(a_long_burst_hides_no_later_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
