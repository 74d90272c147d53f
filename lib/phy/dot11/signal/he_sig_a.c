// SPDX-License-Identifier: GPL-2.0
/* HE-SIG-A: tables 27-18, 27-20 and 27-21 of 802.11ax-2021. And the start of 802.11be's U-SIG. */
#include "fec/code.h"
#include "phy/dot11/signal/he_sig_b.h"
#include "phy/dot11/signal/signal.h"

#define CRC_BITS      4
#define LONGEST_GUARD 3 /* its code */

/* For one user. The last is told by the code before it, with both DCM and STBC set. */
static const struct {
	unsigned int ltf_size, guard_ns;
} guards[] = { { 1, 800 }, { 2, 800 }, { 2, 1600 }, { 4, 3200 }, { 4, 800 } };

static void set_guard(struct wiglan_mode *m, size_t code)
{
	m->ltf_size = guards[code].ltf_size;
	m->guard_ns = guards[code].guard_ns;
}

int he_guard_code(const struct wiglan_mode *m)
{
	for (int code = 0; code < (int)ARRAY_SIZE(guards); code++)
		if (guards[code].ltf_size == m->ltf_size && guards[code].guard_ns == m->guard_ns)
			return code > LONGEST_GUARD && (m->dcm || is_stbc(m)) ? -1 : code;
	return -1;
}

uint64_t he_sig_a_write(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;
	bool escape = he_guard_code(m) > LONGEST_GUARD;
	struct signal_word w = { 0 };

	put_bits(&w, 1, 1); /* not trigger-based */
	put_bits(&w, 1, !p->same_beam);
	put_bits(&w, 1, p->uplink);
	put_bits(&w, 4, wiglan_mcs(m));
	put_bits(&w, 1, m->dcm || escape);
	put_bits(&w, 6, m->bss_color);
	put_bits(&w, 1, 1); /* reserved */
	put_bits(&w, 4, p->spatial_reuse);
	put_bits(&w, 2, m->unit_tones ? 1 : __builtin_ctz(ppdu_subchannels(p)));
	put_bits(&w, 2, escape ? LONGEST_GUARD : he_guard_code(m));
	put_bits(&w, 3, space_time_streams(m) - 1);
	put_bits(&w, 7, p->txop);
	put_bits(&w, 1, code_is_ldpc(m->code));
	put_bits(&w, 1, p->ldpc_extra || !code_is_ldpc(m->code));
	put_bits(&w, 1, is_stbc(m) || escape);
	put_bits(&w, 1, p->beamformed);
	put_bits(&w, 2, p->last_quarters % WHOLE_SYMBOL);
	put_bits(&w, 1, p->ambiguous);
	put_bits(&w, 1, 1); /* reserved */
	put_bits(&w, 1, p->midambles);
	return signal_close(&w, CRC_BITS);
}

static bool read_single_user(struct signal_word *w, bool extended, struct ppdu *p)
{
	unsigned int mcs, width, guard, spread;
	struct wiglan_mode *m = &p->mode;
	bool ldpc, stbc;

	p->same_beam = !take_bits(w, 1);
	p->uplink = take_bits(w, 1);
	mcs = take_bits(w, 4);
	m->dcm = take_bits(w, 1);
	m->bss_color = take_bits(w, 6);
	take_bits(w, 1);
	p->spatial_reuse = take_bits(w, 4);
	width = take_bits(w, 2);
	guard = take_bits(w, 2);
	spread = take_bits(w, 3);
	p->txop = take_bits(w, 7);
	ldpc = take_bits(w, 1);
	p->ldpc_extra = take_bits(w, 1) && ldpc;
	stbc = take_bits(w, 1);
	p->beamformed = take_bits(w, 1);
	p->last_quarters = take_bits(w, 2) ?: WHOLE_SYMBOL;
	p->ambiguous = take_bits(w, 1);
	take_bits(w, 1);
	p->midambles = take_bits(w, 1);

	if (guard == LONGEST_GUARD && m->dcm && stbc) {
		guard++;
		m->dcm = stbc = false;
	}
	set_guard(m, guard);
	mcs_set(m, mcs, ldpc);
	spread = (p->midambles ? spread & 3 : spread) + 1;
	m->mimo = stbc ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
	m->streams = stbc ? spread / 2 : spread;
	m->space_time_streams = stbc ? spread : 0;
	m->ppdu = extended ? WIGLAN_PPDU_EXTENDED_RANGE : WIGLAN_PPDU_SINGLE_USER;
	m->unit_tones = extended && width ? 106 : 0;
	m->width_mhz = SUBCHANNEL_MHZ << (extended ? 0 : width);
	ppdu_for_one_user(p);
	ppdu_count_symbols(p);
	if (p->midambles || (p->symbols && ppdu_fault(p)))
		p->skipped = WIGLAN_SKIP_FORMAT;
	return !extended || width < 2;
}

static bool read_multi_user(struct signal_word *w, struct ppdu *p)
{
	static const unsigned int widths_mhz[] = { 20, 40, 80, 160, 80, 80, 160, 160 };
	struct wiglan_mode *m = &p->mode;
	unsigned int count, trainings;

	m->ppdu = WIGLAN_PPDU_MULTI_USER;
	p->uplink = take_bits(w, 1);
	p->sig_b.mcs = take_bits(w, 3);
	p->sig_b.dcm = take_bits(w, 1);
	m->bss_color = take_bits(w, 6);
	p->spatial_reuse = take_bits(w, 4);
	m->width_mhz = widths_mhz[take_bits(w, 3)]; /* the last four leave some subchannels out */
	count = take_bits(w, 4) + 1;
	if (take_bits(w, 1))
		p->sig_b.full_band_users = count;
	else if (count < HE_SIG_B_UNTOLD)
		p->sig_b.symbols = count;
	set_guard(m, take_bits(w, 2) ?: LONGEST_GUARD + 1);
	p->midambles = take_bits(w, 1);
	p->txop = take_bits(w, 7);
	take_bits(w, 1);
	trainings = take_bits(w, 3);
	p->ldpc_extra = take_bits(w, 1);
	m->mimo = take_bits(w, 1) ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
	p->last_quarters = take_bits(w, 2) ?: WHOLE_SYMBOL;
	p->ambiguous = take_bits(w, 1);

	p->trainings = MAX(2 * trainings, 1);
	if (p->midambles)
		p->skipped = WIGLAN_SKIP_FORMAT;
	return (p->midambles || p->trainings <= 8) && p->sig_b.mcs <= HE_SIG_B_HIGHEST_MCS &&
	       !(p->sig_b.dcm && p->sig_b.mcs % 3 == 2);
}

/* Its mode is in the trigger that asked for it. */
static bool read_trigger_based(struct signal_word *w, struct ppdu *p)
{
	p->mode.ppdu = WIGLAN_PPDU_TRIGGER_BASED;
	p->mode.bss_color = take_bits(w, 6);
	take_bits(w, 17); /* spatial reuse, and a reserved bit */
	p->mode.width_mhz = SUBCHANNEL_MHZ << take_bits(w, 2);
	p->skipped = WIGLAN_SKIP_FORMAT;
	return true;
}

/* These fields are to be the same in every later version. */
static bool read_universal(struct signal_word *w, struct ppdu *p)
{
	unsigned int version = take_bits(w, 3), width = take_bits(w, 3);

	p->mode.ppdu = WIGLAN_PPDU_11BE;
	p->mode.width_mhz = SUBCHANNEL_MHZ << MIN(width, 4);
	p->uplink = take_bits(w, 1);
	p->mode.bss_color = take_bits(w, 6);
	p->skipped = WIGLAN_SKIP_FORMAT;
	return version == 0 && width <= 5;
}

bool he_sig_a_read(uint64_t bits, bool repeated, struct ppdu *p)
{
	struct signal_word w = { bits };

	if (!signal_is_intact(bits, HE_SIG_A_BITS - CRC_BITS, CRC_BITS))
		return false;
	p->waveform = WIGLAN_WAVEFORM_11AX;
	p->mode = (struct wiglan_mode){ .aggregated = true };
	switch (p->legacy_length % 3) {
	case 0:
		return read_universal(&w, p);
	case 1:
		return take_bits(&w, 1) ? read_single_user(&w, false, p) :
					  read_trigger_based(&w, p);
	default:
		if (!repeated)
			return read_multi_user(&w, p);
		return take_bits(&w, 1) && read_single_user(&w, true, p);
	}
}
