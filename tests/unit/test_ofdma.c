// SPDX-License-Identifier: GPL-2.0
/* 802.11ax's bursts for several users, and the kinds that are only named. */
#include <string.h>

#include "base/util.h"
#include "dsp/fft.h"
#include "phy/chain/waveform.h"
#include "phy/describe.h"
#include "support/dot11.h"
#include "support/ofdma.h"

#define UNASSIGNED 2046

static const struct wiglan_packet *packet_for(const struct reception *r, const struct ofdma_user *u)
{
	for (const struct wiglan_packet *p = r->burst->packets;
	     p < r->burst->packets + r->burst->count; p++) {
		int station_id;
		struct wiglan_burst own = describe_user(r, p, &station_id);

		if (station_id == (int)u->station_id && describe_mcs(&own) == (int)u->mcs &&
		    own.mode.dcm == u->dcm)
			return p;
	}
	return NULL;
}

/* The first @readable users must get their packets, and no others. */
static void assert_received(struct ofdma_burst b, size_t readable)
{
	for (unsigned int trial = 0; trial < 12; trial++) {
		struct wiglan_rx *rx = dot11_receiver(2, b.width_mhz);
		struct wiglan_samples sent, heard;
		struct wiglan_burst burst;

		b.sig_b_mcs = trial / 2;
		b.sig_b_dcm = trial % 2;
		if (b.sig_b_dcm && b.sig_b_mcs % 3 == 2)
			continue;
		sent = ofdma_transmit(&b);
		heard = through_channel(&sent,
					(struct echoing_channel){ 2, b.width_mhz, 40, trial });
		burst = first_burst(rx, &heard);
		free(heard.data);
		assert_int_equal(burst.mode.ppdu, WIGLAN_PPDU_MULTI_USER);
		assert_int_equal(burst.mode.bss_color, 37);
		assert_int_equal(burst.count, readable);
		for (const struct ofdma_user *u = b.users; u < b.users + readable; u++) {
			const struct wiglan_packet *p =
				packet_for(&(struct reception){ &rx->config, rx, &burst }, u);

			if (!p || !p->fcs_ok ||
			    p->data[OFDMA_PACKET_BYTES - 1] != (uint8_t)u->station_id)
				fail_msg("trial %u has lost station %u", trial, u->station_id);
			assert_true(cabsf(matrix_get(burst.channel, 0, 0,
						     fft_bin(u->first_tone, burst.channel->bins))) >
				    0);
		}
	}
}

static void nine_users_share_20_mhz(void **state)
{
	static const struct ofdma_user users[] = {
		{ -121, -96, { -116, -102 }, 0, 1, 0, true },
		{ -95, -70, { -90, -76 }, 0, 2, 1, true },
		{ -68, -43, { -62, -48 }, 0, 3, 2 },
		{ -42, -17, { -36, -22 }, 0, 4, 3, true },
		{ -16, 16, { -10, 10 }, 0, 5, 4, true },
		{ 17, 42, { 22, 36 }, 0, 6, 5 },
		{ 43, 68, { 48, 62 }, 0, 7, 7 },
		{ 70, 95, { 76, 90 }, 0, 8, 9 },
		{ 96, 121, { 102, 116 }, 0, 2007, 0 },
	};

	assert_received((struct ofdma_burst){ 20, { 0 }, .users = users, ARRAY_SIZE(users) }, 9);
}

/* The upper half has a unit of 106 tones for two users at once, whom one sender cannot serve. */
static void shared_and_empty_units_are_left_out(void **state)
{
	static const struct ofdma_user users[] = {
		{ -121, -70, { -116, -102, -90, -76 }, 0, 1, 3, true },
		{ -68, -17, { -62, -48, -36, -22 }, 0, 2, 8 },
		{ -16, 16, { -10, 10 }, 0, UNASSIGNED },
		{ 17, 122, { 22, 48, 90, 116 }, 0, 3 },
		{ 17, 122, { 22, 48, 90, 116 }, 0, 4 },
	};

	assert_received((struct ofdma_burst){ 20, { 0x39 }, .users = users, ARRAY_SIZE(users) }, 2);
}

static void two_content_channels_share_40_mhz(void **state)
{
	static const struct ofdma_user users[] = {
		{ -243, -138, { -238, -212, -170, -144 }, 0, 1, 0, true },
		{ -136, -111, { -130, -116 }, 0, 2, 1 },
		{ -109, -84, { -104, -90 }, 0, 3, 2 },
		{ -83, -58, { -78, -64 }, 0, 4, 3 },
		{ -55, -4, { -50, -36, -24, -10 }, 0, 5, 6 },
		{ 3, 244, { 10, 36, 78, 104, 144, 170, 212, 238 }, 1, 6, 0, true },
	};

	assert_received(
		(struct ofdma_burst){ 40, { 0x48, 0xc0 }, .users = users, ARRAY_SIZE(users) }, 6);
}

static void the_middle_unit_of_80_mhz_comes_last(void **state)
{
	static const struct ofdma_user users[] = {
		{ -500, -259, { -494, -468, -426, -400, -360, -334, -292, -266 }, 0, 1, 7 },
		{ 18, 123, { 24, 50, 92, 118 }, 0, 2, 4, true },
		{ 152, 257, { 158, 184, 226, 252 }, 0, 3, 5 },
		{ -16, 16, { -10, 10 }, 0, 4, 1 },
		{ 260, 311, { 266, 280, 292, 306 }, 1, 5, 2 },
		{ 314, 365, { 320, 334, 346, 360 }, 1, 6, 3 },
		{ 367, 392, { 372, 386 }, 1, 7, 4 },
		{ 394, 445, { 400, 414, 426, 440 }, 1, 8, 5 },
		{ 448, 473, { 454, 468 }, 1, 9, 0 },
		{ 474, 499, { 480, 494 }, 1, 10, 1 },
	};

	assert_received((struct ofdma_burst){ 80,
					      { 0xc0, 0x71, 0x60, 0x0e },
					      { true, true },
					      .users = users,
					      ARRAY_SIZE(users) },
			10);
}

static void each_half_of_160_mhz_has_its_own(void **state)
{
	static const struct ofdma_user users[] = {
		{ -528, -496, { -522, -502 }, 0, 1, 3 },
		{ 771, 1012, { 778, 804, 846, 872, 912, 938, 980, 1006 }, 1, 2, 4 },
		{ 496, 528, { 502, 522 }, 1, 3, 2 },
	};

	assert_received((struct ofdma_burst){ 160,
					      { 0x71, 0x71, 0x71, 0x71, 0x71, 0x71, 0x71, 0xc0 },
					      { true, true },
					      .users = users,
					      ARRAY_SIZE(users) },
			3);
}

/* L-SIG's length of 3 * (n - 1), or up to two less, makes a burst of 20 + 4 * n us. */
static void assert_named(size_t legacy_length, uint64_t bits, const char *name,
			 enum wiglan_skip why)
{
	struct wiglan_samples samples = ofdma_headers(legacy_length, bits);
	struct wiglan_rx *rx = dot11_receiver(1, 20);
	struct wiglan_burst burst = first_burst(rx, &samples);
	char text[MODE_TEXT_SIZE];

	assert_int_equal(burst.skipped, why);
	assert_int_equal(burst.samples, 20 * (20 + 4 * 101));
	assert_int_equal(burst.mode.bss_color, 9);
	assert_string_equal(describe_mode(&(struct reception){ &rx->config, rx, &burst }, text),
			    name);
}

static void trigger_based_bursts_and_11be_are_named(void **state)
{
	assert_named(298, 9 << 1, "11ax trigger-based", WIGLAN_SKIP_FORMAT);
	assert_named(298, 9 << 1 | 2 << 24, "11ax trigger-based 80 MHz", WIGLAN_SKIP_WIDTH);
	assert_named(300, 9 << 7, "11be", WIGLAN_SKIP_FORMAT);
	assert_named(300, 9 << 7 | 5 << 3, "11be 320 MHz", WIGLAN_SKIP_WIDTH);
}

/* Stands before a receiver's stages, and spoils some of what they give. */
struct meddler {
	unsigned int spoilt_bins;
	size_t spoilt_beyond_bits;
	struct wiglan_stages ours;
};

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	const struct wiglan_detector *ours = &((struct meddler *)context)->ours.detector;

	ours->prepare(ours->context, channel, noise, bits, modulo);
}

/* Only the data has four times the headers' bins. */
static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	struct meddler *m = context;

	m->ours.detector.detect(m->ours.detector.context, symbol, llrs, planes);
	if (symbol->bins == m->spoilt_bins)
		memset(llrs, 0, planes * symbol->bins);
}

static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	struct meddler *m = context;

	m->ours.decoder.decode(m->ours.decoder.context, code, llrs, data, data_bits);
	if (data_bits > m->spoilt_beyond_bits)
		data[20] ^= 1;
}

static size_t count_intact(const struct wiglan_samples *heard, struct meddler m)
{
	struct wiglan_rx *rx = dot11_receiver(2, 20);
	struct wiglan_stages *stages = wiglan_rx_stages(rx);

	m.ours = *stages;
	stages->detector = (struct wiglan_detector){ prepare, detect, .context = &m };
	stages->decoder = (struct wiglan_decoder){ decode, &m };
	first_burst(rx, heard);
	*stages = m.ours;
	return wiglan_rx_stats(rx)->packets_ok;
}

static void each_users_data_goes_through_the_stages(void **state)
{
	static const struct ofdma_user users[] = {
		{ -122, -17, { -116, -90, -48, -22 }, 0, 1, 3 },
		{ -16, 16, { -10, 10 }, 0, 2, 1 },
		{ 17, 122, { 22, 48, 90, 116 }, 0, 3, 5 },
	};
	struct wiglan_samples sent = ofdma_transmit(
		&(struct ofdma_burst){ 20, { 0x80 }, .users = users, ARRAY_SIZE(users) });
	struct wiglan_samples heard = through_channel(&sent, (struct echoing_channel){ 2, 20, 40 });

	assert_int_equal(count_intact(&heard, (struct meddler){ 0, SIZE_MAX }), 3);
	assert_int_equal(count_intact(&heard, (struct meddler){ 256, SIZE_MAX }), 0);
	assert_int_equal(count_intact(&heard, (struct meddler){ 0, 8UL * OFDMA_PACKET_BYTES }), 0);
	free(heard.data);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_users_data_goes_through_the_stages),
		cmocka_unit_test(nine_users_share_20_mhz),
		cmocka_unit_test(shared_and_empty_units_are_left_out),
		cmocka_unit_test(two_content_channels_share_40_mhz),
		cmocka_unit_test(the_middle_unit_of_80_mhz_comes_last),
		cmocka_unit_test(each_half_of_160_mhz_has_its_own),
		cmocka_unit_test(trigger_based_bursts_and_11be_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
