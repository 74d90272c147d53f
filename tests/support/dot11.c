// SPDX-License-Identifier: GPL-2.0
/* Sending and receiving in the tests of 802.11. */
#include "support/dot11.h"
#include "phy/dot11/ppdu.h"

struct wiglan_samples dot11_transmit(enum wiglan_waveform waveform, const struct wiglan_mode *mode,
				     const struct wiglan_packet *packets, size_t count)
{
	struct wiglan_samples out = { .channels = space_time_streams(mode), .format = WIGLAN_CF32 };
	struct wiglan_phy_config config = { waveform, out.channels, .width_mhz = mode->width_mhz };
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);
	struct wiglan_error err;
	ssize_t samples = wiglan_tx_samples(tx, mode, packets, count, &err);

	if (samples < 0)
		fail_msg("%s", err.text);
	out.count = samples;
	out.data = calloc(out.count * out.channels, sizeof(cf32));
	assert_int_equal(wiglan_tx_burst(tx, mode, packets, count, &out, NULL), samples);
	wiglan_tx_destroy(tx);
	return out;
}

struct wiglan_samples through_channel(const struct wiglan_samples *in, struct echoing_channel c)
{
	static const float sizes[] = { 0.85f, 0.5f, 0.2f };
	size_t count = in->count + 2L * CHANNEL_MARGIN, all = count * c.antennas;
	cf32 *heard = calloc(all, sizeof(*heard));
	const cf32 *sent = in->data;
	double power = 0;

	for (size_t i = 0; i < in->count * in->channels; i++)
		power += norm(sent[i]) / (double)in->count;
	for (size_t path = 0; path < (size_t)c.antennas * in->channels * ARRAY_SIZE(sizes);
	     path++) {
		size_t to = path % c.antennas, from = path / c.antennas % in->channels;
		size_t tap = path / c.antennas / in->channels;
		size_t delay = CHANNEL_MARGIN + tap * c.width_mhz / SUBCHANNEL_MHZ;
		cf32 gain = sizes[tap] * random_gaussian(&c.seed);

		for (size_t n = 0; n < in->count; n++)
			heard[(n + delay) * c.antennas + to] +=
				gain * sent[n * in->channels + from];
	}
	for (size_t n = 0; n < count; n++) {
		cf32 carrier = phasor(TAU * 0.1 / c.width_mhz * (double)n);

		for (size_t a = 0; a < c.antennas; a++)
			heard[n * c.antennas + a] *= carrier;
	}
	dsp.noise_add(heard, (float)sqrt(power * db_to_power(-c.snr_db)),
		      (uint32_t)random_next(&c.seed), 0, all);
	return (struct wiglan_samples){ heard, count, c.antennas, WIGLAN_CF32 };
}

struct wiglan_rx *dot11_receiver(unsigned int antennas, unsigned int width_mhz)
{
	static struct wiglan_rx *receivers[WIGLAN_MAX_ANTENNAS + 1][MAX_SUBCHANNELS + 1];
	struct wiglan_phy_config config = { WIGLAN_WAVEFORM_11A, antennas, .width_mhz = width_mhz };
	struct wiglan_rx **rx = &receivers[antennas][width_mhz / SUBCHANNEL_MHZ];

	*rx = *rx ?: wiglan_rx_create(&config, NULL);
	*wiglan_rx_stats(*rx) = (struct wiglan_rx_stats){ 0 };
	return *rx;
}

struct wiglan_burst first_burst(struct wiglan_rx *rx, const struct wiglan_samples *samples)
{
	struct wiglan_burst burst;
	size_t position = 0;

	assert_int_equal(wiglan_rx_next(rx, samples, false, &position, &burst), 1);
	return burst;
}
