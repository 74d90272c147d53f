// SPDX-License-Identifier: GPL-2.0
/* 802.11n against another transmitter's waveforms, and through channels. */
#include "base/util.h"
#include "support/support.h"

#define PEER		"iq-mimo-peer-generated"
#define PEER_START	200
#define PEER_SCRAMBLER	93
#define SYMBOL		80
#define AGGREGATE_BYTES 65535

static struct wiglan_samples peer_file(unsigned int mcs, const char *suffix)
{
	struct wiglan_samples file = { .channels = mcs / 8 + 1, .format = WIGLAN_CF32 };
	char name[32];

	snprintf(name, sizeof(name), "ht20_mcs%02u%s.cf32", mcs, suffix);
	file.data = read_data(PEER, name, &file.count);
	file.count /= wiglan_sample_bytes(WIGLAN_CF32, file.channels);
	return file;
}

static struct wiglan_packet peer_packet(const char *name)
{
	struct wiglan_packet packet;

	packet.data = (uint8_t *)read_data(PEER, name, &packet.length);
	packet.length -= WIGLAN_FCS_BYTES;
	return packet;
}

static struct wiglan_samples transmit(const struct wiglan_mode *mode,
				      const struct wiglan_packet *packets, size_t count)
{
	unsigned int antennas = mode->streams + (mode->mimo == WIGLAN_MIMO_STBC);
	struct wiglan_tx *tx = wiglan_tx_create(
		&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11N, antennas }, NULL);
	struct wiglan_error err;
	ssize_t samples = wiglan_tx_samples(tx, mode, packets, count, &err);
	struct wiglan_samples out;

	if (samples < 0)
		fail_msg("%s", err.text);
	out = make_samples(samples, antennas, WIGLAN_CF32);
	assert_int_equal(wiglan_tx_burst(tx, mode, packets, count, &out, NULL), samples);
	wiglan_tx_destroy(tx);
	return out;
}

/*
 * What is left of one chain's symbol after the best gain, in dB. The samples at its edges are
 * windowed.
 */
static double mismatch_db(const struct wiglan_samples *ours, const struct wiglan_samples *peer,
			  size_t chain, size_t symbol, cf32 *gain)
{
	double complex match = 0;
	double own = 0, other = 0;

	for (size_t n = symbol * SYMBOL + 1; n < (symbol + 1) * SYMBOL - 1; n++) {
		cf32 a = ((cf32 *)ours->data)[n * ours->channels + chain];
		cf32 b = ((cf32 *)peer->data)[(PEER_START + n) * ours->channels + chain];

		match += b * conjf(a);
		own += norm(a);
		other += norm(b);
	}
	*gain = (cf32)(match / own);
	return power_to_db(1 - pow(cabs(match), 2) / (own * other));
}

static void assert_matches(unsigned int mcs, const char *suffix,
			   const struct wiglan_packet *packets, size_t count)
{
	struct wiglan_samples peer = peer_file(mcs, suffix), ours;
	struct wiglan_mode mode;
	cf32 first = 0, gain;

	wiglan_11n_mode(mcs, false, &mode, NULL);
	mode.scrambler = PEER_SCRAMBLER;
	ours = transmit(&mode, packets, count);
	assert_int_equal(ours.count - 1, peer.count - 2L * PEER_START);
	for (size_t i = 0; i < ours.count / SYMBOL * ours.channels; i++) {
		double db = mismatch_db(&ours, &peer, i % ours.channels, i / ours.channels, &gain);

		first = i ? first : gain;
		if (!(db < -45 && cabsf(gain / first - 1) < 0.005f))
			fail_msg("MCS %u, chain %zu, symbol %zu: %.0f dB, at a gain of %.3f", mcs,
				 i % ours.channels, i / ours.channels, db, cabsf(gain / first));
	}
}

static void the_transmitter_matches_the_peers(void **state)
{
	struct wiglan_packet packets[] = { peer_packet("mpdu0.bin"), peer_packet("mpdu1.bin"),
					   peer_packet("mpdu2.bin") };

	for (unsigned int mcs = 0; mcs < 32; mcs++)
		assert_matches(mcs, "", packets, 1);
	assert_matches(3, "_ampdu", packets, 3);
	assert_matches(11, "_ampdu", packets, 3);
	assert_matches(27, "_ampdu", packets, 3);
}

/* Three Rayleigh taps on every path, noise, and a carrier offset of 100 kHz. */
static struct wiglan_samples through_channel(const struct wiglan_samples *in, unsigned int antennas,
					     double snr_db, uint64_t seed)
{
	static const float sizes[] = { 0.85f, 0.5f, 0.2f };
	struct wiglan_samples out = make_samples(in->count + 300, antennas, WIGLAN_CF32);
	const cf32 *sent = in->data;
	cf32 *heard = out.data;
	double power = 0;

	for (size_t i = 0; i < in->count * in->channels; i++)
		power += norm(sent[i]) / (double)in->count;
	for (size_t path = 0; path < (size_t)antennas * in->channels * ARRAY_SIZE(sizes); path++) {
		size_t to = path % antennas, from = path / antennas % in->channels,
		       delay = path / antennas / in->channels;
		cf32 tap = sizes[delay] * random_gaussian(&seed);

		for (size_t n = 0; n < in->count; n++)
			heard[(n + 100 + delay) * antennas + to] +=
				tap * sent[n * in->channels + from];
	}
	for (size_t i = 0; i < out.count * antennas; i++) {
		size_t n = i / antennas;

		heard[i] = heard[i] * phasor(TAU * 0.005 * (double)n) +
			   (float)sqrt(power * db_to_power(-snr_db)) * random_gaussian(&seed);
	}
	return out;
}

static uint64_t packets_through(const struct wiglan_samples *in, unsigned int antennas,
				double snr_db, uint64_t seed)
{
	struct wiglan_samples heard = through_channel(in, antennas, snr_db, seed);

	return receive_all(WIGLAN_WAVEFORM_11N, &heard).packets_ok;
}

static void the_peers_streams_survive_a_random_channel(void **state)
{
	for (unsigned int mcs = 8; mcs < 32; mcs++) {
		struct wiglan_samples file = peer_file(mcs, "");

		for (uint64_t seed = 0; seed < 4; seed++)
			assert_int_equal(packets_through(&file, 4, 45, 100UL * mcs + seed), 1);
	}
}

static void every_option_comes_back(void **state)
{
	static const size_t lengths[] = { 1, 22, 44, 70, 120, 200, 260, 1500 };
	uint8_t *data = allocate(1500, 1);
	uint64_t random = 1;

	fill_random(data, 1500, &random);
	for (unsigned int i = 0; i < 40 * 4 * 2; i++) {
		struct wiglan_packet packet = {
			data, lengths[random_next(&random) % ARRAY_SIZE(lengths)]
		};
		unsigned int mcs = i % 40;
		struct wiglan_samples burst;
		struct wiglan_mode mode;

		wiglan_11n_mode(mcs % 32, i / 40 & 1, &mode, NULL);
		mode.mimo = mcs >= 32 ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
		mode.short_guard = i / 40 & 2;
		burst = transmit(&mode, &packet, 1);
		if (packets_through(&burst, mode.streams == 1 ? 1 : 4, 45, i) != 1)
			fail_msg("case %u, of %zu bytes, is lost", i, packet.length);
	}
}

static void the_longest_aggregate_comes_back(void **state)
{
	uint8_t *data = allocate(AGGREGATE_BYTES, 1);
	struct wiglan_packet packets[43];
	uint64_t random = 2;

	fill_random(data, AGGREGATE_BYTES, &random);
	for (size_t i = 0; i < ARRAY_SIZE(packets); i++)
		packets[i] = (struct wiglan_packet){ data + 1500 * i, 1499 };
	for (unsigned int i = 0; i < 8; i++) {
		struct wiglan_samples burst;
		struct wiglan_mode mode;

		wiglan_11n_mode((unsigned int[]){ 13, 15, 20, 27 }[i / 2], i % 2, &mode, NULL);
		burst = transmit(&mode, packets, ARRAY_SIZE(packets));
		assert_int_equal(packets_through(&burst, 4, 35, i), ARRAY_SIZE(packets));
	}
}

static uint64_t survivors(bool ldpc, enum wiglan_mimo mimo, double snr_db)
{
	struct wiglan_packet packet = { allocate(500, 1), 500 };
	struct wiglan_samples burst;
	struct wiglan_mode mode;
	uint64_t count = 0;

	wiglan_11n_mode(4, ldpc, &mode, NULL);
	mode.mimo = mimo;
	burst = transmit(&mode, &packet, 1);
	for (uint64_t seed = 0; seed < 300; seed++)
		count += packets_through(&burst, 1, snr_db, seed);
	return count;
}

static void ldpc_and_the_space_time_code_both_gain(void **state)
{
	uint64_t plain = 300 - survivors(false, WIGLAN_MIMO_MULTIPLEX, 20),
		 ldpc = 300 - survivors(true, WIGLAN_MIMO_MULTIPLEX, 20);
	uint64_t stbc = 300 - survivors(false, WIGLAN_MIMO_STBC, 20);

	print_message(
		"# of 300 packets at MCS 4 and 20 dB, %ju are lost; %ju with LDPC, %ju with STBC\n",
		plain, ldpc, stbc);
	assert_between(ldpc, 0, 0.75 * (double)plain);
	assert_between(stbc, 0, 0.5 * (double)plain);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_transmitter_matches_the_peers),
		cmocka_unit_test(the_peers_streams_survive_a_random_channel),
		cmocka_unit_test(every_option_comes_back),
		cmocka_unit_test(the_longest_aggregate_comes_back),
		cmocka_unit_test(ldpc_and_the_space_time_code_both_gain),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
