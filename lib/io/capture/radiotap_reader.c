// SPDX-License-Identifier: GPL-2.0
/* Reading how a frame is to be sent. What a header does not say is known is taken as zero. */
#include "base/fields.h"
#include "base/util.h"
#include "io/capture/radiotap.h"
#include "io/capture/radiotap_fields.h"

static bool has(const uint8_t *bitmap, enum field field)
{
	return bitmap[field / 8] >> field % 8 & 1;
}

static void read_mcs(const uint8_t *field, struct radiotap *h)
{
	unsigned int known = field[0], flags = field[1];
	unsigned int width = known & MCS_KNOWN_WIDTH ? flags & MCS_WIDTH : 0;

	if (!(known & MCS_KNOWN_INDEX))
		return;
	h->format = RADIOTAP_HT;
	h->mcs = field[2];
	h->width_mhz = width == 1 ? 40 : 20;
	h->side = (width == 3) - (width == 2);
	h->short_guard = known & flags & MCS_SHORT_GUARD;
	h->greenfield = known & flags & MCS_GREENFIELD;
	h->ldpc = known & flags & MCS_LDPC;
	h->stbc_streams = known & MCS_KNOWN_STBC ? out_of(MCS_STBC, flags) : 0;
}

/* Each width has a code, followed by those of its halves, its quarters and its eighths. */
static void read_vht_width(unsigned int code, struct radiotap *h)
{
	unsigned int parts = 1;

	while (code >= 2 * parts - 1 && parts < 8) {
		code -= 2 * parts - 1;
		parts *= 2;
	}
	h->width_mhz = MAX(20 * parts >> ilogb(code + 1), 20);
	h->side = (code == 2) - (code == 1);
}

static void read_vht(const uint8_t *field, struct radiotap *h)
{
	unsigned int known = get_le16(field), flags = known & field[2];

	h->format = RADIOTAP_VHT;
	h->mcs = field[4] >> 4;
	h->streams = MAX(field[4] & 0xf, 1);
	h->stbc_streams = flags & VHT_STBC ? h->streams : 0;
	h->short_guard = flags & VHT_SHORT_GUARD;
	h->ldpc = field[8] & 1;
	read_vht_width(known & VHT_KNOWN_WIDTH ? field[3] & 0x1f : 0, h);
}

static void read_he(const uint8_t *field, struct radiotap *h)
{
	static const unsigned int units[] = { 26, 52, 106, 242, 484, 996, 1992 };
	unsigned int known = get_le16(field), third = get_le16(field + 4),
		     fifth = get_le16(field + 8);
	unsigned int spread = MAX(out_of(HE6_STREAMS, get_le16(field + 10)), 1);
	unsigned int width = known & HE1_WIDTH ? out_of(HE5_WIDTH, fifth) : 0;
	struct radiotap_he *he = &h->he;

	h->format = RADIOTAP_HE;
	he->format = out_of(HE1_FORMAT, known);
	he->bss_color = known & HE1_COLOR ? out_of(HE3_COLOR, third) : 0;
	he->dcm = known & HE1_DCM && third & HE3_DCM;
	h->mcs = known & HE1_MCS ? out_of(HE3_MCS, third) : 0;
	h->ldpc = known & HE1_LDPC && third & HE3_LDPC;
	h->streams = known & HE1_STBC && third & HE3_STBC ? DIV_ROUND_UP(spread, 2) : spread;
	h->stbc_streams = known & HE1_STBC && third & HE3_STBC ? h->streams : 0;
	if (get_le16(field + 2) & HE2_GUARD)
		he->guard_ns = 800 << out_of(HE5_GUARD, fifth);
	he->ltf_size = 1u << out_of(HE5_LTF_SIZE, fifth) >> 1;

	if (width >= HE_SMALLEST_UNIT) {
		he->unit_tones = units[MIN(width - HE_SMALLEST_UNIT, ARRAY_SIZE(units) - 1)];
		width = ilogb(MAX(he->unit_tones / 242, 1));
	}
	h->width_mhz = 20 << width;
}

static void read_field(enum field field, const uint8_t *at, struct radiotap *h)
{
	switch (field) {
	case FLAGS:
		h->has_fcs = *at & FLAG_FCS;
		h->bad_fcs = *at & FLAG_BAD_FCS;
		h->short_preamble = *at & FLAG_SHORT_PREAMBLE;
		break;
	case RATE:
		h->rate_mbps = *at / 2.0;
		break;
	case POWER_DBM:
		h->power_dbm = (int8_t)*at;
		break;
	case MCS:
		read_mcs(at, h);
		break;
	case AMPDU:
		h->aggregated = true;
		h->ampdu_reference = get_le16(at) | (uint32_t)get_le16(at + 2) << 16;
		break;
	case VHT:
		read_vht(at, h);
		break;
	case HE:
		read_he(at, h);
		break;
	default:
		break;
	}
}

size_t radiotap_read(const uint8_t *in, size_t length, struct radiotap *h)
{
	const uint8_t *present = in + 4;
	size_t at = FIXED_BYTES;

	*h = (struct radiotap){ .power_dbm = NAN, .width_mhz = 20 };
	if (length < FIXED_BYTES || in[0] || get_le16(in + 2) < FIXED_BYTES ||
	    get_le16(in + 2) > length)
		return 0;
	length = get_le16(in + 2);
	while (at <= length && has(in + at - 4, MORE_BITMAPS))
		at += 4;

	for (enum field field = TSFT; field <= HE; field++) {
		if (!has(present, field))
			continue;
		at = roundup(at, shapes[field].alignment);
		if (at + shapes[field].size > length)
			return 0;
		read_field(field, in + at, h);
		at += shapes[field].size;
	}
	return at <= length ? length : 0;
}
