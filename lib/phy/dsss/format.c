// SPDX-License-Identifier: GPL-2.0
/* 802.11b's header, scrambler and codewords. */
#include "phy/dsss/format.h"
#include "base/error.h"
#include "base/fields.h"
#include "base/util.h"

#define HIGHEST_RATE_MSPS 44

/* The header is SIGNAL, SERVICE, two bytes of LENGTH in microseconds, and a CRC. */
enum {
	SIGNAL,
	SERVICE,
	LENGTH,
	CRC = 4,
};

enum {
	SERVICE_PBCC = 0x08,
	SERVICE_EXTENSION = 0x80, /* at 11 Mb/s, LENGTH has room for a byte more than was sent */
};

const struct dsss_preamble dsss_preambles[2] = {
	{ .sync_bits = 128, .sync_bit = 1, .sfd = 0xf3a0, .header_bits = 1, .scrambler = 0x1b },
	{ .sync_bits = 56, .sync_bit = 0, .sfd = 0x05cf, .header_bits = 2, .scrambler = 0x6c },
};

const float barker[BARKER_CHIPS] = { 1, -1, 1, 1, -1, 1, 1, 1, -1, -1, -1 };

/* The rate in units of 100 kb/s. */
static unsigned int signal_of(unsigned int bits)
{
	return 10 * bits * BARKER_CHIPS / dsss_symbol_chips(bits);
}

int dsss_mode(double bitrate_mbps, struct wiglan_mode *mode, struct wiglan_error *err)
{
	for (unsigned int bits = 1; bits <= 8; bits *= 2) {
		if (signal_of(bits) == 10 * bitrate_mbps) {
			*mode = (struct wiglan_mode){ 1, bits, WIGLAN_UNCODED };
			return 0;
		}
	}
	return fail(err, EINVAL, "bitrate is %g; for 802.11b it must be 1, 2, 5.5 or 11",
		    bitrate_mbps);
}

int dsss_period(const struct wiglan_phy_config *config, struct wiglan_error *err)
{
	double msps = config->rate_hz / 1e6;

	if (config->bins || config->prefix_samples)
		return fail(err, EINVAL, "802.11 has no choice of bins or prefix");
	if (msps != rint(msps) || msps < BARKER_CHIPS || msps > HIGHEST_RATE_MSPS)
		return fail(err, EINVAL,
			    "the rate is %.10g MS/s; 802.11b needs a whole number from %d to %d",
			    msps, BARKER_CHIPS, HIGHEST_RATE_MSPS);
	return (int)msps;
}

/* CCITT's, x^16 + x^12 + x^5 + 1, on bits that are sent from the lowest up. */
unsigned int dsss_header_crc(const uint8_t *header)
{
	unsigned int state = 0xffff;

	for (size_t i = 0; i < 8L * CRC; i++)
		state = state >> 1 ^ ((state ^ header[i / 8] >> i % 8) & 1 ? 0x8408 : 0);
	return state ^ 0xffff;
}

static size_t bytes_in(size_t time_us, unsigned int signal)
{
	return time_us * signal / 80;
}

void dsss_write_header(uint8_t *header, unsigned int bits, size_t length)
{
	size_t time_us = DIV_ROUND_UP(80 * length, signal_of(bits));

	header[SIGNAL] = (uint8_t)signal_of(bits);
	header[SERVICE] = bytes_in(time_us, signal_of(bits)) > length ? SERVICE_EXTENSION : 0;
	put_le16(header + LENGTH, time_us);
	put_le16(header + CRC, dsss_header_crc(header));
}

int dsss_read_header(const uint8_t *header, unsigned int *bits, size_t *length)
{
	struct wiglan_mode mode;

	if (get_le16(header + CRC) != dsss_header_crc(header))
		return -EBADMSG;
	if (dsss_mode(header[SIGNAL] / 10.0, &mode, NULL) ||
	    (mode.bits > 2 && header[SERVICE] & SERVICE_PBCC))
		return -ENOTSUP;
	*bits = mode.bits;
	*length = bytes_in(get_le16(header + LENGTH), header[SIGNAL]) -
		  (mode.bits == 8 && header[SERVICE] & SERVICE_EXTENSION);
	return *length > WIGLAN_FCS_BYTES && *length <= DSSS_MAX_LENGTH ? 0 : -EBADMSG;
}

uint8_t dsss_scramble(unsigned int *state, uint8_t byte)
{
	for (size_t i = 0; i < 8; i++) {
		byte ^= dsss_scrambler_tap(*state) << i;
		*state = dsss_scrambler_push(*state, byte >> i & 1);
	}
	return byte;
}

uint8_t dsss_descramble(unsigned int *state, uint8_t byte)
{
	for (size_t i = 0; i < 8; i++) {
		unsigned int sent = byte >> i & 1;

		byte ^= dsss_scrambler_tap(*state) << i;
		*state = dsss_scrambler_push(*state, sent);
	}
	return byte;
}

/* The standard's tables put the first bit of each pair highest. */
static unsigned int swap_in_pairs(unsigned int value)
{
	return (value & 0x55) << 1 | (value >> 1 & 0x55);
}

/* On two bits it is its own inverse. */
static unsigned int gray(unsigned int pair)
{
	return pair ^ pair >> 1;
}

/* Every other symbol of CCK is turned by a further half. */
static unsigned int extra_turn(unsigned int bits, size_t number)
{
	return bits > 2 && number % 2 ? 2 : 0;
}

struct dsss_symbol dsss_map(unsigned int bits, size_t number, unsigned int value)
{
	unsigned int pairs = swap_in_pairs(value);
	struct dsss_symbol symbol = { gray(pairs & 3) ^ extra_turn(bits, number), pairs >> 2 };

	if (bits == 1)
		symbol.turn = 2 * value;
	if (bits == 4)
		symbol.codeword = 1 | (value >> 2 & 1) << 1 | (value >> 3) << 5;
	return symbol;
}

unsigned int dsss_demap(unsigned int bits, size_t number, struct dsss_symbol symbol)
{
	unsigned int first = swap_in_pairs(gray(symbol.turn ^ extra_turn(bits, number)));

	if (bits == 1)
		return symbol.turn / 2;
	if (bits == 4)
		return first | (symbol.codeword >> 1 & 1) << 2 | (symbol.codeword >> 5) << 3;
	return first | swap_in_pairs(symbol.codeword) << 2;
}

/* In CCK, each bit of a chip's number that is clear adds one of the phases. */
void dsss_spread(cf32 *chips, unsigned int bits, unsigned int codeword, cf32 gain)
{
	for (size_t i = 0; bits <= 2 && i < BARKER_CHIPS; i++)
		chips[i] = gain * barker[i];
	for (size_t i = 0; bits > 2 && i < CCK_CHIPS; i++) {
		unsigned int quarters = i == 3 || i == 6 ? 2 : 0;

		for (size_t phase = 0; phase < 3; phase++)
			quarters += i >> phase & 1 ? 0 : codeword >> 2 * phase;
		chips[i] = gain * quarter_turns(quarters);
	}
}
