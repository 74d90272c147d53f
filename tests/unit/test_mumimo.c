// SPDX-License-Identifier: GPL-2.0
/* Shared and robust bursts through the channel model. All channel knowledge is measured. */
#include "dsp/planar.h"
#include "lab/experiments/trial.h"
#include "papr/envelope.h"
#include "phy/native/aggregate.h"
#include "phy/native/mumimo.h"
#include "phy/waveforms.h"
#include "sim/channel/channel.h"
#include "support/support.h"

#define RATE_HZ	     150e6
#define FREQ_HZ	     5.25e9
#define SAMPLES	     140000
#define NOISE_DBFS   (-50)
#define SENT_DBFS    (-15)
#define PACKET_BYTES 1496

static const double offsets_ppm[MU_MEMBERS] = { 38, -35, 11, -3 };

struct end {
	struct wiglan_tx *tx;
	struct wiglan_rx *rx;
	struct mu_tx *mu_tx;
	struct mu_rx *mu_rx;
	struct wiglan_samples samples;
};

struct room {
	struct pool pool;
	struct end server, node;
	struct ofdm_layout layout;
	struct channel *channels[MU_MEMBERS];
	struct precoder precoder;
	struct wiglan_matrix fed_back;
	struct wiglan_packet packets[MU_MEMBERS][64];
	struct mu_load loads[MU_MEMBERS];
	cf32 rows[WIGLAN_MAX_ANTENNAS * SAMPLES];
	uint64_t random;
	double clock_error; /* of all nodes alike, after they have corrected their clocks */
};

static void open_end(struct end *e, struct pool *pool, unsigned int antennas)
{
	struct wiglan_phy_config config = { WIGLAN_WAVEFORM_WIGLAN, antennas };

	e->tx = wiglan_tx_create(&config, NULL);
	e->rx = wiglan_rx_create(&config, NULL);
	e->mu_tx = mu_tx_create(e->tx, pool);
	e->mu_rx = mu_rx_create(e->rx, pool);
	e->samples = make_samples(SAMPLES, antennas, WIGLAN_CS16);
}

static struct room *open_room(uint64_t seed)
{
	struct path_config path = default_path(CHANNEL_OFFICE);
	struct room *r = allocate(1, sizeof(*r));

	open_end(&r->server, &r->pool, WIGLAN_MAX_ANTENNAS);
	open_end(&r->node, &r->pool, 1);
	waveform_select(&r->node.tx->config, &r->layout, NULL);
	precoder_init(&r->precoder, &r->pool);
	matrix_init(&r->fed_back, &r->pool, 128);
	r->random = seed;
	for (size_t i = 0; i < MU_MEMBERS; i++)
		r->channels[i] = channel_create(&path, 1, RATE_HZ, random_next(&r->random));
	return r;
}

static void close_room(struct room *r)
{
	for (size_t i = 0; i < MU_MEMBERS; i++)
		channel_destroy(r->channels[i]);
	for (struct end *e = &r->server; e <= &r->node; e++) {
		wiglan_tx_destroy(e->tx);
		wiglan_rx_destroy(e->rx);
	}
	pool_release(&r->pool);
}

static void fill_loads(struct room *r, const struct mu_format *mu)
{
	for (size_t i = 0; i < mu->count; i++) {
		size_t count = mu_bytes(&r->layout, mu, i) / aggregate_bytes(PACKET_BYTES);
		uint8_t *data = allocate(count, PACKET_BYTES);

		fill_random(data, count * PACKET_BYTES, &r->random);
		for (size_t n = 0; n < count; n++)
			r->packets[i][n] =
				(struct wiglan_packet){ data + n * PACKET_BYTES, PACKET_BYTES };
		r->loads[i] = (struct mu_load){ r->packets[i], count };
	}
}

/* Adds what @to hears of the first @samples of @from. */
static void carry(struct room *r, size_t node, const struct end *from, size_t samples,
		  double snr_db)
{
	const struct end *to = from == &r->node ? &r->server : &r->node;
	double offset = (from == &r->node ? 1e-6 : -1e-6) * offsets_ppm[node];
	struct arrival arrival = {
		.burst = { from->samples.data, samples, from->samples.channels, WIGLAN_CS16 },
		.reverse = from == &r->node,
		.period_s = 1 / RATE_HZ,
		.position = -500 - 3.3 * (double)node,
		.ratio = 1 + offset,
		.turns = random_uniform(&r->random),
		.turns_per_sample = offset * FREQ_HZ / RATE_HZ,
		.gain = (float)(db_to_amplitude(snr_db + NOISE_DBFS - SENT_DBFS) /
				sqrt(from->samples.channels)),
	};

	channel_apply(r->channels[node], &arrival, r->rows, SAMPLES, to->samples.channels, SAMPLES);
}

static const struct wiglan_samples *hear(struct room *r, struct end *e)
{
	dsp.noise_add(r->rows, (float)db_to_amplitude(NOISE_DBFS),
		      (uint32_t)random_next(&r->random), 0, SAMPLES * e->samples.channels);
	dsp.pack_cs16(e->samples.data, r->rows, SAMPLES, e->samples.channels, SAMPLES, 12);
	memset(r->rows, 0, sizeof(r->rows));
	return &e->samples;
}

static double delivered(struct room *r, struct end *e, size_t member)
{
	const struct mu_load *load = &r->loads[member];
	struct wiglan_burst burst;
	size_t count = 0;

	if (!mu_decode(e->mu_rx, member, &burst))
		return -1;
	for (size_t i = 0; i < burst.count; i++)
		for (size_t n = 0; burst.packets[i].fcs_ok && n < load->count; n++)
			count +=
				!memcmp(burst.packets[i].data, load->packets[n].data, PACKET_BYTES);
	return (double)count / (double)load->count;
}

static struct mu_format uniform_share(uint8_t bits, enum wiglan_code code)
{
	struct mu_format mu = { .count = MU_MEMBERS, .symbols = 600 };

	for (size_t i = 0; i < MU_MEMBERS; i++)
		mu.members[i] = (struct mu_member){ code, { bits, bits, bits, bits } };
	return mu;
}

/* Each of the @senders corrects its oscillator, but for @error_hz in one direction or the other. */
static void send_up(struct room *r, const struct mu_format *mu, size_t senders, double error_hz,
		    double snr_db)
{
	fill_loads(r, mu);
	for (size_t i = 0; i < senders; i++) {
		double clock =
			1 / (1 + 1e-6 * offsets_ppm[i]) - 1 + (i % 2 ? 1 : -1) * error_hz / FREQ_HZ;
		struct mu_offsets offsets = { clock * FREQ_HZ / RATE_HZ, clock + r->clock_error };

		carry(r, i, &r->node,
		      mu_send_up(r->node.mu_tx, mu, i, r->loads, offsets, &r->node.samples),
		      snr_db);
	}
	assert_true(mu_receive_up(r->server.mu_rx, mu, hear(r, &r->server)));
}

static void four_nodes_with_their_own_oscillators_send_at_once(void **state)
{
	struct mu_format mu = uniform_share(8, WIGLAN_LDPC_2_3);

	for (int error_hz = 0; error_hz <= 200; error_hz += 100) {
		struct room *r = open_room(error_hz);

		mu.retrain_symbols = error_hz == 100 ? 256 : 0;
		send_up(r, &mu, MU_MEMBERS, error_hz, 25);
		for (size_t i = 0; i < MU_MEMBERS; i++)
			assert_between(delivered(r, &r->server, i), 0.9, 1);
		close_room(r);
	}
}

/* As when the server's carrier is 2.6 kHz from where its clock puts it. */
static void the_members_clocks_may_all_be_off(void **state)
{
	struct mu_format mu = uniform_share(8, WIGLAN_LDPC_3_4);

	mu.bins = WIGLAN_MAX_BINS;
	mu.symbols = 200;
	for (int sign = -1; sign <= 1; sign += 2) {
		struct room *r = open_room(2 + sign);

		r->clock_error = sign * 0.5e-6;
		send_up(r, &mu, MU_MEMBERS, 0, 30);
		for (size_t i = 0; i < MU_MEMBERS; i++)
			assert_between(delivered(r, &r->server, i), 0.95, 1);
		close_room(r);
	}
}

static void a_silent_member_harms_no_one(void **state)
{
	struct mu_format mu = uniform_share(8, WIGLAN_LDPC_3_4);
	struct room *r = open_room(1);

	send_up(r, &mu, 3, 30, 25);
	for (size_t i = 0; i < 3; i++)
		assert_between(delivered(r, &r->server, i), 0.95, 1);
	assert_near(delivered(r, &r->server, 3), -1, 0);
	close_room(r);
}

static void members_may_use_parts_of_the_band(void **state)
{
	struct mu_format mu = { 4,
				{ { WIGLAN_LDPC_5_6, { 6, 8, 0, 0 } },
				  { WIGLAN_LDPC_1_2, { 0, 0, 0, 5 } },
				  { WIGLAN_CONV_1_2, { 2, 3, 4, 4 } },
				  { WIGLAN_LDPC_3_4, { 0, 0, 7, 6 } } },
				600 };
	struct room *r = open_room(2);

	send_up(r, &mu, MU_MEMBERS, 30, 25);
	for (size_t i = 0; i < MU_MEMBERS; i++)
		assert_near(delivered(r, &r->server, i), 1, 0);
	close_room(r);
}

/* Every node measures the server's training, and its measure is the server's row for it. */
static void sound(struct room *r, double snr_db)
{
	struct wiglan_mode mode = { 1, 1, WIGLAN_LDPC_1_2, .sounding = 4 };
	struct wiglan_packet packet = { (const uint8_t *)"beacon", 6 };
	size_t samples = wiglan_tx_burst(r->server.tx, &mode, &packet, 1, &r->server.samples, NULL);

	matrix_clear(&r->fed_back, MU_MEMBERS, WIGLAN_MAX_ANTENNAS);
	for (size_t i = 0; i < MU_MEMBERS; i++) {
		struct wiglan_burst burst;

		carry(r, i, &r->server, samples, snr_db);
		assert_int_equal(wiglan_rx_next(r->node.rx, hear(r, &r->node), false,
						&(size_t){ 0 }, &burst),
				 1);
		memcpy(wiglan_real(&r->fed_back, i, 0), burst.channel->values,
		       matrix_floats(burst.channel) * sizeof(float));
	}
}

static void design_precoder(struct room *r, double snr_db, bool precoded)
{
	static float energy[MU_MEMBERS][WIGLAN_MAX_BINS];

	for (size_t i = 0; i < MU_MEMBERS; i++)
		for (size_t bin = 0; bin < 128; bin++)
			energy[i][bin] = r->layout.is_data[bin];
	sound(r, snr_db);
	precoder_design(&r->precoder, &r->fed_back, !precoded);
	precoder_load(&r->precoder, &r->fed_back, energy);
}

/* Of the symbols of the server's burst, the share that peak @papr_db above its mean, at four times
 * the rate. */
static double share_of_peaks(struct room *r, const struct mu_format *mu, double papr_db)
{
	struct wiglan_matrix symbol = COLUMN_ON_STACK(128);
	cf32 rows[WIGLAN_MAX_ANTENNAS * 128];
	struct envelope envelope;
	float *peaks = allocate(mu_all_symbols(mu), sizeof(*peaks));
	size_t above = 0;
	double mean = 0;

	envelope_init(&envelope, &r->pool, 128, 4);
	symbol.rows = WIGLAN_MAX_ANTENNAS;
	for (size_t n = 0; n < mu_all_symbols(mu); n++) {
		samples_read(rows, 128, &r->server.samples,
			     (int64_t)layout_symbol_start(&r->layout, n) + 32, 128);
		for (size_t a = 0; a < symbol.rows; a++) {
			struct wiglan_matrix row = matrix_element(&symbol, a, 0);

			matrix_put(&symbol, a, 0, rows + a * 128);
			planar.transform(row.values, &row, FFT_FORWARD);
		}
		envelope_of_spectra(&envelope, &symbol);
		peaks[n] = envelope.peak;
		mean += envelope.power / (double)mu_all_symbols(mu);
	}
	for (size_t n = 0; n < mu_all_symbols(mu); n++)
		above += power_to_db(peaks[n] / mean) > papr_db;
	return (double)above / (double)mu_all_symbols(mu);
}

static void shared_bursts_can_have_low_peaks(void **state)
{
	for (uint64_t seed = 0; seed < 4; seed++) {
		struct mu_format mu = uniform_share(6, WIGLAN_LDPC_3_4);
		struct room *r = open_room(seed);
		size_t samples;

		mu.modulo = true;
		design_precoder(r, 30, true);
		fill_loads(r, &mu);
		mu_send_down(r->server.mu_tx, &mu, r->loads, &r->precoder, &r->server.samples);
		assert_between(share_of_peaks(r, &mu, 9), 0.2, 1);
		mu.low_peaks = true;
		samples = mu_send_down(r->server.mu_tx, &mu, r->loads, &r->precoder,
				       &r->server.samples);
		print_message("%.1f%% of symbols peak above 7 dB\n",
			      100 * share_of_peaks(r, &mu, 7));
		assert_between(share_of_peaks(r, &mu, 7), 0, 0.01);
		for (size_t i = 0; i < MU_MEMBERS; i++) {
			carry(r, i, &r->server, samples, 30);
			assert_true(mu_receive_down(r->node.mu_rx, &mu, i, hear(r, &r->node)));
			assert_near(delivered(r, &r->node, i), 1, 0);
		}
		close_room(r);
	}
}

static double delivered_down(double snr_db, bool precoded, uint64_t seed)
{
	struct mu_format mu = uniform_share(6, WIGLAN_LDPC_3_4);
	struct room *r = open_room(seed);
	double sum = 0;
	size_t samples;

	mu.modulo = precoded;
	mu.symbols = 250;
	design_precoder(r, snr_db, precoded);
	fill_loads(r, &mu);
	samples = mu_send_down(r->server.mu_tx, &mu, r->loads, &r->precoder, &r->server.samples);
	for (size_t i = 0; i < MU_MEMBERS; i++) {
		carry(r, i, &r->server, samples, snr_db);
		assert_true(mu_receive_down(r->node.mu_rx, &mu, i, hear(r, &r->node)));
		sum += delivered(r, &r->node, i) / MU_MEMBERS;
	}
	close_room(r);
	return sum;
}

/*
 * The mean over three rooms of the SNR at which nine packets in ten arrive, to a quarter of a dB.
 */
static double needed_snr_db(bool precoded)
{
	double sum = 0;

	for (uint64_t seed = 0; seed < 3; seed++) {
		double snr_db = 32;

		for (int quarters = 32; quarters; quarters /= 2)
			if (delivered_down(snr_db - quarters / 4.0, precoded, seed) >= 0.9)
				snr_db -= quarters / 4.0;
		sum += snr_db / 3;
	}
	return sum;
}

static void the_precoder_beats_channel_inversion(void **state)
{
	double precoded_db = needed_snr_db(true), inverted_db = needed_snr_db(false);

	print_message(
		"# four nodes of 64-QAM at 3/4 need %.1f dB precoded, and %.1f dB by inversion\n",
		precoded_db, inverted_db);
	assert_between(precoded_db, 20, 26);
	assert_between(inverted_db - precoded_db, 2, 10);
}

static struct trial at_the_edge(unsigned int packet_bytes, unsigned int doublings)
{
	return (struct trial){
		.phy = { WIGLAN_WAVEFORM_WIGLAN, 4, RATE_HZ },
		.rx_antennas = 1,
		.mode = { 1, 1, WIGLAN_LDPC_1_2, .robust = true, .doublings = doublings },
		.packet_bytes = packet_bytes,
		.burst_packets = 1,
		.bursts = 200,
		.path = default_path(CHANNEL_OFFICE),
		.snr_db = -5,
		.cfo_hz = 210e3,
		.clock_ppm = 40,
	};
}

static void robust_bursts_reach_one_antenna_at_the_edge(void **state)
{
	struct trial trial = at_the_edge(64, 3);
	struct trial_result robust, plain;

	assert_int_equal(trial_run(&trial, &robust, NULL), 0);
	trial.mode.robust = false;
	assert_int_equal(trial_run(&trial, &plain, NULL), 0);
	print_message(
		"# of 200 bursts at -5 dB, %zu robust ones arrive, and %zu that are only repeated\n",
		robust.delivered, plain.delivered);
	assert_between(robust.delivered, 160, 200);
	assert_between(plain.delivered, 0, 100);
}

/* By the pilots alone, little more than half arrive. */
static void tracking_holds_through_long_bursts_at_the_edge(void **state)
{
	struct trial trial = at_the_edge(1500, 2);
	struct trial_result result;

	assert_int_equal(trial_run(&trial, &result, NULL), 0);
	assert_between(result.delivered, 150, 200);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(four_nodes_with_their_own_oscillators_send_at_once),
		cmocka_unit_test(the_members_clocks_may_all_be_off),
		cmocka_unit_test(a_silent_member_harms_no_one),
		cmocka_unit_test(members_may_use_parts_of_the_band),
		cmocka_unit_test(the_precoder_beats_channel_inversion),
		cmocka_unit_test(shared_bursts_can_have_low_peaks),
		cmocka_unit_test(robust_bursts_reach_one_antenna_at_the_edge),
		cmocka_unit_test(tracking_holds_through_long_bursts_at_the_edge),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
