// SPDX-License-Identifier: GPL-2.0
/*
 * Lists the 802.11 packets in a cs16 recording at 20 MS/s, read from standard input.
 *
 *	cc decode.c -o decode $(pkg-config --cflags --libs wiglan)
 */
#include <stdio.h>
#include <string.h>

#include <wiglan/phy.h>

#define ROOM (1 << 20) /* samples: more than the longest burst */

int main(void)
{
	static int16_t window[ROOM][2];
	struct wiglan_samples in = { window, 0, 1, WIGLAN_CS16 };
	struct wiglan_error err;
	struct wiglan_rx *rx =
		wiglan_rx_create(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11N, 1 }, &err);
	size_t passed = 0;
	bool more = true;

	if (!rx) {
		fprintf(stderr, "%s\n", err.text);
		return 1;
	}
	while (more) {
		struct wiglan_burst burst;
		size_t position = 0;

		in.count += fread(window + in.count, sizeof(*window), ROOM - in.count, stdin);
		more = in.count == ROOM;
		while (wiglan_rx_next(rx, &in, more, &position, &burst) > 0)
			for (size_t i = 0; i < burst.count; i++)
				printf("sample %zu: %zu bytes at %.1f dB, FCS %s\n",
				       passed + burst.start_sample, burst.packets[i].length,
				       burst.snr_db, burst.packets[i].fcs_ok ? "ok" : "bad");

		/* What lies beyond the position may be the start of a burst. */
		in.count -= position;
		passed += position;
		memmove(window, window + position, in.count * sizeof(*window));
	}
	wiglan_rx_destroy(rx);
	return 0;
}
