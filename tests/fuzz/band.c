// SPDX-License-Identifier: GPL-2.0
/*
 * An 802.11b burst with any header, into a band. The header's CRC is mostly made to match, as a
 * sender's would. The rest of the input then damages the samples.
 */
#include <string.h>

#include "base/fields.h"
#include "dsp/interpolator.h"
#include "fuzz/fuzz.h"
#include "phy/band/band.h"
#include "phy/dsss/format.h"

#define MOST_CHIPS 8192

static const double rates_hz[] = { 11e6, 20e6, 22e6 };

struct sender {
	cf32 chips[MOST_CHIPS];
	size_t count;
	unsigned int scrambler, quarters;
};

static void send_bytes(struct sender *s, unsigned int bits, const uint8_t *data, size_t bytes)
{
	for (size_t i = 0; i < 8 * bytes / bits && s->count + BARKER_CHIPS <= MOST_CHIPS;) {
		unsigned int byte = dsss_scramble(&s->scrambler, data[i * bits / 8]);

		for (size_t at = 0; at < 8 && s->count + BARKER_CHIPS <= MOST_CHIPS; at += bits) {
			struct dsss_symbol symbol =
				dsss_map(bits, i++, (byte >> at) % (1u << bits));

			s->quarters += symbol.turn;
			dsss_spread(s->chips + s->count, bits, symbol.codeword,
				    0.1f * quarter_turns(s->quarters));
			s->count += dsss_symbol_chips(bits);
		}
	}
}

static void send_burst(struct sender *s, struct input *in)
{
	const struct dsss_preamble *p = &dsss_preambles[take_choice(in, 2)];
	unsigned int bits = 1 << take_choice(in, 4);
	uint8_t field[256];

	*s = (struct sender){ .scrambler = take_byte(in) & 0x7f };
	memset(field, p->sync_bit ? 0xff : 0, sizeof(field));
	put_le16(field + p->sync_bits / 8, p->sfd);
	send_bytes(s, 1, field, p->sync_bits / 8 + 2);

	dsss_write_header(field, bits, take_byte(in));
	for (size_t i = 0; i < 4; i++)
		field[i] ^= take_byte(in);
	put_le16(field + 4, dsss_header_crc(field) ^ (take_byte(in) == 0xff));
	send_bytes(s, p->header_bits, field, DSSS_HEADER_BYTES);
	send_bytes(s, bits, field, take_byte(in));
}

static void receive(struct band_rx *band, const struct wiglan_samples *samples)
{
	static uint8_t copy[WIGLAN_MAX_PACKET_BYTES + WIGLAN_FCS_BYTES];
	struct band_burst heard;
	size_t position = 0;

	while (band_rx_next(band, samples, false, &position, &heard) > 0)
		for (size_t i = 0; i < heard.burst.count; i++)
			memcpy(copy, heard.burst.packets[i].data, heard.burst.packets[i].length);
	insist(position == samples->count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct interpolator pulses[ARRAY_SIZE(rates_hz)];
	static struct band_rx *bands[ARRAY_SIZE(rates_hz)];
	static struct sender sender;
	static struct pool pool;
	struct input in = { data, size };
	unsigned int which = take_choice(&in, ARRAY_SIZE(rates_hz));
	size_t period = lrint(rates_hz[which] / 1e6), at, bytes;
	struct wiglan_samples samples = { NULL, 0, 1, WIGLAN_CF32 };

	if (!bands[which]) {
		struct band_config config = { { WIGLAN_WAVEFORM_11A, 1, rates_hz[which] },
					      WIGLAN_CF32,
					      which ? BAND_CLOCK_HZ : BAND_CLOCK_HZ / 2 };

		bands[which] = band_rx_create(&config, NULL);
		interpolator_init(&pulses[which], &pool, period, BARKER_CHIPS, DSSS_PULSE_CHIPS);
	}
	send_burst(&sender, &in);
	samples.count = sender.count * period / BARKER_CHIPS * (255 - take_byte(&in)) / 200;
	bytes = samples.count * sizeof(cf32);
	samples.data = malloc(MAX(bytes, 1));
	interpolator_convert(&pulses[which], &samples,
			     &(struct wiglan_samples){ sender.chips, sender.count, 1, WIGLAN_CF32 },
			     0);
	for (at = bytes * take_byte(&in) / 256; in.size && at < bytes; at += 1 + take_byte(&in))
		((uint8_t *)samples.data)[at] ^= take_byte(&in);

	receive(bands[which], &samples);
	free(samples.data);
	return 0;
}
