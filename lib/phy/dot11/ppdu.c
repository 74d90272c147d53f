// SPDX-License-Identifier: GPL-2.0
/* The modes that each format allows, and how long its fields last. */
#include "phy/dot11/ppdu.h"
#include "fec/code.h"

#define SLOT	       (DOT11A_PREFIX + DOT11A_BINS) /* 4 us */
#define LEGACY_SLOTS   5			     /* the trainings and L-SIG */
#define BYTES_PER_SLOT 3			     /* at 6 Mb/s */
#define SAMPLE_NS      50

void ppdu_for_one_user(struct ppdu *p)
{
	static const unsigned int whole_band[] = { 242, 484, 996, 1992 };
	unsigned int streams = space_time_streams(&p->mode);

	if (p->waveform != WIGLAN_WAVEFORM_11A)
		p->trainings = streams > 1 ? roundup(streams, 2) : 1;
	if (is_he(p) && p->mode.unit_tones)
		p->ru = (struct resource_unit){ p->mode.unit_tones, 1 };
	else if (is_he(p))
		p->ru = (struct resource_unit){ whole_band[__builtin_ctz(ppdu_subchannels(p))] };
}

static const char *ht_fault(const struct wiglan_mode *m)
{
	unsigned int spread = space_time_streams(m);

	if (wiglan_11n_mcs(m) < 0)
		return "802.11n has no MCS with that mode";
	if (m->width_mhz > 40)
		return "802.11n is 20 or 40 MHz wide";
	if (m->duplicate && m->width_mhz != 40)
		return "MCS 32 is 40 MHz wide";
	if (is_stbc(m) && (m->streams > 2 || spread <= m->streams || spread > 2 * m->streams))
		return "the space-time code takes MCS 0 to 7 on two antennas, or 8 to 15 on three or four";
	return NULL;
}

/* Tables 21-30 to 21-61 leave out the modes whose bits would not divide evenly. */
static const char *vht_fault(const struct wiglan_mode *m)
{
	int mcs = wiglan_mcs(m);

	if (mcs < 0 || mcs > VHT_HIGHEST_MCS)
		return "802.11ac has MCS 0 to 9";
	if (m->width_mhz == 20 && mcs == 9 && m->streams != 3)
		return "at 20 MHz, 802.11ac has MCS 9 only with three streams";
	if (m->streams == 3 && m->width_mhz == 80 && mcs == 6)
		return "at 80 MHz, 802.11ac has no MCS 6 with three streams";
	if (m->streams == 3 && m->width_mhz == 160 && mcs == 9)
		return "at 160 MHz, 802.11ac has no MCS 9 with three streams";
	if (is_stbc(m) && (m->streams > 2 || space_time_streams(m) != 2 * m->streams))
		return "the space-time code takes one stream on two antennas, or two on four";
	return NULL;
}

static const char *he_fault(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;
	bool extended = m->ppdu == WIGLAN_PPDU_EXTENDED_RANGE;
	int mcs = wiglan_mcs(m);

	if (mcs < 0)
		return "802.11ax has MCS 0 to 11";
	if (!code_is_ldpc(m->code) && (p->ru.tones > 242 || mcs > VHT_HIGHEST_MCS))
		return "802.11ax needs LDPC beyond 20 MHz, and for MCS 10 and 11";
	if (is_stbc(m) && (m->streams > 1 || space_time_streams(m) != 2 || m->dcm))
		return "in 802.11ax the space-time code takes one stream on two antennas, without DCM";
	if (m->dcm && (mcs == 2 || mcs > 4 || m->streams > 2))
		return "DCM takes MCS 0, 1, 3 or 4, and one or two streams";
	if (extended && (m->width_mhz != 20 || m->streams > 1 || mcs > 2))
		return "the extended range takes 20 MHz, one stream and MCS 0 to 2";
	if (m->unit_tones && m->ppdu != WIGLAN_PPDU_MULTI_USER &&
	    (m->unit_tones != 106 || !extended || mcs))
		return "only the extended range at MCS 0 can use part of the width, and that is 106 tones";
	return NULL;
}

const char *ppdu_fault(const struct ppdu *p)
{
	if (!p->mode.streams || p->mode.streams > WIGLAN_MAX_ANTENNAS)
		return "there must be 1 to 4 streams";
	switch (p->waveform) {
	case WIGLAN_WAVEFORM_11N:
		return ht_fault(&p->mode);
	case WIGLAN_WAVEFORM_11AC:
		return vht_fault(&p->mode);
	case WIGLAN_WAVEFORM_11AX:
		return he_fault(p);
	default:
		return wiglan_11a_bitrate(&p->mode) ?
			       NULL :
			       "802.11a has no rate with those streams, bits and code";
	}
}

size_t ppdu_guard(const struct ppdu *p)
{
	if (is_he(p))
		return p->mode.guard_ns / SAMPLE_NS;
	return DOT11A_PREFIX >> p->mode.short_guard;
}

size_t ppdu_symbol_time(const struct ppdu *p)
{
	return ppdu_guard(p) + (is_he(p) ? HE_STRETCH * DOT11A_BINS : DOT11A_BINS);
}

size_t ppdu_data_start(const struct ppdu *p)
{
	size_t trainings = p->trainings + p->extension_trainings;
	size_t he_signal = p->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? 4 : 2;

	switch (p->waveform) {
	case WIGLAN_WAVEFORM_11N:
		if (p->mode.ppdu == WIGLAN_PPDU_GREENFIELD)
			return SLOT * (4 + 2 + trainings - 1);
		return SLOT * (LEGACY_SLOTS + 2 + 1 + trainings);
	case WIGLAN_WAVEFORM_11AC:
		return SLOT * (LEGACY_SLOTS + 2 + 1 + trainings + 1);
	case WIGLAN_WAVEFORM_11AX:
		return SLOT * (LEGACY_SLOTS + 1 + he_signal + p->sig_b.symbols + 1) +
		       trainings * (ppdu_guard(p) + (size_t)p->mode.ltf_size * DOT11A_BINS);
	default:
		return (size_t)SLOT * LEGACY_SLOTS;
	}
}

/* A receiver of 802.11a adds a slot for the SERVICE field and the tail. */
size_t ppdu_legacy_end(const struct ppdu *p)
{
	return SLOT * (LEGACY_SLOTS + 1 + DIV_ROUND_UP(p->legacy_length, BYTES_PER_SLOT));
}

/*
 * What the length leaves when it is divided by three tells 802.11ax's kinds apart. The extension is
 * that for a nominal padding of 16 us, the most that a receiver can ask for.
 */
void ppdu_set_legacy_length(struct ppdu *p)
{
	p->extension = is_he(p) ? SLOT * p->last_quarters : 0;
	p->legacy_length = BYTES_PER_SLOT *
			   (DIV_ROUND_UP(ppdu_end(p) + p->extension, SLOT) - LEGACY_SLOTS - 1);
	if (is_he(p))
		p->legacy_length -= p->mode.ppdu == WIGLAN_PPDU_SINGLE_USER ? 2 : 1;
	p->ambiguous = ppdu_legacy_end(p) - ppdu_end(p) >= ppdu_symbol_time(p);
	if (p->waveform == WIGLAN_WAVEFORM_11A)
		p->legacy_length = p->psdu_bytes;
}

void ppdu_count_symbols(struct ppdu *p)
{
	size_t end = ppdu_legacy_end(p), start = MIN(ppdu_data_start(p), end);

	p->symbols = (end - start) / ppdu_symbol_time(p);
	p->symbols -= p->symbols && p->ambiguous;
	p->extension = (end - MIN(ppdu_end(p), end)) / SLOT * SLOT;
}
