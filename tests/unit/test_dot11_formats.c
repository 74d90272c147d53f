// SPDX-License-Identifier: GPL-2.0
/* Every mode of 802.11's OFDM formats, through channels and at the standard's sensitivity. */
#include "fec/code.h"
#include "lab/experiments/trial.h"
#include "phy/describe.h"
#include "phy/dot11/signal/signal.h"
#include "phy/dot11/tx/request.h"
#include "phy/dot11/tx/sender.h"
#include "support/dot11.h"

#define DATA_BYTES 4096

static const enum wiglan_waveform waveforms[] = { WIGLAN_WAVEFORM_11A, WIGLAN_WAVEFORM_11N,
						  WIGLAN_WAVEFORM_11AC, WIGLAN_WAVEFORM_11AX };
static const unsigned int bitrates[] = { 6, 9, 12, 18, 24, 36, 48, 54 };
static uint8_t data[DATA_BYTES];

static bool is_long_run(void)
{
	return getenv("WIGLAN_LONG");
}

static unsigned int below(uint64_t *random, unsigned int limit)
{
	return (random_next(random) >> 20) % limit;
}

static bool exists(enum wiglan_waveform waveform, const struct tx_request *request)
{
	struct wiglan_phy_config config = { waveform, space_time_streams(&request->mode),
					    .width_mhz = request->mode.width_mhz };
	struct ppdu p;

	return !dot11_plan(&config, request, &p, NULL);
}

/* It need not exist. */
static struct wiglan_mode any_mode(enum wiglan_waveform waveform, uint64_t *random)
{
	unsigned int mcs = below(random, 12), streams = 1 + below(random, 4);
	struct wiglan_mode m;

	if (waveform == WIGLAN_WAVEFORM_11A) {
		wiglan_11a_mode(bitrates[mcs % 8], &m, NULL);
	} else {
		wiglan_mcs_mode(mcs, streams, below(random, 2), &m, NULL);
		m.mimo = below(random, 3) ? WIGLAN_MIMO_MULTIPLEX : WIGLAN_MIMO_STBC;
		m.space_time_streams = m.mimo ? m.streams + 1 + below(random, 2) : 0;
		m.ppdu = below(random, 3);
		m.aggregated = waveform != WIGLAN_WAVEFORM_11N || below(random, 2);
	}
	m.width_mhz = SUBCHANNEL_MHZ
		      << (m.ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? 0 : below(random, 4));
	m.scrambler = 1 + below(random, 127);
	if (waveform == WIGLAN_WAVEFORM_11AX) {
		m.guard_ns = 800 << below(random, 3);
		m.ltf_size = 1 << below(random, 3);
		m.dcm = below(random, 2);
		m.bss_color = below(random, 64);
		m.unit_tones = m.ppdu && !mcs && below(random, 2) ? 106 : 0;
	} else if (waveform != WIGLAN_WAVEFORM_11A) {
		m.short_guard = below(random, 2);
		m.duplicate = !mcs && below(random, 2);
	}
	return m;
}

/* Returns whether every packet came back. What was said of the mode must then be true. */
static bool comes_back(enum wiglan_waveform waveform, const struct tx_request *request,
		       double snr_db, uint64_t seed)
{
	const struct wiglan_mode *mode = &request->mode;
	unsigned int antennas = mode->streams == 1 ? 1 + (mode->bits > 6) : 4;
	struct wiglan_samples sent =
		dot11_transmit(waveform, mode, request->packets, request->count);
	struct wiglan_samples heard = through_channel(
		&sent, (struct echoing_channel){ antennas, mode->width_mhz, snr_db, seed });
	struct wiglan_burst burst = first_burst(dot11_receiver(antennas, mode->width_mhz), &heard);
	bool whole = burst.count == request->count;

	free(sent.data);
	free(heard.data);
	for (size_t i = 0; whole && i < burst.count; i++)
		whole = burst.packets[i].fcs_ok &&
			burst.packets[i].length == request->packets[i].length + WIGLAN_FCS_BYTES &&
			!memcmp(burst.packets[i].data, request->packets[i].data,
				request->packets[i].length);
	if (whole) {
		assert_int_equal(burst.waveform, waveform);
		assert_int_equal(burst.samples, sent.count);
		assert_memory_equal(&burst.mode, mode, offsetof(struct wiglan_mode, papr));
		assert_memory_equal(&burst.mode.width_mhz, &mode->width_mhz,
				    offsetof(struct wiglan_mode, short_preamble) -
					    offsetof(struct wiglan_mode, width_mhz));
		assert_int_equal(space_time_streams(&burst.mode), space_time_streams(mode));
		assert_int_equal(burst.mode.short_guard, mode->short_guard);
	}
	return whole;
}

static void modes_drawn_at_random_come_back(void **state)
{
	size_t lost = 0;

	for (uint64_t trial = 0; trial < (is_long_run() ? 8000 : 600); trial++) {
		enum wiglan_waveform waveform = waveforms[trial % 16 ? 1 + trial % 3 : 0];
		struct wiglan_packet packets[3];
		struct tx_request request = { .packets = packets };
		uint64_t random = trial;
		const struct wiglan_mode *m = &request.mode;

		do {
			request.mode = any_mode(waveform, &random);
			request.count = m->aggregated ? 1 + below(&random, 3) : 1;
			for (size_t i = 0; i < request.count; i++)
				packets[i] = (struct wiglan_packet){
					data + i, 1 + below(&random, 20 << below(&random, 8))
				};
		} while (!exists(waveform, &request));
		if (comes_back(waveform, &request, 48, trial))
			continue;
		lost++;
		print_message(
			"# lost %ju: waveform %d, ppdu %d, %u MHz, MCS %d, %u streams on %u, code %d, guard %u/%d, LTF %u, DCM %d, %zu bytes\n",
			trial, waveform, m->ppdu, m->width_mhz, wiglan_mcs(m), m->streams,
			space_time_streams(m), m->code, m->guard_ns, m->short_guard, m->ltf_size,
			m->dcm, packets->length);
	}
	assert_int_equal(lost, 0);
}

/*
 * Tables 21-25 and 27-51, less 5 dB, over thermal noise with a figure of 10 dB. Both rise by 3 dB
 * with each doubling of the width.
 */
static double snr_to_meet_db(unsigned int mcs)
{
	static const double dbm[] = { -82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52 };

	return dbm[mcs] - 5 - (-174 + 73 + 10);
}

/* The two ends are 40 ppm apart, at 5.8 GHz. */
static struct trial at_sensitivity(enum wiglan_waveform waveform, struct wiglan_mode mode)
{
	return (struct trial){
		.phy = { waveform, space_time_streams(&mode), mode.width_mhz * 1e6,
			 .width_mhz = mode.width_mhz },
		.rx_antennas = mode.streams,
		.mode = mode,
		.packet_bytes = mode.dcm || mode.unit_tones ?
					1000 :
					4096 - (waveform == WIGLAN_WAVEFORM_11A),
		.burst_packets = 1,
		.bursts = is_long_run()					   ? 200 :
			  mode.width_mhz == 20 && !code_is_ldpc(mode.code) ? 50 :
									     10,
		.path = default_path(CHANNEL_CABLE),
		.snr_db = snr_to_meet_db(wiglan_mcs(&mode)),
		.cfo_hz = 232e3,
		.clock_ppm = 40,
		.seed = mode.width_mhz + mode.bits,
	};
}

static double loss(const struct trial *trial)
{
	struct trial_result result;
	struct wiglan_error err;

	if (trial_run(trial, &result, &err))
		fail_msg("%s", err.text);
	return (double)(result.sent - result.delivered) / (double)result.sent;
}

static void each_mode_beats_the_standards_sensitivity_by_5_db(void **state)
{
	size_t count = 0, missed = 0;
	double worst = 0;

	for (unsigned int i = 0; i < 3 * 4 * 12 * 2; i++) {
		enum wiglan_waveform waveform = waveforms[1 + i / 96];
		struct tx_request request = { .packets = &(struct wiglan_packet){ data, 1 },
					      .count = 1 };
		struct trial trial;
		double lost;

		wiglan_mcs_mode(i / 2 % 12, 1, i % 2, &request.mode, NULL);
		request.mode.width_mhz = SUBCHANNEL_MHZ << i / 24 % 4;
		if (!exists(waveform, &request))
			continue;
		trial = at_sensitivity(waveform, request.mode);
		lost = loss(&trial);
		if (lost > 0.02)
			print_message("# waveform %d, %u MHz, MCS %u, LDPC %u: %.0f%% lost\n",
				      waveform, request.mode.width_mhz, i / 2 % 12, i % 2,
				      100 * lost);
		worst = fmax(worst, lost);
		missed += lost >= 0.1;
		count++;
	}
	print_message("# the worst of %zu modes loses %.0f%%\n", count, 100 * worst);
	assert_int_equal(missed, 0);
}

/* Each of them, and each guard and size of LTF. */
static void so_do_the_options(void **state)
{
	static const struct {
		enum wiglan_waveform waveform;
		unsigned int mcs;
		struct wiglan_mode mode;
	} cases[] = {
		{ WIGLAN_WAVEFORM_11A, 0, { .width_mhz = 80 } },
		{ WIGLAN_WAVEFORM_11N, 0, { .width_mhz = 40, .duplicate = true } },
		{ WIGLAN_WAVEFORM_11N, 0, { .width_mhz = 20, .ppdu = WIGLAN_PPDU_GREENFIELD } },
		{ WIGLAN_WAVEFORM_11N, 7, { .width_mhz = 40, .ppdu = WIGLAN_PPDU_GREENFIELD } },
		{ WIGLAN_WAVEFORM_11N, 7, { .width_mhz = 40, .short_guard = true } },
		{ WIGLAN_WAVEFORM_11AC, 9, { .width_mhz = 160, .short_guard = true } },
		{ WIGLAN_WAVEFORM_11AC, 9, { .width_mhz = 80, .streams = 4 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 80, .streams = 2 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 20, .ltf_size = 1 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 160, .ltf_size = 1 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 80, .ltf_size = 4 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 160, .guard_ns = 1600 } },
		{ WIGLAN_WAVEFORM_11AX, 11, { .width_mhz = 160, .guard_ns = 3200 } },
		{ WIGLAN_WAVEFORM_11AX, 0, { .width_mhz = 40, .dcm = true } },
		{ WIGLAN_WAVEFORM_11AX,
		  0,
		  { .width_mhz = 20, .ppdu = WIGLAN_PPDU_EXTENDED_RANGE } },
	};
	size_t missed = 0;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct wiglan_mode mode = cases[i].mode;
		struct trial trial;
		double lost;

		mode.streams = MAX(mode.streams, 1);
		mcs_set(&mode, cases[i].mcs, cases[i].waveform == WIGLAN_WAVEFORM_11AX);
		trial = at_sensitivity(cases[i].waveform, mode);
		trial.packet_bytes = cases[i].mcs ? trial.packet_bytes : 1000;
		lost = loss(&trial);
		if (lost > 0.02)
			print_message("# case %zu: %.0f%% lost\n", i, 100 * lost);
		missed += lost >= 0.1;
	}
	assert_int_equal(missed, 0);
}

/* These have six encoders, two segments, and thousands of codewords. */
static void long_aggregates_come_back(void **state)
{
	for (unsigned int i = 0; i < 3; i++) {
		struct wiglan_mode mode;
		struct trial trial;

		wiglan_mcs_mode(7 + 2 * i, 4, i, &mode, NULL);
		mode.width_mhz = 160;
		trial = at_sensitivity(waveforms[2 + i / 2], mode);
		trial.snr_db += 5;
		trial.packet_bytes = 11454;
		trial.burst_packets = 32;
		trial.bursts = 1;
		assert_near(loss(&trial), 0, 0);
	}
}

static void the_extended_range_reaches_further(void **state)
{
	struct wiglan_mode mode = { 1, 1, WIGLAN_LDPC_1_2, .width_mhz = 20 };
	struct trial trial = at_sensitivity(WIGLAN_WAVEFORM_11AX, mode);
	double plain, extended;

	trial.snr_db = -2;
	trial.packet_bytes = 100;
	trial.bursts = 200;
	plain = loss(&trial);
	trial.mode.ppdu = WIGLAN_PPDU_EXTENDED_RANGE;
	trial.mode.unit_tones = 106;
	trial.mode.dcm = true;
	extended = loss(&trial);
	print_message("# at -2 dB, %.0f%% are lost, and %.0f%% with the extended range\n",
		      100 * plain, 100 * extended);
	assert_between(plain, 0.5, 1);
	assert_between(extended, 0, 0.25);
}

/* The lowest subchannel of a wide burst, at 20 MS/s. */
static struct wiglan_samples lowest_subchannel(const struct wiglan_samples *wide, long subchannels)
{
	struct wiglan_samples out = make_samples(wide->count / subchannels + 200, 1, WIGLAN_CF32);
	long reach = 12 * subchannels;

	for (long n = 0; n < (long)out.count; n++) {
		for (long k = -reach; k <= reach; k++) {
			long at = (n - 100) * subchannels + k;
			double x = M_PI * ((double)k + 1e-6) / (double)subchannels;

			if (at >= 0 && at < (long)wide->count)
				((cf32 *)out.data)[n] +=
					((cf32 *)wide->data)[at] *
					(float)(sin(x) / x * cos(x / 24)) *
					phasor(M_PI * (double)(at * (subchannels - 1)) /
					       (double)subchannels);
		}
	}
	return out;
}

static void a_wider_burst_is_named(void **state)
{
	for (size_t i = 1; i < ARRAY_SIZE(waveforms); i++) {
		struct wiglan_mode mode = { 1, 4, WIGLAN_LDPC_3_4,
					    .width_mhz = SUBCHANNEL_MHZ << i };
		struct wiglan_samples wide = dot11_transmit(
			waveforms[i], &mode, &(struct wiglan_packet){ data, 996 }, 1);
		struct wiglan_samples part = lowest_subchannel(&wide, 1 << i);
		struct wiglan_rx *rx = dot11_receiver(1, 20);
		struct wiglan_burst burst = first_burst(rx, &part);

		assert_int_equal(burst.skipped, WIGLAN_SKIP_WIDTH);
		assert_int_equal(burst.waveform, waveforms[i]);
		assert_int_equal(burst.mode.width_mhz, mode.width_mhz);
		assert_int_equal(wiglan_mcs(&burst.mode), 4);
		assert_in_range(burst.psdu_bytes, 1000, 1200);
		assert_in_range(burst.samples, wide.count >> i, (wide.count >> i) + 79);
		assert_int_equal(wiglan_rx_stats(rx)->unsupported, 1);
		assert_int_equal(wiglan_rx_stats(rx)->bursts + burst.count, 0);
		free(wide.data);
	}
}

/* The lower half of a duplicate is a burst of 20 MHz, which is not this receiver's. */
static void a_narrower_burst_is_left_alone(void **state)
{
	struct wiglan_mode mode = { 1, 1, WIGLAN_CONV_1_2, .width_mhz = 40 };
	struct wiglan_samples sent =
		dot11_transmit(WIGLAN_WAVEFORM_11A, &mode, &(struct wiglan_packet){ data, 100 }, 1);
	struct wiglan_samples half = make_samples(sent.count + 400, 1, WIGLAN_CF32);
	struct wiglan_burst burst;
	size_t position = 0;

	for (long n = 0; n < (long)sent.count; n++)
		for (long k = -31; k <= 31; k++)
			((cf32 *)half.data)[200 + n + k] +=
				((cf32 *)sent.data)[n] *
				(k % 2 ? -I * (float)(cos(M_PI * (double)k / 64) /
						      (M_PI * (double)k)) :
					 (float)!k / 2);
	assert_int_equal(first_burst(dot11_receiver(1, 40), &sent).mode.width_mhz, 40);
	assert_int_equal(wiglan_rx_next(dot11_receiver(1, 40), &half, false, &position, &burst), 0);
	free(sent.data);
}

static void too_many_streams_are_named(void **state)
{
	struct wiglan_mode mode = { 3, 6, WIGLAN_LDPC_3_4, .width_mhz = 40 };

	for (size_t i = 1; i < ARRAY_SIZE(waveforms); i++) {
		struct wiglan_samples sent = dot11_transmit(
			waveforms[i], &mode, &(struct wiglan_packet){ data, 500 }, 1);
		struct wiglan_samples heard =
			through_channel(&sent, (struct echoing_channel){ 2, 40, 30, i });
		struct wiglan_burst burst = first_burst(dot11_receiver(2, 40), &heard);

		assert_int_equal(burst.skipped, WIGLAN_SKIP_STREAMS);
		assert_int_equal(burst.mode.streams, 3);
		free(sent.data);
		free(heard.data);
	}
}

static struct wiglan_detector real_detector;
static size_t detected_symbols;

static void count_symbol(void *context, const struct wiglan_matrix *symbol, int8_t *llrs,
			 size_t planes)
{
	detected_symbols++;
	real_detector.detect(context, symbol, llrs, planes);
}

/* A burst of some 5 ms falls silent after its first packet. */
static void a_huge_length_costs_only_what_is_there(void **state)
{
	struct wiglan_rx *rx = dot11_receiver(1, 20);
	struct wiglan_packet packets[5] = { { data, 50 } };

	for (size_t i = 1; i < ARRAY_SIZE(packets); i++)
		packets[i] = (struct wiglan_packet){ data, 4000 };
	real_detector = wiglan_rx_stages(rx)->detector;
	wiglan_rx_stages(rx)->detector.detect = count_symbol;
	for (size_t i = 0; i < 6; i++) {
		struct wiglan_mode mode = { 1, 4, i % 2 ? WIGLAN_LDPC_1_2 : WIGLAN_CONV_1_2,
					    .width_mhz = 20 };
		struct wiglan_samples sent =
			dot11_transmit(waveforms[1 + i / 2], &mode, packets, ARRAY_SIZE(packets));
		struct wiglan_samples heard;
		struct wiglan_burst burst;

		memset((cf32 *)sent.data + 3000, 0, (sent.count - 3000) * sizeof(cf32));
		heard = through_channel(&sent, (struct echoing_channel){ 1, 20, 45, i });
		detected_symbols = 0;
		burst = first_burst(rx, &heard);
		assert_in_range(detected_symbols, 32, 70);
		assert_true(burst.count && burst.packets->fcs_ok && burst.unframed);
		free(sent.data);
		free(heard.data);
	}
	wiglan_rx_stages(rx)->detector = real_detector;
}

static void noise_gives_no_header(void **state)
{
	struct wiglan_samples noise = make_samples(1 << 22, 1, WIGLAN_CF32);

	for (unsigned int width_mhz = 20; width_mhz <= 160; width_mhz *= 2) {
		struct wiglan_rx *rx = dot11_receiver(1, width_mhz);
		size_t rounds = is_long_run() ? 240 : 2, headers = 0;
		struct wiglan_burst burst;

		for (uint32_t round = 0; round < rounds; round++) {
			memset(noise.data, 0, noise.count * sizeof(cf32));
			dsp.noise_add(noise.data, 0.1f, width_mhz << 8 | round, 0, noise.count);
			for (size_t at = 0; wiglan_rx_next(rx, &noise, false, &at, &burst) > 0;)
				headers++;
		}
		headers += wiglan_rx_stats(rx)->cut_off;
		print_message("# %u MHz: %zu headers and %ju bad ones in %zu samples\n", width_mhz,
			      headers, wiglan_rx_stats(rx)->headers_bad, rounds * noise.count);
		assert_in_range(headers, 0, is_long_run() ? 9 : 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(modes_drawn_at_random_come_back),
		cmocka_unit_test(long_aggregates_come_back),
		cmocka_unit_test(each_mode_beats_the_standards_sensitivity_by_5_db),
		cmocka_unit_test(so_do_the_options),
		cmocka_unit_test(the_extended_range_reaches_further),
		cmocka_unit_test(a_wider_burst_is_named),
		cmocka_unit_test(a_narrower_burst_is_left_alone),
		cmocka_unit_test(too_many_streams_are_named),
		cmocka_unit_test(a_huge_length_costs_only_what_is_there),
		cmocka_unit_test(noise_gives_no_header),
	};

	fill_random(data, sizeof(data), &(uint64_t){ 1 });
	return cmocka_run_group_tests(tests, NULL, NULL);
}
