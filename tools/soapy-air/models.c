// SPDX-License-Identifier: GPL-2.0
#include "soapy-air/models.h"

/* In each, the transmitter comes first. The delays are only of the right order. */
#define ANY_BAND 0, 1e10

/* clang-format off */
#define LIME \
	.driver = "FX3", .channels = 2, .highest_hz = 3.8e9, .mtu = 1020, \
	.paths = { \
		{ { { "BAND1", 0, 1.95e9 }, { "BAND2", 1.95e9, 3.8e9 } }, \
		  { { "PAD", 0, 52, 1, 1, 0 }, { "IAMP", -12, 12, 1, 1, 0 } } }, \
		{ { { "LNAL", 0, 0.9e9 }, { "LNAH", 1.7e9, 3.8e9 }, { "LNAW", 0.7e9, 1.7e9 } }, \
		  { { "TIA", 0, 12, 0, 1, 0 }, { "LNA", 0, 30, 0, 1, 0 }, \
		    { "PGA", -12, 19, 0, 1, 0 } } }, \
	}, \
	.timestamps = true, .delay = 80, .pads = true, .idle_underflows = true

const struct model models[] = {
	{
		"b210", "b200", .channels = 2, .highest_hz = 6e9, .mtu = 2044,
		.paths = {
			{ { { "TX/RX", ANY_BAND } }, { { "PGA", 0, 89.75, 0.25, 1, 0 } } },
			{ { { "RX2" }, { "TX/RX", ANY_BAND } }, { { "PGA", 0, 76, 0, 1, 0 } } },
		},
		.first_master_clock_hz = 16e6, .widest_listed_filter_hz = 56e6, .phase_jumps = true,
		.timestamps = true, .buffered = 32704, .delay = 135,
	}, {
		"bladerf", "bladeRF", .channels = 2, .highest_hz = 6e9, .mtu = 4096,
		.paths = {
			{ { { "TX", ANY_BAND } }, { { "dsa", -89.75, 0, 1, 1, -30 } } },
			{ { { "RX", ANY_BAND } }, { { "full", -4, 71, 0, 1, 30 } } },
		},
		.widest_listed_filter_hz = 56e6, .phase_jumps = true,
		.timestamps = true, .asked_for_stamps = true, .delay = 27, .pads = true,
	}, {
		"limesdr", LIME,
	}, {
		"limesuiteng", LIME, .underflows_stay = true,
	}, {
		"m2sdr", "LiteX-M2SDR", .channels = 2, .highest_hz = 6e9, .mtu = 1022,
		.paths = {
			{ { { "A", ANY_BAND } }, { { "ATT", 0, 89, 1, -1, 0 } } },
			{ { { "A_BALANCED", ANY_BAND } }, { { "PGA", 0, 76, 0, 1, 0 } } },
		},
		.widest_listed_filter_hz = 56e6, .phase_jumps = true,
		.timestamps = true, .straddles = true, .delay = 3000, .pads = true, .slips = true,
	}, {
		"pluto", "PlutoSDR", .channels = 1, .highest_hz = 6e9, .mtu = 4096,
		.paths = {
			{ { { "A", ANY_BAND } }, { { "PGA", 0, 89, 1, 1, 79 } } },
			{ { { "A_BALANCED", ANY_BAND } }, { { "PGA", 0, 73, 1, 1, 0 } } },
		},
		.widest_listed_filter_hz = 10e6,
	}, {
		"hackrf", "HackRF", .channels = 1, .highest_hz = 6e9, .mtu = 131072,
		.paths = {
			{ { { "TX/RX", ANY_BAND } },
			  { { "VGA", 0, 47, 1, 1, 0 }, { "AMP", 0, 14, 14, 11.0 / 14, 0 } } },
			{ { { "TX/RX", ANY_BAND } },
			  { { "LNA", 0, 40, 8, 1, 16 }, { "AMP", 0, 14, 14, 11.0 / 14, 0 },
			    { "VGA", 0, 62, 2, 1, 16 } } },
		},
		.widest_listed_filter_hz = 28e6, .half_duplex = true, .ignores_end = true,
	},
	{ 0 },
};
/* clang-format on */
