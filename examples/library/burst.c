// SPDX-License-Identifier: GPL-2.0
/*
 * Sends a burst of four streams through a channel that mixes the antennas and has an echo.
 *
 *	cc burst.c -o burst $(pkg-config --cflags --libs wiglan)
 */
#include <complex.h>
#include <stdio.h>

#include <wiglan/phy.h>

#define ANTENNAS 4
#define SAMPLES	 8192
#define ECHO	 5 /* samples */

static float complex sent[SAMPLES][ANTENNAS], heard[SAMPLES][ANTENNAS];

static void pass_through_channel(void)
{
	for (size_t n = ECHO; n < SAMPLES; n++)
		for (size_t a = 0; a < ANTENNAS; a++)
			heard[n][a] = 0.5f * sent[n][a] + 0.3f * I * sent[n][(a + 1) % ANTENNAS] -
				      0.1f * sent[n - ECHO][(a + 2) % ANTENNAS];
}

int main(void)
{
	static const char text[] = "Four streams at once";
	const struct wiglan_phy_config config = { WIGLAN_WAVEFORM_WIGLAN, ANTENNAS };
	const struct wiglan_mode mode = { .streams = 4, .bits = 6, .code = WIGLAN_LDPC_3_4 };
	const struct wiglan_packet packet = { (const uint8_t *)text, sizeof(text) };
	struct wiglan_samples out = { sent + 100, SAMPLES - 100, ANTENNAS, WIGLAN_CF32 };
	struct wiglan_samples in = { heard, SAMPLES, ANTENNAS, WIGLAN_CF32 };
	struct wiglan_error err = { "the burst did not arrive" };
	struct wiglan_tx *tx = wiglan_tx_create(&config, &err);
	struct wiglan_rx *rx = wiglan_rx_create(&config, &err);
	struct wiglan_burst burst;
	size_t position = 0;
	bool arrived = false;

	if (tx && rx && wiglan_tx_burst(tx, &mode, &packet, 1, &out, &err) > 0) {
		pass_through_channel();
		arrived = wiglan_rx_next(rx, &in, false, &position, &burst) > 0 && burst.count &&
			  burst.packets->fcs_ok;
	}
	if (arrived)
		printf("%u streams: %s\n", burst.mode.streams, (const char *)burst.packets->data);
	else
		fprintf(stderr, "%s\n", err.text);
	wiglan_tx_destroy(tx);
	wiglan_rx_destroy(rx);
	return !arrived;
}
