// SPDX-License-Identifier: GPL-2.0
/* Writing the radiotap header of a frame that has been received. */
#include <string.h>

#include "base/fields.h"
#include "base/util.h"
#include "io/capture/radiotap.h"
#include "io/capture/radiotap_fields.h"

/* Makes room for a field, which must come after those so far. */
static uint8_t *add(uint8_t *header, enum field field)
{
	size_t at = roundup(get_le16(header + 2), shapes[field].alignment);

	header[4 + field / 8] |= 1 << field % 8;
	put_le16(header + 2, at + shapes[field].size);
	return header + at;
}

static void put(uint8_t *header, enum field field, uint64_t value)
{
	uint8_t *at = add(header, field);

	for (size_t i = 0; i < shapes[field].size; i++)
		at[i] = (uint8_t)(value >> 8 * i);
}

static uint64_t channel_field(const struct radiotap *h)
{
	uint64_t flags = h->dsss ? CHANNEL_CCK : CHANNEL_OFDM;

	flags |= h->freq_mhz < 3000 ? CHANNEL_2GHZ : CHANNEL_5GHZ;
	flags |= h->clock_mhz == 10 ? CHANNEL_HALF : h->clock_mhz == 5 ? CHANNEL_QUARTER : 0;
	return flags << 16 | lrint(h->freq_mhz);
}

static uint64_t level_field(double dbm)
{
	return lrint(fmin(fmax(dbm, INT8_MIN), INT8_MAX));
}

static uint64_t mcs_field(const struct radiotap *h)
{
	unsigned int flags = into(MCS_WIDTH, h->width_mhz == 40) |
			     into(MCS_SHORT_GUARD, h->short_guard) |
			     into(MCS_GREENFIELD, h->greenfield) | into(MCS_LDPC, h->ldpc) |
			     into(MCS_STBC, h->stbc_streams);

	return MCS_KNOWN_ALL | flags << 8 | h->mcs << 16;
}

static uint64_t ampdu_field(const struct radiotap *h)
{
	return h->ampdu_reference |
	       (uint64_t)(AMPDU_KNOWN_LAST | into(AMPDU_LAST, h->last_in_ampdu)) << 32;
}

static unsigned int width_code(const struct radiotap *h)
{
	return __builtin_ctz(h->width_mhz / 20);
}

static void write_vht(uint8_t *field, const struct radiotap *h)
{
	static const uint8_t widths[] = { 0, 1, 4, 11 };

	put_le16(field, VHT_KNOWN_ALL);
	field[2] = into(VHT_STBC, h->stbc_streams > 0) | into(VHT_NO_TXOP_SLEEP, h->no_txop_sleep) |
		   into(VHT_SHORT_GUARD, h->short_guard) | into(VHT_AMBIGUOUS, h->ambiguous) |
		   into(VHT_LDPC_EXTRA, h->ldpc_extra) | into(VHT_BEAMFORMED, h->beamformed);
	field[3] = widths[width_code(h)];
	field[4] = h->mcs << 4 | h->streams;
	field[8] = h->ldpc;
	field[9] = h->group_id;
	put_le16(field + 10, h->partial_aid);
}

static void write_he(uint8_t *field, const struct radiotap *h)
{
	const struct radiotap_he *he = &h->he;
	unsigned int width =
		he->unit_tones ? HE_SMALLEST_UNIT + ilogb(he->unit_tones / 26.0) : width_code(h);
	unsigned int words[] = {
		he->format | HE1_ALWAYS |
			(he->format == RADIOTAP_HE_MULTI_USER ? HE1_STATION : HE1_BEAM_CHANGE),
		HE2_ALWAYS | into(HE2_UNIT_INDEX, he->unit_index) |
			into(HE2_KNOWN_INDEX, he->unit_tones > 0),
		into(HE3_COLOR, he->bss_color) | into(HE3_BEAM_CHANGE, he->beam_change) |
			into(HE3_UPLINK, he->uplink) | into(HE3_MCS, h->mcs) |
			into(HE3_DCM, he->dcm) | into(HE3_LDPC, h->ldpc) |
			into(HE3_LDPC_EXTRA, h->ldpc_extra) | into(HE3_STBC, h->stbc_streams > 0),
		into(HE4_SPATIAL_REUSE, he->spatial_reuse) | into(HE4_STATION, he->station_id),
		width | into(HE5_GUARD, he->guard_ns / 1600) |
			into(HE5_LTF_SIZE, he->ltf_size / 2 + 1) |
			into(HE5_LTF_SYMBOLS, he->ltf_symbols / 2) |
			into(HE5_PADDING, he->padding_factor) |
			into(HE5_BEAMFORMED, h->beamformed) | into(HE5_AMBIGUOUS, h->ambiguous),
		into(HE6_STREAMS, h->streams + h->stbc_streams) | into(HE6_TXOP, he->txop),
	};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		put_le16(field + 2 * i, words[i]);
}

static void write_he_mu(uint8_t *field, const struct radiotap *h)
{
	put_le16(field, MU1_KNOWN_BOTH | into(MU1_SIG_B_MCS, h->he.sig_b_mcs) |
				into(MU1_SIG_B_DCM, h->he.sig_b_dcm));
	put_le16(field + 2, MU2_KNOWN_WIDTH | into(MU2_WIDTH, width_code(h)));
}

size_t radiotap_write(uint8_t *out, const struct radiotap *h)
{
	memset(out, 0, RADIOTAP_MAX_BYTES);
	put_le16(out + 2, FIXED_BYTES);
	put(out, TSFT, h->time_us);
	put(out, FLAGS,
	    into(FLAG_SHORT_PREAMBLE, h->short_preamble) | into(FLAG_FCS, h->has_fcs) |
		    into(FLAG_BAD_FCS, h->bad_fcs));
	if (h->format == RADIOTAP_RATE && h->rate_mbps > 0 && 2 * h->rate_mbps <= UINT8_MAX)
		put(out, RATE, lrint(2 * h->rate_mbps));
	if (h->freq_mhz > 0 && h->freq_mhz <= UINT16_MAX)
		put(out, CHANNEL, channel_field(h));
	put(out, SIGNAL_DBM, level_field(h->signal_dbm));
	put(out, NOISE_DBM, level_field(h->noise_dbm));
	if (h->format == RADIOTAP_HT)
		put(out, MCS, mcs_field(h));
	if (h->aggregated)
		put(out, AMPDU, ampdu_field(h));
	if (h->format == RADIOTAP_VHT)
		write_vht(add(out, VHT), h);
	if (h->format == RADIOTAP_HE)
		write_he(add(out, HE), h);
	if (h->format == RADIOTAP_HE && h->he.format == RADIOTAP_HE_MULTI_USER)
		write_he_mu(add(out, HE_MU), h);
	return get_le16(out + 2);
}
