// SPDX-License-Identifier: GPL-2.0
/* The common fields are decoded first, since they tell how long the rest is. */
#include <string.h>

#include "phy/dot11/rx/ofdma.h"

#define HEADER_SYMBOLS 4 /* L-SIG, RL-SIG and HE-SIG-A */
#define CHANNEL_LLRS   (2 * 8 * HE_SIG_B_MAX_BYTES + 6 * HE_SIGNAL_DATA_BINS)

struct sig_b {
	struct ofdm_rx *ofdm;
	size_t symbols, symbol_bits; /* so far; and in one content channel */
	unsigned int channels;
	enum wiglan_code code;
	int8_t llrs[2][CHANNEL_LLRS];
	uint8_t bytes[HE_SIG_B_MAX_BYTES];
};

static size_t symbols_for(const struct sig_b *s, size_t bits)
{
	return DIV_ROUND_UP(conv_coded_bits(s->code, bits), s->symbol_bits);
}

/* Symbols beyond the longest list can only be padding. */
static bool take_symbols(struct sig_b *s, size_t count)
{
	if (!ofdm_rx_has_symbols(s->ofdm, HEADER_SYMBOLS + count))
		return false;
	for (; s->symbols < count; s->symbols++) {
		const int8_t *llrs = ofdm_rx_llrs(s->ofdm, s->channels * s->symbol_bits);
		size_t at = s->symbols * s->symbol_bits;

		for (size_t i = 0; i < s->channels && at + s->symbol_bits <= CHANNEL_LLRS; i++)
			memcpy(s->llrs[i] + at, llrs + i * s->symbol_bits, s->symbol_bits);
	}
	return true;
}

/* The tails between the blocks are just zeros to the decoder. */
static const uint8_t *decode(struct sig_b *s, unsigned int channel, size_t bits)
{
	if (bits)
		ofdm_rx_decode(s->ofdm, s->code, s->llrs[channel], s->bytes, bits - CONV_TAIL_BITS);
	return s->bytes;
}

enum rx_outcome read_he_sig_b(struct classifier *c, struct ppdu *p, struct ppdu *users,
			      size_t *count)
{
	struct ofdm_field field = he_sig_b_field(c->fields, p);
	struct sig_b s = { c->ofdm, .channels = he_content_channels(p) };
	struct he_allocation allocation = { 0 };
	struct wiglan_mode mode;
	size_t needed = 0;
	bool intact = true;

	mcs_set(&mode, p->sig_b.mcs, false);
	s.code = mode.code;
	s.symbol_bits = field.order->count / s.channels;
	ofdm_rx_start_field(s.ofdm, field, NULL);
	ofdm_rx_set_channel(s.ofdm, &c->channel, NULL);

	if (!take_symbols(&s, symbols_for(&s, he_common_bits(p))))
		return RX_SHORT;
	for (unsigned int i = 0; i < s.channels; i++) {
		intact &= he_common_read(decode(&s, i, he_common_bits(p)), p, i, &allocation);
		needed = MAX(needed, symbols_for(&s, he_content_bits(p, &allocation.channels[i])));
	}
	if (p->sig_b.symbols ? needed > p->sig_b.symbols : !intact)
		return RX_BAD_HEADER;
	if (!p->sig_b.symbols)
		p->sig_b.symbols = p->sig_b.full_band_users ? needed : MAX(needed, HE_SIG_B_UNTOLD);
	if (!take_symbols(&s, p->sig_b.symbols))
		return RX_SHORT;

	ppdu_count_symbols(p);
	*count = 0;
	for (unsigned int i = 0; i < s.channels; i++)
		*count += he_users_read(decode(&s, i, he_content_bits(p, &allocation.channels[i])),
					p, i, &allocation, users + *count, HE_MAX_USERS - *count);
	return *count || intact ? RX_BURST : RX_BAD_HEADER;
}
