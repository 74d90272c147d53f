// SPDX-License-Identifier: GPL-2.0
/* VHT-SIG-A and VHT-SIG-B: clauses 21.3.8.3.3 and 21.3.8.3.6 of 802.11-2016. */
#include "fec/code.h"
#include "phy/dot11/signal/signal.h"

#define GROUP_FROM_ACCESS_POINT 63 /* one user; so is 0, which goes to an access point */

uint64_t vht_sig_a_write(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;
	struct signal_word w = { 0 };

	put_bits(&w, 2, __builtin_ctz(ppdu_subchannels(p)));
	put_bits(&w, 1, 1); /* reserved, as are the other ones */
	put_bits(&w, 1, is_stbc(m));
	put_bits(&w, 6, p->group_id);
	put_bits(&w, 3, space_time_streams(m) - 1);
	put_bits(&w, 9, p->partial_aid);
	put_bits(&w, 1, p->no_txop_sleep);
	put_bits(&w, 1, 1);
	put_bits(&w, 1, m->short_guard);
	put_bits(&w, 1, p->ambiguous);
	put_bits(&w, 1, code_is_ldpc(m->code));
	put_bits(&w, 1, p->ldpc_extra);
	put_bits(&w, 4, wiglan_mcs(m));
	put_bits(&w, 1, p->beamformed);
	put_bits(&w, 1, 1);
	return signal_close(&w, 8);
}

bool vht_sig_a_read(uint64_t bits, struct ppdu *p)
{
	struct signal_word w = { bits };
	struct wiglan_mode *m = &p->mode;
	unsigned int spread;
	bool ldpc;

	if (!signal_is_intact(bits, HT_SIG_BITS - 8, 8))
		return false;
	p->waveform = WIGLAN_WAVEFORM_11AC;
	*m = (struct wiglan_mode){ .width_mhz = SUBCHANNEL_MHZ << take_bits(&w, 2),
				   .aggregated = true };
	take_bits(&w, 1);
	m->mimo = take_bits(&w, 1) ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
	p->group_id = take_bits(&w, 6);
	if (p->group_id % GROUP_FROM_ACCESS_POINT) {
		m->ppdu = WIGLAN_PPDU_MULTI_USER;
		p->skipped = WIGLAN_SKIP_FORMAT;
		return true;
	}
	spread = take_bits(&w, 3) + 1;
	p->partial_aid = take_bits(&w, 9);
	p->no_txop_sleep = take_bits(&w, 1);
	take_bits(&w, 1);
	m->short_guard = take_bits(&w, 1);
	p->ambiguous = take_bits(&w, 1) && m->short_guard;
	ldpc = take_bits(&w, 1);
	p->ldpc_extra = take_bits(&w, 1) && ldpc;
	mcs_set(m, take_bits(&w, 4), ldpc);
	p->beamformed = take_bits(&w, 1);

	m->streams = is_stbc(m) ? spread / 2 : spread;
	m->space_time_streams = is_stbc(m) ? spread : 0;
	p->last_quarters = WHOLE_SYMBOL;
	ppdu_for_one_user(p);
	ppdu_count_symbols(p);
	if (ppdu_fault(p))
		p->skipped = WIGLAN_SKIP_FORMAT;
	return true;
}

/* The length in words of four bytes, and then reserved ones. */
struct signal_word vht_sig_b_write(const struct ppdu *p)
{
	unsigned int width = MIN(__builtin_ctz(ppdu_subchannels(p)), 2), ones = width ? 2 : 3;
	struct signal_word w = { 0 };

	put_bits(&w, 17 + 2 * width, DIV_ROUND_UP(p->psdu_bytes, 4));
	put_bits(&w, ones, (1u << ones) - 1);
	return w;
}
