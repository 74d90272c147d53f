// SPDX-License-Identifier: GPL-2.0
/* HT-SIG: clause 19.3.9.4.3 of 802.11-2016. */
#include "fec/code.h"
#include "phy/dot11/data_field.h"
#include "phy/dot11/signal/signal.h"

uint64_t ht_sig_write(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;
	struct signal_word w = { 0 };

	put_bits(&w, 7, wiglan_11n_mcs(m));
	put_bits(&w, 1, m->width_mhz == 40);
	put_bits(&w, 16, p->psdu_bytes);
	put_bits(&w, 1, !p->beamformed); /* smoothing */
	put_bits(&w, 2, 3);		 /* not sounding, and a reserved one */
	put_bits(&w, 1, m->aggregated);
	put_bits(&w, 2, space_time_streams(m) - m->streams);
	put_bits(&w, 1, code_is_ldpc(m->code));
	put_bits(&w, 1, m->short_guard);
	put_bits(&w, 2, 0); /* extension streams */
	return signal_close(&w, 8);
}

bool ht_sig_read(uint64_t bits, bool greenfield, struct ppdu *p)
{
	struct signal_word w = { bits };
	struct wiglan_mode *m = &p->mode;
	unsigned int mcs, more_streams;
	bool wide, aggregated;

	if (!signal_is_intact(bits, HT_SIG_BITS - 8, 8))
		return false;
	p->waveform = WIGLAN_WAVEFORM_11N;
	mcs = take_bits(&w, 7);
	wide = take_bits(&w, 1);
	p->psdu_bytes = take_bits(&w, 16);
	p->beamformed = !take_bits(&w, 1);
	take_bits(&w, 2);
	aggregated = take_bits(&w, 1);
	more_streams = take_bits(&w, 2);
	if (wiglan_11n_mode(mcs, take_bits(&w, 1), m, NULL))
		*m = (struct wiglan_mode){ 0 };
	m->short_guard = take_bits(&w, 1);
	p->extension_trainings = (unsigned int[]){ 0, 1, 2, 4 }[take_bits(&w, 2)];

	m->width_mhz = wide ? 40 : 20;
	m->ppdu = greenfield ? WIGLAN_PPDU_GREENFIELD : WIGLAN_PPDU_SINGLE_USER;
	m->aggregated = aggregated;
	m->mimo = more_streams ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
	m->space_time_streams = more_streams ? m->streams + more_streams : 0;
	ppdu_for_one_user(p);
	if (ppdu_fault(p))
		p->skipped = WIGLAN_SKIP_FORMAT;
	else if (p->psdu_bytes)
		data_field_fit(p);
	return true;
}
