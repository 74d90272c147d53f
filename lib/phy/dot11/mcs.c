// SPDX-License-Identifier: GPL-2.0
/* From rates and MCSs to modes, and back. */
#include "phy/dot11/mcs.h"
#include "base/error.h"
#include "base/util.h"
#include "phy/chain/sized.h"

#define HT_MCS_PER_STREAM 8

static const struct rate {
	unsigned int mbps; /* a symbol lasts 4 us, so it carries four times as many data bits */
	unsigned int signal;
	unsigned int bits;
	enum wiglan_code code;
} rates[] = {
	{ 6, 0xb, 1, WIGLAN_CONV_1_2 },	 { 9, 0xf, 1, WIGLAN_CONV_3_4 },
	{ 12, 0xa, 2, WIGLAN_CONV_1_2 }, { 18, 0xe, 2, WIGLAN_CONV_3_4 },
	{ 24, 0x9, 4, WIGLAN_CONV_1_2 }, { 36, 0xd, 4, WIGLAN_CONV_3_4 },
	{ 48, 0x8, 6, WIGLAN_CONV_2_3 }, { 54, 0xc, 6, WIGLAN_CONV_3_4 },
};

static const struct scheme {
	unsigned int bits;
	enum wiglan_code convolutional, ldpc;
} schemes[HE_HIGHEST_MCS + 1] = {
	{ 1, WIGLAN_CONV_1_2, WIGLAN_LDPC_1_2 },  { 2, WIGLAN_CONV_1_2, WIGLAN_LDPC_1_2 },
	{ 2, WIGLAN_CONV_3_4, WIGLAN_LDPC_3_4 },  { 4, WIGLAN_CONV_1_2, WIGLAN_LDPC_1_2 },
	{ 4, WIGLAN_CONV_3_4, WIGLAN_LDPC_3_4 },  { 6, WIGLAN_CONV_2_3, WIGLAN_LDPC_2_3 },
	{ 6, WIGLAN_CONV_3_4, WIGLAN_LDPC_3_4 },  { 6, WIGLAN_CONV_5_6, WIGLAN_LDPC_5_6 },
	{ 8, WIGLAN_CONV_3_4, WIGLAN_LDPC_3_4 },  { 8, WIGLAN_CONV_5_6, WIGLAN_LDPC_5_6 },
	{ 10, WIGLAN_CONV_3_4, WIGLAN_LDPC_3_4 }, { 10, WIGLAN_CONV_5_6, WIGLAN_LDPC_5_6 },
};

unsigned int legacy_rate_code(unsigned int mbps)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		if (rates[i].mbps == mbps)
			return rates[i].signal;
	return 0;
}

unsigned int legacy_rate_mbps(unsigned int code)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		if (rates[i].signal == code)
			return rates[i].mbps;
	return 0;
}

int wiglan_11a_mode_sized(unsigned int bitrate_mbps, struct wiglan_mode *mode, size_t mode_size,
			  struct wiglan_error *err)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (rates[i].mbps == bitrate_mbps) {
			struct wiglan_mode whole = { 1, rates[i].bits, rates[i].code };

			sized_give(mode, mode_size, &whole, sizeof(whole));
			return 0;
		}
	}
	return fail(err, EINVAL, "bitrate is %u; it must be 6, 9, 12, 18, 24, 36, 48 or 54",
		    bitrate_mbps);
}

unsigned int wiglan_11a_bitrate_sized(const struct wiglan_mode *mode, size_t mode_size)
{
	struct wiglan_mode m;

	if (sized_take(&m, sizeof(m), mode, mode_size, NULL) || m.streams != 1 || m.mimo ||
	    m.table || m.papr || m.lengthening || m.short_guard || m.aggregated)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		if (m.bits == rates[i].bits && m.code == rates[i].code)
			return rates[i].mbps;
	return 0;
}

bool mcs_set(struct wiglan_mode *mode, unsigned int mcs, bool ldpc)
{
	if (mcs >= ARRAY_SIZE(schemes))
		return false;
	mode->bits = schemes[mcs].bits;
	mode->code = ldpc ? schemes[mcs].ldpc : schemes[mcs].convolutional;
	return true;
}

int wiglan_mcs_mode_sized(unsigned int mcs, unsigned int streams, bool ldpc,
			  struct wiglan_mode *mode, size_t mode_size, struct wiglan_error *err)
{
	struct wiglan_mode whole = { streams };

	if (!mcs_set(&whole, mcs, ldpc))
		return fail(err, EINVAL, "mcs is %u; it must be 0 to 9 for 11ac, or to 11 for 11ax",
			    mcs);
	if (!streams || streams > WIGLAN_MAX_ANTENNAS)
		return fail(err, EINVAL, "streams is %u; it must be 1 to %d", streams,
			    WIGLAN_MAX_ANTENNAS);
	sized_give(mode, mode_size, &whole, sizeof(whole));
	return 0;
}

int wiglan_mcs_sized(const struct wiglan_mode *mode, size_t mode_size)
{
	struct wiglan_mode whole;

	if (sized_take(&whole, sizeof(whole), mode, mode_size, NULL))
		return -1;
	for (int i = 0; i < (int)ARRAY_SIZE(schemes); i++)
		if (whole.bits == schemes[i].bits &&
		    (whole.code == schemes[i].convolutional || whole.code == schemes[i].ldpc))
			return i;
	return -1;
}

int wiglan_11n_mode_sized(unsigned int mcs, bool ldpc, struct wiglan_mode *mode, size_t mode_size,
			  struct wiglan_error *err)
{
	struct wiglan_mode whole = { mcs % HT_DUPLICATE_MCS / HT_MCS_PER_STREAM + 1,
				     .duplicate = mcs == HT_DUPLICATE_MCS };

	if (mcs > HT_DUPLICATE_MCS)
		return fail(err, EINVAL, "mcs is %u; it must be 0 to %d", mcs, HT_DUPLICATE_MCS);
	mcs_set(&whole, mcs % HT_MCS_PER_STREAM, ldpc);
	sized_give(mode, mode_size, &whole, sizeof(whole));
	return 0;
}

int wiglan_11n_mcs_sized(const struct wiglan_mode *mode, size_t mode_size)
{
	int mcs = wiglan_mcs_sized(mode, mode_size);
	struct wiglan_mode whole;

	if (sized_take(&whole, sizeof(whole), mode, mode_size, NULL) || mcs < 0 ||
	    mcs >= HT_MCS_PER_STREAM || !whole.streams || whole.streams > WIGLAN_MAX_ANTENNAS)
		return -1;
	mcs += ((int)whole.streams - 1) * HT_MCS_PER_STREAM;
	if (whole.duplicate)
		return mcs ? -1 : HT_DUPLICATE_MCS;
	return mcs;
}

size_t mcs_data_bits(enum wiglan_code code, size_t coded_bits)
{
	static const size_t twelfths[] = {
		[WIGLAN_CONV_1_2] = 6,	[WIGLAN_CONV_2_3] = 8,	[WIGLAN_CONV_3_4] = 9,
		[WIGLAN_CONV_5_6] = 10, [WIGLAN_LDPC_1_2] = 6,	[WIGLAN_LDPC_2_3] = 8,
		[WIGLAN_LDPC_3_4] = 9,	[WIGLAN_LDPC_5_6] = 10,
	};

	return coded_bits * twelfths[code] / 12;
}
