/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A radiotap header is a version, a length and a bitmap of the fields that are present. Those
 * follow in the order of their bits, little-endian, each aligned to its largest member.
 */
#ifndef IO_CAPTURE_RADIOTAP_FIELDS_H
#define IO_CAPTURE_RADIOTAP_FIELDS_H

#include <stdint.h>

#define FIXED_BYTES 8

enum field {
	TSFT,
	FLAGS,
	RATE,
	CHANNEL,
	SIGNAL_DBM = 5,
	NOISE_DBM,
	POWER_DBM = 10,
	MCS = 19,
	AMPDU,
	VHT,
	HE = 23,
	HE_MU,
	MORE_BITMAPS = 31,
};

static const struct {
	uint8_t size, alignment;
} shapes[HE_MU + 1] = {
	{ 8, 8 },  { 1, 1 },  { 1, 1 },	 { 4, 2 },  { 2, 2 }, { 1, 1 }, { 1, 1 },
	{ 2, 2 },  { 2, 2 },  { 2, 2 },	 { 1, 1 },  { 1, 1 }, { 1, 1 }, { 1, 1 },
	{ 2, 2 },  { 2, 2 },  { 1, 1 },	 { 1, 1 },  { 8, 4 }, { 3, 1 }, { 8, 4 },
	{ 12, 2 }, { 12, 8 }, { 12, 2 }, { 12, 2 },
};

enum {
	FLAG_SHORT_PREAMBLE = 0x02,
	FLAG_FCS = 0x10,
	FLAG_BAD_FCS = 0x40,
};

enum {
	CHANNEL_CCK = 0x20,
	CHANNEL_OFDM = 0x40,
	CHANNEL_2GHZ = 0x80,
	CHANNEL_5GHZ = 0x100,
	CHANNEL_HALF = 0x4000,
	CHANNEL_QUARTER = 0x8000,
};

/* The MCS field has a byte that says which flags are known, the flags, and the index. */
enum {
	MCS_KNOWN_WIDTH = 0x01,
	MCS_KNOWN_INDEX = 0x02,
	MCS_KNOWN_STBC = 0x20,
	MCS_KNOWN_ALL = 0x7f,
	MCS_WIDTH = 0x03,	/* 20, 40, 20L or 20U */
	MCS_SHORT_GUARD = 0x04, /* these three are known by the same bit */
	MCS_GREENFIELD = 0x08,
	MCS_LDPC = 0x10,
	MCS_STBC = 0x60,
};

/* The A-MPDU field has the reference, and then these. */
enum {
	AMPDU_KNOWN_LAST = 0x04,
	AMPDU_LAST = 0x08,
};

/* The VHT field: what is known, flags, width, four users' MCSs, their codes, group and AID. */
enum {
	VHT_STBC = 0x01, /* each flag is known by the same bit */
	VHT_NO_TXOP_SLEEP = 0x02,
	VHT_SHORT_GUARD = 0x04,
	VHT_AMBIGUOUS = 0x08,
	VHT_LDPC_EXTRA = 0x10,
	VHT_BEAMFORMED = 0x20,
	VHT_KNOWN_WIDTH = 0x40,
	VHT_KNOWN_ALL = 0x1ff,
};

/* The HE field has six words, which these masks name. The first two say what is known. */
enum {
	HE1_FORMAT = 0x0003,
	HE1_COLOR = 0x0004,
	HE1_BEAM_CHANGE = 0x0008,
	HE1_MCS = 0x0020,
	HE1_DCM = 0x0040,
	HE1_LDPC = 0x0080,
	HE1_STBC = 0x0200,
	HE1_STATION = 0x0800,
	HE1_WIDTH = 0x4000,
	HE1_ALWAYS = 0xc7f4,

	HE2_GUARD = 0x0002,
	HE2_ALWAYS = 0x007e,
	HE2_UNIT_INDEX = 0x3f00,
	HE2_KNOWN_INDEX = 0x4000,

	HE3_COLOR = 0x003f,
	HE3_BEAM_CHANGE = 0x0040,
	HE3_UPLINK = 0x0080,
	HE3_MCS = 0x0f00,
	HE3_DCM = 0x1000,
	HE3_LDPC = 0x2000,
	HE3_LDPC_EXTRA = 0x4000,
	HE3_STBC = 0x8000,

	HE4_SPATIAL_REUSE = 0x000f,
	HE4_STATION = 0x7ff0,

	HE5_WIDTH = 0x000f, /* from 20 MHz up, and then from HE_SMALLEST_UNIT up */
	HE5_GUARD = 0x0030,
	HE5_LTF_SIZE = 0x00c0,
	HE5_LTF_SYMBOLS = 0x0700,
	HE5_PADDING = 0x3000,
	HE5_BEAMFORMED = 0x4000,
	HE5_AMBIGUOUS = 0x8000,

	HE6_STREAMS = 0x000f,
	HE6_TXOP = 0x7f00,
};

#define HE_SMALLEST_UNIT 4u

/* The first two words of the HE-MU field. */
enum {
	MU1_SIG_B_MCS = 0x000f,
	MU1_SIG_B_DCM = 0x0020,
	MU1_KNOWN_BOTH = 0x0050,
	MU2_WIDTH = 0x0003,
	MU2_KNOWN_WIDTH = 0x0004,
};

/* Between a value and the bits of a @mask. */
static inline unsigned int into(unsigned int mask, unsigned int value)
{
	return value << __builtin_ctz(mask) & mask;
}

static inline unsigned int out_of(unsigned int mask, unsigned int word)
{
	return (word & mask) >> __builtin_ctz(mask);
}

#endif
