// SPDX-License-Identifier: GPL-2.0
/* Clauses 16.3.7, 17.3.9, 19.3.18 and 21.3.17 of 802.11-2020, and 27.3.19 of 802.11ax-2021. */
#include <stdlib.h>

#include "dsp/spectrum.h"
#include "fec/code.h"
#include "measure/limits.h"

#define DSSS_PEAK_EVM	  0.35
#define HIGHEST_2_4_GHZ	  2484e6
#define HIGHEST_5_GHZ	  5925e6
#define HIGHEST_6_GHZ	  7125e6
#define LEGACY_LEAKAGE_DB (-15)

const char *const test_names[TEST_COUNT] = { "evm", "cfo", "clock", "leakage", "flatness", "mask" };

static bool is_at_2_4_ghz(const struct measurement *m)
{
	return m->freq_hz && m->freq_hz < 3e9;
}

/* In every format the limit goes by the bits of data on a tone, which DCM halves. */
static double evm_limit_db(const struct wiglan_mode *mode)
{
	static const struct {
		float bits, db;
	} limits[] = { { 0.5f, -5 }, { 0.75f, -8 }, { 1, -10 },	       { 1.5f, -13 },
		       { 2, -16 },   { 3, -19 },    { 4, -22 },	       { 4.5f, -25 },
		       { 5, -27 },   { 6, -30 },    { 20.0f / 3, -32 } };
	float bits = (float)mode->bits * code_rate(mode->code) / (float)(1 + mode->dcm);

	for (size_t i = 0; i < ARRAY_SIZE(limits); i++)
		if (bits < limits[i].bits + 0.01f)
			return limits[i].db;
	return -35;
}

/* 802.11ac allows the carrier the power of one tone, and so does a duplicate of its widths. */
static double leakage_limit_db(const struct measurement *m)
{
	static const int vht_tones[] = { 56, 114, 242, 484 };
	unsigned int subchannels = MAX(m->mode.width_mhz / 20, 1);

	if (m->waveform == WIGLAN_WAVEFORM_11AX)
		return -32;
	if (m->waveform == WIGLAN_WAVEFORM_11AC)
		return -power_to_db(vht_tones[__builtin_ctz(subchannels)]);
	if (subchannels > 2)
		return -power_to_db(52 * subchannels);
	return subchannels == 2 ? -20 : LEGACY_LEAKAGE_DB;
}

struct limits limits_of(const struct measurement *m)
{
	bool dsss = m->waveform == WIGLAN_WAVEFORM_11B;
	bool only_5_ghz = m->waveform == WIGLAN_WAVEFORM_11AC || m->mode.width_mhz > 40;
	double highest_hz = m->waveform == WIGLAN_WAVEFORM_11AX ? HIGHEST_6_GHZ : HIGHEST_5_GHZ;
	double ppm = dsss || is_at_2_4_ghz(m) || (!m->freq_hz && !only_5_ghz) ? 25 : 20;
	double cfo_hz = m->freq_hz ? 1e-6 * ppm * m->freq_hz :
			dsss	   ? 1e-6 * ppm * HIGHEST_2_4_GHZ :
				     20e-6 * highest_hz;

	return (struct limits){ dsss ? 20 * log10(DSSS_PEAK_EVM) : evm_limit_db(&m->mode), cfo_hz,
				ppm, leakage_limit_db(m) };
}

/* The corners are in MHz of a channel at the usual clock. A slower clock scales them. */
static double ofdm_mask_db(const struct measurement *m, double offset_hz)
{
	double width = MAX(m->mode.width_mhz, 20), mhz = fabs(offset_hz) * width / m->width_hz;
	bool he = m->waveform == WIGLAN_WAVEFORM_11AX;
	const double corners[] = { width / 2 - (!he	   ? 1 :
						width > 20 ? 0.5 :
							     0.25),
				   width / 2 + (he ? 0.5 : 1), width, 1.5 * width };
	const double falls_db[] = { 20, 8,
				    m->waveform == WIGLAN_WAVEFORM_11N && is_at_2_4_ghz(m) ? 17 :
											     12 };
	double db = 0;

	for (size_t i = 0; i < ARRAY_SIZE(falls_db); i++)
		db -= falls_db[i] * CLAMP((mhz - corners[i]) / (corners[i + 1] - corners[i]), 0, 1);
	return db;
}

double limit_mask_db(const struct measurement *m, double offset_hz)
{
	double widths = fabs(offset_hz) / m->width_hz;

	if (m->waveform == WIGLAN_WAVEFORM_11B)
		return widths > 1 ? -50 : widths > 0.5 ? -30 : 0;
	return is_dot11(m->waveform) ? ofdm_mask_db(m, offset_hz) : spectrum_mask_db(widths);
}

bool limit_is_inner_tone(const struct measurement *m, int frequency)
{
	/* By width: the lowest and the highest, before 802.11ax and in it. */
	static const int inner[2][4][2] = { { { 1, 16 }, { 2, 42 }, { 2, 84 }, { 44, 172 } },
					    { { 2, 84 }, { 3, 168 }, { 3, 344 }, { 166, 696 } } };
	const int *range;

	if (!is_dot11(m->waveform))
		return 3 * abs(frequency) <= (int)m->bins;
	range = inner[m->waveform == WIGLAN_WAVEFORM_11AX]
		     [__builtin_ctz(MAX(m->mode.width_mhz / 20, 1))];
	return abs(frequency) >= range[0] && abs(frequency) <= range[1];
}

double limit_flatness_below_db(const struct measurement *m, int frequency)
{
	return limit_is_inner_tone(m, frequency) ? -4 : -6;
}

double limit_evm_margin_db(const struct measurement *m)
{
	return limits_of(m).evm_db -
	       (m->waveform == WIGLAN_WAVEFORM_11B ? m->evm_peak_db : m->evm_db);
}

unsigned int limits_failed(const struct measurement *m)
{
	struct limits limits = limits_of(m);

	return !(limit_evm_margin_db(m) >= 0) << TEST_EVM |
	       (fabs(m->cfo_hz) > limits.cfo_hz) << TEST_CFO |
	       (fabs(m->clock_ppm) > limits.clock_ppm) << TEST_CLOCK |
	       (m->leakage_db > limits.leakage_db) << TEST_LEAKAGE |
	       (m->flatness_margin_db < 0) << TEST_FLATNESS | (m->mask_margin_db < 0) << TEST_MASK;
}
