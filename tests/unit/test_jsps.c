// SPDX-License-Identifier: GPL-2.0
/* The jsps waveform: its design, and its receiver. */
#include <errno.h>

#include "lab/experiments/trial.h"
#include "papr/envelope.h"
#include "phy/jsps/jsps.h"
#include "phy/native/wiglan.h"
#include "support/support.h"

#define HALF_BIN_HZ (1e6 / JSPS_BINS / 2)
#define JUNK	    100000

static const struct wiglan_phy_config jsps = { WIGLAN_WAVEFORM_JSPS };
static const struct wiglan_mode qpsk = { 1, 2, WIGLAN_CONV_1_2 };
static uint64_t seed = 1;

static void sequences_have_low_peaks_and_differ(void **state)
{
	struct jsps_sequences *s = allocate(1, sizeof(*s));
	const double share = (1 - JSPS_DATA_SHARE) * JSPS_SYMBOL_POWER;
	struct wiglan_matrix symbol;
	struct envelope envelope;
	struct pool pool = { 0 };

	envelope_init(&envelope, &pool, JSPS_BINS, 8);
	matrix_init(&symbol, &pool, JSPS_BINS);
	matrix_clear(&symbol, 1, 1);
	for (int uniform = 0; uniform < 2; uniform++) {
		struct wiglan_phy_config config = { .uniform_pilots = uniform };
		struct ofdm_layout layout;

		assert_int_equal(jsps_layout(&layout, &config, NULL), 0);
		assert_int_equal(layout.data_count, 176);
		jsps_sequences_init(s, &layout, &config);
		for (size_t d = 0; d < JSPS_SEQUENCES; d++) {
			matrix_put(&symbol, 0, 0, s->sequence[d]);
			envelope_of_spectra(&envelope, &symbol);
			assert_near(envelope.power, share, 0.01);
			assert_between(power_to_db(envelope_papr(&envelope)), 0, 1.8);
			for (size_t other = 0; other < d; other++) {
				cf32 sum = 0;

				for (size_t bin = 0; bin < JSPS_BINS; bin++)
					sum += s->sequence[d][bin] * conjf(s->sequence[other][bin]);
				/* The pilots, which all share, are a third. */
				assert_between(cabsf(sum) / share, 0, 0.5);
			}
		}
	}
	pool_release(&pool);
}

static void pilots_give_any_channel_of_16_taps(void **state)
{
	const int *pilots = jsps_optimised_plan.pilots;

	for (int tap = 0; tap <= JSPS_GUARD; tap++) {
		for (int frequency = -JSPS_EDGE; frequency <= JSPS_EDGE; frequency += 5) {
			cf32 error = -phasor(-TAU * frequency * tap / JSPS_BINS);

			for (size_t p = 0; p < JSPS_PILOTS; p++)
				error += jsps_interpolation(pilots, p, frequency) *
					 phasor(-TAU * pilots[p] * tap / JSPS_BINS);
			assert_near(cabsf(error), 0, 1e-4);
		}
	}
}

/* The root of the estimate's error, with the best powers. */
static double placement_error(const int *pilots)
{
	double sum = 0;

	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		double gain = -1; /* its own bin; it has no share in the other pilots' */

		for (int frequency = -JSPS_EDGE; frequency <= JSPS_EDGE; frequency++)
			gain += frequency ? norm(jsps_interpolation(pilots, p, frequency)) : 0;
		sum += sqrt(gain);
	}
	return sum;
}

static void no_pair_of_pilots_is_better_moved(void **state)
{
	double best = placement_error(jsps_optimised_plan.pilots);

	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		for (int step = -1; step <= 1; step += 2) {
			struct jsps_plan moved = jsps_optimised_plan;

			moved.pilots[p] += step;
			moved.pilots[JSPS_PILOTS - 1 - p] -= step;
			if (abs(moved.pilots[p]) <= JSPS_EDGE)
				assert_true(placement_error(moved.pilots) > best);
		}
	}
}

static struct trial plain_trial(double snr_db)
{
	return (struct trial){
		.phy = { WIGLAN_WAVEFORM_JSPS, 1, 1e6 },
		.rx_antennas = 1,
		.mode = qpsk,
		.packet_bytes = 100,
		.burst_packets = 1,
		.bursts = 100,
		.path = default_path(CHANNEL_CABLE),
		.snr_db = snr_db,
		.cfo_hz = HALF_BIN_HZ,
		.clock_ppm = 4,
		.seed = seed++,
	};
}

static struct trial_result assert_delivers(const struct trial *trial, double share)
{
	struct trial_result result;

	assert_int_equal(trial_run(trial, &result, NULL), 0);
	assert_between((double)result.delivered / (double)result.sent, share, 1);
	return result;
}

static void timing_and_frequency_are_found_blindly(void **state)
{
	for (int run = 0; run < 6; run++) {
		struct trial trial = plain_trial(run % 2 ? 12 : 4);
		struct trial_result result;

		trial.cfo_hz *= run % 3 - 1;
		trial.phy.uniform_pilots = run >= 3;
		result = assert_delivers(&trial, run % 2 ? 1 : 0.95);
		assert_near(result.cfo_hz, trial.cfo_hz, 3);
		assert_near(result.snr_db, trial.snr_db, 0.3);
	}
}

static void offsets_of_many_bins_are_found(void **state)
{
	static const double offsets_hz[] = { 3906, -5250, 52500, -105000, 210000, -245000 };

	for (size_t i = 0; i < ARRAY_SIZE(offsets_hz); i++) {
		struct trial trial = plain_trial(i % 2 ? 25 : 5);

		trial.cfo_hz = offsets_hz[i];
		trial.clock_ppm = 40;
		trial.bursts = 30;
		trial.phy.uniform_pilots = i >= 3;
		trial.phy.window_samples = i % 2 ? 7 : 1;
		assert_near(assert_delivers(&trial, i % 2 ? 1 : 0.9).cfo_hz, trial.cfo_hz, 5);
	}
}

static void echoes_within_the_guard_do_no_harm(void **state)
{
	struct trial trial = plain_trial(35);

	trial.path = default_path(CHANNEL_OFFICE);
	trial.path.delay_spread_ns = 1500;
	trial.mode = (struct wiglan_mode){ 1, 6, WIGLAN_CONV_3_4 };
	trial.phy.limiter_db = 5;
	assert_delivers(&trial, 0.97);
}

/* A burst lasts a third of a period of the Doppler shift. */
static void the_pilots_follow_a_moving_channel(void **state)
{
	struct trial trial = plain_trial(30);

	trial.path = default_path(CHANNEL_OFFICE);
	trial.path.delay_spread_ns = 1000;
	trial.path.doppler_hz = 2;
	trial.mode.bits = 4;
	trial.packet_bytes = 1500;
	trial.burst_packets = 20;
	trial.bursts = 5;
	assert_delivers(&trial, 0.95);
}

/* A burst lasts a period of the Doppler shift, and so most go through a deep fade. */
static void each_symbol_corrects_the_channel(void **state)
{
	struct trial trial = plain_trial(30);

	trial.path = default_path(CHANNEL_WALKING);
	trial.mode.code = WIGLAN_LDPC_1_2;
	trial.packet_bytes = 1500;
	trial.burst_packets = 6;
	trial.mode.bits = 4;
	trial.bursts = 40;
	assert_delivers(&trial, 0.98);
}

/* Six bursts of three packets, @gap apart. Gives the distance from each to the next. */
static struct wiglan_samples make_train(const struct wiglan_mode *mode, size_t gap, size_t *period)
{
	struct wiglan_tx *tx = wiglan_tx_create(&jsps, NULL);
	uint8_t data[150];
	const struct wiglan_packet packets[] = { { data, 150 }, { data, 1 }, { data, 47 } };
	size_t length = wiglan_tx_samples(tx, mode, packets, 3, NULL);
	struct wiglan_samples train = make_samples(6 * (length + gap) - gap, 1, WIGLAN_CF32);
	struct ofdm_layout layout;

	jsps_layout(&layout, &jsps, NULL);
	assert_int_equal(wiglan_airtime(&layout, 1, mode, 160 + 12 + 56), length);
	*period = length + gap;
	for (size_t i = 0; i < 6; i++) {
		struct wiglan_samples place = { (cf32 *)train.data + i * *period, length, 1,
						WIGLAN_CF32 };

		fill_random(data, sizeof(data), &seed);
		assert_int_equal(wiglan_tx_burst(tx, mode, packets, 3, &place, NULL), length);
	}
	wiglan_tx_destroy(tx);
	return train;
}

/* Bursts may touch, differ by 40 dB and ride on DC. */
static void every_mode_decodes_without_error(void **state)
{
	for (unsigned int run = 0; run < 32; run++) {
		struct wiglan_mode mode = { 1, 1 + run % 8, run < 17 ? WIGLAN_UNCODED : run - 17,
					    .doublings = run == 20 };
		size_t period;
		struct wiglan_samples train = make_train(&mode, (size_t)run * run, &period);
		struct wiglan_rx_stats stats;

		for (size_t n = 0; n < train.count; n++) {
			((cf32 *)train.data)[n] *= n / period % 2 ? 0.01f : 1;
			((cf32 *)train.data)[n] += run % 3 ? 0 : 0.02f * I;
		}
		stats = receive_all(WIGLAN_WAVEFORM_JSPS, &train);
		if (stats.packets_ok != 18)
			fail_msg("run %u: %d packets", run, (int)stats.packets_ok);
	}
}

static void a_stream_may_come_in_any_pieces(void **state)
{
	struct wiglan_rx *rx = wiglan_rx_create(&jsps, NULL);
	size_t period, bursts = 0, first = 0;
	struct wiglan_samples train = make_train(&qpsk, 333, &period);

	for (size_t end = 0; end < train.count;) {
		size_t position = 0, step = 1 + random_next(&seed) % 1500;
		struct wiglan_samples held = train;
		struct wiglan_burst burst;

		end = MIN(end + step, train.count);
		held.data = (cf32 *)train.data + first;
		held.count = end - first;
		while (wiglan_rx_next(rx, &held, end < train.count, &position, &burst) > 0) {
			assert_int_equal(first + burst.start_sample, bursts++ * period);
			assert_int_equal(burst.samples, period - 333);
			assert_near(burst.level_dbfs, LEVEL_DBFS, 1);
		}
		first += position;
	}
	assert_int_equal(wiglan_rx_stats(rx)->packets_ok, 18);
	wiglan_rx_destroy(rx);
}

static void whole_packets_before_a_cut_are_kept(void **state)
{
	size_t period;
	struct wiglan_samples train = make_train(&qpsk, 0, &period);

	for (train.count = 0; train.count < 2 * period; train.count += 211) {
		size_t whole = (train.count + JSPS_GUARD / 2) / period;
		/* The code may make up for the end of the last symbol. */
		size_t nearly = (train.count + JSPS_BINS / 2) / period;

		assert_in_range(receive_all(WIGLAN_WAVEFORM_JSPS, &train).packets_ok, 3 * whole,
				MAX(3 * whole + 2, 3 * nearly));
	}
}

static void junk_gives_no_packet(void **state)
{
	struct wiglan_samples samples = make_samples(JUNK, 1, WIGLAN_CF32);
	cf32 *data = samples.data;

	for (int kind = 0; kind < 5; kind++) {
		struct wiglan_rx_stats stats;

		fill_random(data, JUNK * sizeof(*data), &seed);
		for (size_t n = 0; kind && n < JUNK; n++) {
			const cf32 kinds[] = { 0, 0, 1 + 0.01f * (cf32)random_gaussian(&seed),
					       phasor(TAU * 22 * (double)n / JSPS_BINS),
					       n % 1000 < 500 ? data[n] * 1e-30f : 1e11f };

			data[n] = kinds[kind];
		}
		stats = receive_all(WIGLAN_WAVEFORM_JSPS, &samples);
		assert_int_equal(stats.bursts, 0);
		assert_in_range(stats.detections, 0, kind == 2 ? 10 : JUNK / 100);
	}
}

static void what_jsps_lacks_is_refused(void **state)
{
	struct wiglan_tx *tx = wiglan_tx_create(&jsps, NULL);
	struct wiglan_packet packet = { (const uint8_t *)"x", 1 };
	struct wiglan_mode mode = qpsk;
	struct wiglan_error err;

	assert_null(wiglan_tx_create(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_JSPS, 2 }, &err));
	assert_contains(err.text, "uses one");
	assert_null(wiglan_rx_create(
		&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_JSPS, .bins = 128 }, &err));
	assert_contains(err.text, "256 bins");
	mode.papr = WIGLAN_PAPR_CLIP;
	assert_int_equal(wiglan_tx_samples(tx, &mode, &packet, 1, &err), -EINVAL);
	assert_contains(err.text, "papr");
	mode = (struct wiglan_mode){ 1, 2, .mimo = WIGLAN_MIMO_STBC };
	assert_int_equal(wiglan_tx_samples(tx, &mode, &packet, 1, &err), -EINVAL);
	assert_contains(err.text, "no MIMO");
	wiglan_tx_destroy(tx);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sequences_have_low_peaks_and_differ),
		cmocka_unit_test(pilots_give_any_channel_of_16_taps),
		cmocka_unit_test(no_pair_of_pilots_is_better_moved),
		cmocka_unit_test(timing_and_frequency_are_found_blindly),
		cmocka_unit_test(offsets_of_many_bins_are_found),
		cmocka_unit_test(echoes_within_the_guard_do_no_harm),
		cmocka_unit_test(the_pilots_follow_a_moving_channel),
		cmocka_unit_test(each_symbol_corrects_the_channel),
		cmocka_unit_test(every_mode_decodes_without_error),
		cmocka_unit_test(a_stream_may_come_in_any_pieces),
		cmocka_unit_test(whole_packets_before_a_cut_are_kept),
		cmocka_unit_test(junk_gives_no_packet),
		cmocka_unit_test(what_jsps_lacks_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
