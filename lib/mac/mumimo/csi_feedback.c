// SPDX-License-Identifier: GPL-2.0
/* Channel feedback on the air. Documentation/mac.md gives the layout. */
#include "mac/mumimo/csi_feedback.h"
#include "base/fields.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "mac/adapt/snr_thresholds.h"

#define SAFE_DB	       7
#define MOST_BITS      8 /* that a grant can name */
#define STEPS_PER_DB   256
#define LOWEST_STEP_DB (-100)

size_t csi_feedback_bytes(const struct ofdm_layout *layout, unsigned int antennas)
{
	return CSI_HEAD_BYTES + 2 * (size_t)antennas * layout->data_count;
}

unsigned int csi_feedback_bits(float snr_db, unsigned int antennas)
{
	unsigned int bits = MOST_BITS;

	while (bits > 1 && uniform_threshold_db(WIGLAN_LDPC_1_2, bits) + SAFE_DB >
				   snr_db + power_to_db(antennas))
		bits--;
	return bits;
}

/* Part @i of a row on a bin, counting each antenna's real and then imaginary part. */
static float over_noise(const struct wiglan_burst *beacon, size_t row, size_t i, size_t bin)
{
	return wiglan_real(beacon->channel, row, 0)[i * beacon->channel->bins + bin] /
	       sqrtf(wiglan_real(beacon->noise, row, row)[bin]);
}

size_t csi_feedback_write(uint8_t *data, const struct ofdm_layout *layout,
			  const struct wiglan_burst *beacon, size_t antenna, int64_t frame)
{
	size_t parts = 2 * (size_t)beacon->channel->columns;
	uint8_t *next = data + CSI_HEAD_BYTES;
	float largest = 0, step;
	unsigned int scale;

	for (size_t n = 0; n < layout->data_count; n++)
		for (size_t i = 0; i < parts; i++)
			largest =
				fmaxf(largest,
				      fabsf(over_noise(beacon, antenna, i, layout->data_bins[n])));
	scale = (unsigned int)ceil(
		CLAMP((2 * power_to_db(largest / INT8_MAX) - LOWEST_STEP_DB) * STEPS_PER_DB, 0,
		      UINT16_MAX));
	step = (float)db_to_amplitude(LOWEST_STEP_DB + (double)scale / STEPS_PER_DB);

	data[0] = MESSAGE_CHANNEL;
	data[1] = (uint8_t)beacon->channel->columns;
	put_le16(data + 2, (uint16_t)frame);
	put_le16(data + 4, scale);
	for (size_t n = 0; n < layout->data_count; n++)
		for (size_t i = 0; i < parts; i++)
			*next++ = (uint8_t)lrintf(fminf(
				fmaxf(over_noise(beacon, antenna, i, layout->data_bins[n]) / step,
				      -INT8_MAX),
				INT8_MAX));
	return next - data;
}

bool csi_feedback_read(const uint8_t *data, size_t length, const struct ofdm_layout *layout,
		       unsigned int antennas, int64_t frame, struct known_channel *channel)
{
	const int8_t *next = (const int8_t *)data + CSI_HEAD_BYTES;
	float step;

	if (length != csi_feedback_bytes(layout, antennas) || data[0] != MESSAGE_CHANNEL ||
	    data[1] != antennas)
		return false;
	channel->frame = frame - (uint16_t)(frame - get_le16(data + 2));
	step = (float)db_to_amplitude(LOWEST_STEP_DB + (double)get_le16(data + 4) / STEPS_PER_DB);
	for (size_t n = 0; n < layout->data_count; n++)
		for (size_t i = 0; i < 2 * (size_t)antennas; i++)
			channel->values[i * layout->bins + layout->data_bins[n]] =
				(float)*next++ * step;
	return true;
}
