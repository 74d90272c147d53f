// SPDX-License-Identifier: GPL-2.0
/* Keeping what reports need of a burst. */
#include "link/quality.h"

void usage_record(struct usage *u, const struct wiglan_mode *mode, unsigned int antennas,
		  const struct ofdm_layout *layout)
{
	u->mode = *mode;
	u->mode.table = NULL;
	u->mode.bits = mode->table ? 0 : mode->bits;
	u->antennas = antennas;
	for (size_t i = 0; i < (size_t)mode->streams * layout->bins; i++) {
		bool data = layout->is_data[i & (layout->bins - 1)];

		u->bits[i] = mode->table ? mode->table->bits[i] : data * mode->bits;
		u->amplitudes[i] = mode->table ? mode->table->amplitudes[i] : (float)data;
	}
}

void quality_record(struct quality *q, struct wiglan_rx *rx, const struct wiglan_burst *burst,
		    const struct ofdm_layout *layout)
{
	const struct wiglan_detector *detector = &wiglan_rx_stages(rx)->detector;

	usage_record(&q->usage, &burst->mode, burst->channel ? burst->channel->columns : 1, layout);
	for (size_t s = 0; detector->assess && s < burst->mode.streams; s++)
		q->evm[s] = detector->assess(detector->context, s, q->sinr + s * layout->bins);
}
