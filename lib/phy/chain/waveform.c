// SPDX-License-Identifier: GPL-2.0
/* The bookkeeping that every waveform's receiver does. */
#include "phy/chain/waveform.h"

void rx_begin_burst(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	*burst = (struct wiglan_burst){ .waveform = rx->config.waveform,
					.room_for_mode = { 0 },
					.packets = rx->packets };
	rx->details = (struct burst_details){ 0 };
}

bool burst_is_whole(const struct wiglan_burst *burst)
{
	for (size_t i = 0; i < burst->count; i++)
		if (!burst->packets[i].fcs_ok)
			return false;
	return burst->count && !burst->unframed;
}

void rx_count_burst(struct wiglan_rx_stats *stats, const struct wiglan_burst *burst)
{
	stats->unsupported += burst->skipped != WIGLAN_SKIP_NONE;
	if (burst->skipped)
		return;
	stats->bursts++;
	stats->cut_off += burst->cut_off;
	stats->packets_bad += burst->cut_off ? 0 : burst->unframed;
	for (size_t i = 0; i < burst->count; i++) {
		stats->packets_ok += burst->packets[i].fcs_ok;
		stats->packets_bad += !burst->packets[i].fcs_ok;
	}
}

void rx_account(struct wiglan_rx *rx, enum rx_outcome outcome, const struct wiglan_burst *burst)
{
	struct wiglan_rx_stats *stats = &rx->stats;

	stats->detections++;
	stats->sync_failed += outcome == RX_NO_SYNC;
	stats->headers_bad += outcome == RX_BAD_HEADER;
	stats->unsupported += outcome == RX_UNSUPPORTED;
	stats->cut_off += outcome == RX_SHORT;
	if (outcome == RX_BURST)
		rx_count_burst(stats, burst);
}
