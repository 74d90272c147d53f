// SPDX-License-Identifier: GPL-2.0
/*
 * The headers of 802.11's OFDM formats. A real burst is received, but what its headers decode to is
 * changed, and given checks to match. The receiver then acts on that, and describes what it finds.
 */
#include <endian.h>
#include <string.h>

#include "base/fields.h"
#include "fec/crc.h"
#include "fuzz/fuzz.h"
#include "phy/chain/waveform.h"
#include "phy/describe.h"
#include "phy/dot11/data_field.h"
#include "phy/dot11/signal/he_sig_b.h"
#include "phy/dot11/signal/signal.h"

#define ROOM_TICKS 8192 /* samples for each subchannel */
#define USER_BITS  21
#define CRC_BITS   4
#define TAIL_BITS  6

static const struct {
	enum wiglan_waveform waveform;
	enum wiglan_ppdu ppdu;
	unsigned int width_mhz, antennas;
} kinds[] = {
	{ WIGLAN_WAVEFORM_11N, WIGLAN_PPDU_SINGLE_USER, 20, 4 },
	{ WIGLAN_WAVEFORM_11N, WIGLAN_PPDU_SINGLE_USER, 40, 2 },
	{ WIGLAN_WAVEFORM_11N, WIGLAN_PPDU_GREENFIELD, 40, 4 },
	{ WIGLAN_WAVEFORM_11AC, WIGLAN_PPDU_SINGLE_USER, 20, 1 },
	{ WIGLAN_WAVEFORM_11AC, WIGLAN_PPDU_SINGLE_USER, 160, 4 },
	{ WIGLAN_WAVEFORM_11AX, WIGLAN_PPDU_EXTENDED_RANGE, 20, 1 },
	{ WIGLAN_WAVEFORM_11AX, WIGLAN_PPDU_SINGLE_USER, 20, 4 },
	{ WIGLAN_WAVEFORM_11AX, WIGLAN_PPDU_SINGLE_USER, 40, 1 },
	{ WIGLAN_WAVEFORM_11AX, WIGLAN_PPDU_SINGLE_USER, 80, 2 },
	{ WIGLAN_WAVEFORM_11AX, WIGLAN_PPDU_SINGLE_USER, 160, 1 },
};

static struct {
	struct wiglan_rx *rx;
	struct wiglan_samples samples;
} benches[ARRAY_SIZE(kinds)];

static struct wiglan_decoder real_decoder;
static struct input changes;
static uint64_t legacy_change;
static struct ppdu heard;
static unsigned int sig_b_blocks; /* that are yet to be decoded */

static uint64_t take_word(unsigned int bits)
{
	uint64_t word = 0;

	for (unsigned int at = 0; at < bits; at += 8)
		word |= (uint64_t)take_byte(&changes) << at;
	return word & ((1ULL << bits) - 1);
}

static uint64_t change_header(uint64_t word, unsigned int bits)
{
	unsigned int check = bits == HT_SIG_BITS ? 8 : CRC_BITS;
	struct signal_word w = { word & ((1ULL << (bits - check)) - 1), bits - check };

	if (bits == L_SIG_BITS) {
		word = (word & 0x1ffff) ^ legacy_change;
		word |= (uint64_t)__builtin_parityll(word) << 17;
		l_sig_read(word, &heard);
		return word;
	}
	w.bits ^= take_word(bits - check);
	word = signal_close(&w, check);
	if (bits == HE_SIG_A_BITS && he_sig_a_read(word, false, &heard) &&
	    heard.mode.ppdu == WIGLAN_PPDU_MULTI_USER)
		sig_b_blocks = he_content_channels(&heard) * (he_common_bits(&heard) ? 2 : 1);
	return word;
}

static void make_sig_b(uint8_t *data, size_t bits)
{
	size_t common = he_common_bits(&heard);
	struct field_writer out = { memset(data, 0, DIV_ROUND_UP(bits, 8)) };

	while (out.bit < bits) {
		size_t checked = common && !out.bit ?
					 common - CRC_BITS - TAIL_BITS :
					 MIN(bits - out.bit - CRC_BITS, 2L * USER_BITS);
		struct signal_word w = { take_word(checked), checked };

		signal_close(&w, CRC_BITS);
		field_put(&out, MIN(w.at, 32), (uint32_t)w.bits);
		field_put(&out, w.at - MIN(w.at, 32), w.bits >> 32);
		out.bit += TAIL_BITS;
	}
}

static void decode_and_change(void *context, enum wiglan_code code, const int8_t *llrs,
			      uint8_t *data, size_t bits)
{
	uint64_t word = 0;

	real_decoder.decode(real_decoder.context, code, llrs, data, bits);
	if (sig_b_blocks && bits != L_SIG_BITS) {
		sig_b_blocks--;
		make_sig_b(data, bits);
	} else if (bits == L_SIG_BITS || bits == HT_SIG_BITS || bits == HE_SIG_A_BITS) {
		sig_b_blocks = 0;
		memcpy(&word, data, DIV_ROUND_UP(bits, 8));
		word = htole64(change_header(le64toh(word), bits));
		memcpy(data, &word, DIV_ROUND_UP(bits, 8));
	}
}

/* Each antenna hears the one that sends. */
static void set_up(size_t which)
{
	static const uint8_t payload[300];
	unsigned int antennas = kinds[which].antennas, width_mhz = kinds[which].width_mhz;
	struct wiglan_phy_config config = { kinds[which].waveform, 1, .width_mhz = width_mhz };
	struct wiglan_mode mode = { 1, 2, WIGLAN_LDPC_1_2, .ppdu = kinds[which].ppdu };
	size_t count = ROOM_TICKS * width_mhz / SUBCHANNEL_MHZ;
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);
	cf32 *samples = calloc(count * antennas, sizeof(*samples));

	insist(wiglan_tx_burst(tx, &mode, &(struct wiglan_packet){ payload, sizeof(payload) }, 1,
			       &(struct wiglan_samples){ samples, count, 1, WIGLAN_CF32 },
			       NULL) > 0);
	wiglan_tx_destroy(tx);
	for (size_t i = count * antennas; i-- > 0;)
		samples[i] = samples[i / antennas];
	config.antennas = antennas;
	benches[which].samples = (struct wiglan_samples){ samples, count, antennas, WIGLAN_CF32 };
	benches[which].rx = wiglan_rx_create(&config, NULL);
	real_decoder = real_decoder.decode ? real_decoder : benches[which].rx->stages.decoder;
	benches[which].rx->stages.decoder.decode = decode_and_change;
}

static void describe(const struct wiglan_rx *rx, const struct wiglan_burst *burst)
{
	static uint8_t frame[MONITOR_FRAME_SIZE];
	struct reception reception = { &rx->config, rx, burst };
	char text[MODE_TEXT_SIZE];

	insist(burst->samples > 0 && !(burst->skipped && burst->count));
	describe_mode(&reception, text);
	for (size_t i = 0; i < burst->count; i++)
		describe_frame(&reception, &burst->packets[i], frame);
}

/* Whatever a reader accepts must fit the receiver's buffers. */
static void check_sizes(const struct ppdu *p)
{
	struct data_field sizes;

	if (p->skipped || !p->symbols || p->mode.ppdu == WIGLAN_PPDU_MULTI_USER ||
	    !data_field_plan(&sizes, p))
		return;
	insist(sizes.total_bits <= (size_t)MAX_CODED_BITS * ppdu_subchannels(p) * p->mode.streams);
	insist(sizes.data_bits / 8 + sizes.ldpc.words + 24 <= WIGLAN_MAX_BURST_BYTES);
	insist(8 * (DOT11_SERVICE_BYTES + sizes.psdu_bytes) <= sizes.data_bits);
	insist(sizes.data_bits < sizes.total_bits && sizes.encoders <= MAX_ENCODERS);
}

/* A burst takes milliseconds, so each input is also read as many headers by themselves. */
static void read_headers_alone(void)
{
	while (changes.size) {
		struct ppdu all[4] = { { .legacy_length = take_word(12) } };
		struct signal_word he = { take_word(HE_SIG_A_BITS - CRC_BITS),
					  HE_SIG_A_BITS - CRC_BITS };
		struct signal_word ht = { he.bits >> 8, HT_SIG_BITS - 8 };

		all[1] = all[2] = all[3] = all[0];
		signal_close(&he, CRC_BITS);
		signal_close(&ht, 8);
		insist(ht_sig_read(ht.bits, he.bits & 1, &all[0]) &&
		       vht_sig_a_read(ht.bits, &all[1]));
		for (size_t i = 0; i < ARRAY_SIZE(all); i++)
			if (i < 2 || he_sig_a_read(he.bits, i == 3, &all[i]))
				check_sizes(&all[i]);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t which, position = 0;
	struct wiglan_burst burst;

	changes = (struct input){ data, size };
	read_headers_alone();
	changes = (struct input){ data, size };
	which = take_choice(&changes, ARRAY_SIZE(kinds));
	legacy_change = take_word(take_byte(&changes) & 1 ? 12 : 6) << 5;
	if (!benches[which].rx)
		set_up(which);
	if (wiglan_rx_next(benches[which].rx, &benches[which].samples, false, &position, &burst) >
	    0)
		describe(benches[which].rx, &burst);
	return 0;
}
