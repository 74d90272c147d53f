// SPDX-License-Identifier: GPL-2.0
/* The headers' checks, and L-SIG: clause 17.3.4 of 802.11-2016. */
#include "phy/dot11/signal/signal.h"
#include "fec/crc.h"

bool signal_is_intact(uint64_t bits, unsigned int checked, unsigned int width)
{
	return !((bits >> checked ^ crc8(bits, checked)) & ((1u << width) - 1));
}

uint64_t signal_close(struct signal_word *w, unsigned int width)
{
	put_bits(w, width, crc8(w->bits, w->at) & ((1u << width) - 1));
	return w->bits;
}

uint64_t l_sig_write(const struct ppdu *p)
{
	bool legacy = p->waveform == WIGLAN_WAVEFORM_11A;
	struct signal_word w = { 0 };

	put_bits(&w, 5,
		 legacy_rate_code(legacy ? wiglan_11a_bitrate(&p->mode) : DOT11A_LOWEST_MBPS));
	put_bits(&w, 12, p->legacy_length);
	put_bits(&w, 1, __builtin_parityll(w.bits));
	return w.bits;
}

bool l_sig_read(uint64_t bits, struct ppdu *p)
{
	struct signal_word w = { bits & ((1u << L_SIG_BITS) - 1) };
	unsigned int mbps = legacy_rate_mbps(take_bits(&w, 5)); /* with the reserved zero */

	*p = (struct ppdu){ .waveform = WIGLAN_WAVEFORM_11A, .legacy_length = take_bits(&w, 12) };
	return !__builtin_parityll(w.bits) && p->legacy_length > WIGLAN_FCS_BYTES && mbps &&
	       !wiglan_11a_mode(mbps, &p->mode, NULL);
}
