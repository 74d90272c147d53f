// SPDX-License-Identifier: GPL-2.0
/* The codes' thresholds. */
#include "mac/adapt/snr_thresholds.h"
#include "base/util.h"
#include "fec/code.h"

#define OBLONG_DB 0.5f

/*
 * For QPSK, 16-, 64-, 256- and 1024-QAM. Measured with this receiver, on four streams over the
 * channel "flat"; a test holds them to it.
 */
static const float thresholds_db[CODE_COUNT][WIGLAN_MAX_BITS / 2] = {
	[WIGLAN_CONV_1_2] = { 4.3f, 10.2f, 15.1f, 19.6f, 24.8f },
	[WIGLAN_CONV_2_3] = { 5.9f, 12.1f, 17.9f, 23.5f, 28.8f },
	[WIGLAN_CONV_3_4] = { 6.9f, 13.3f, 19.3f, 24.9f, 30.7f },
	[WIGLAN_CONV_5_6] = { 7.8f, 14.4f, 20.6f, 26.5f, 32.5f },
	[WIGLAN_LDPC_1_2] = { 1.8f, 7.2f, 12.7f, 16.7f, 22.2f },
	[WIGLAN_LDPC_2_3] = { 3.8f, 9.7f, 15.0f, 19.9f, 24.9f },
	[WIGLAN_LDPC_3_4] = { 4.8f, 11.0f, 16.5f, 21.8f, 27.2f },
	[WIGLAN_LDPC_5_6] = { 6.0f, 12.4f, 18.2f, 23.9f, 29.5f },
	[WIGLAN_UNCODED] = { 13.3f, 20.6f, 28.4f, 35.7f, 43.3f },
	[WIGLAN_RS_251] = { 11.2f, 18.4f, 25.2f, 32.4f, 38.7f },
	[WIGLAN_RS_247] = { 10.4f, 17.5f, 24.0f, 30.5f, 37.3f },
	[WIGLAN_RS_241] = { 9.7f, 16.8f, 23.1f, 29.4f, 35.9f },
	[WIGLAN_RS_239] = { 9.6f, 16.5f, 22.8f, 29.1f, 35.3f },
	[WIGLAN_RS_223] = { 8.5f, 15.4f, 21.5f, 27.7f, 33.9f },
	[WIGLAN_RS_187] = { 7.3f, 13.9f, 20.0f, 25.9f, 32.1f },
};

/* An odd bit makes one axis that of the next constellation, and so costs half of the step. */
void code_snr_thresholds(enum wiglan_code code, float *thresholds)
{
	thresholds[0] = 0;
	for (size_t bits = 2; bits <= WIGLAN_MAX_BITS; bits += 2) {
		thresholds[bits] = (float)db_to_power(thresholds_db[code][bits / 2 - 1]);
		thresholds[bits - 1] = (thresholds[bits - 2] + thresholds[bits]) / 2;
	}
}

float uniform_threshold_db(enum wiglan_code code, unsigned int bits)
{
	float thresholds[WIGLAN_MAX_BITS + 1];

	code_snr_thresholds(code, thresholds);
	return (float)power_to_db(thresholds[bits]) + (bits > 1 && bits % 2 ? OBLONG_DB : 0);
}

/* Hard decisions go by the mean error rate, which falls as exp(-STEEPNESS snr / need). */
#define STEEPNESS 7

static float by_error_rate(float need, const float *snr, size_t count)
{
	float least = INFINITY, sum = 0;

	for (size_t i = 0; i < count; i++)
		least = MIN(least, snr[i]);
	for (size_t i = 0; i < count; i++)
		sum += expf(-STEEPNESS * (snr[i] - least) / need);
	return least - need * logf(sum / (float)count) / STEEPNESS;
}

/* Soft decisions go by the mean information: log2(1 + snr), levelling off at the bits sent. */
static float by_information(unsigned int bits, const float *snr, size_t count)
{
	float ceiling = 1 / (float)(1 << bits), sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += log2f(1 / (1 + snr[i]) + ceiling);
	return 1 / fmaxf(exp2f(sum / (float)count) - ceiling, 1e-9f) - 1;
}

float effective_snr(enum wiglan_code code, unsigned int bits, const float *snr, size_t count)
{
	float thresholds[WIGLAN_MAX_BITS + 1];

	if (code < WIGLAN_UNCODED)
		return by_information(bits, snr, count);
	code_snr_thresholds(code, thresholds);
	return by_error_rate(thresholds[bits], snr, count);
}
