// SPDX-License-Identifier: GPL-2.0
/* The answers to "link" and "stats". */
#include "link/report.h"
#include "base/util.h"
#include "io/json.h"

static const char *const state_names[] = {
	[MAC_SEARCHING] = "searching",
	[MAC_WAITING] = "waiting",
	[MAC_CONNECTED] = "connected",
};

static json_t *report_times(const struct link *link)
{
	return json_pack("{so so}", "air_time_s", json_rounded(link->air_time_s, 6), "wall_time_s",
			 json_rounded(wall_seconds() - link->start_wall_s, 3));
}

static json_t *report_mode(const struct link *link, const struct wiglan_mode *mode)
{
	const struct ofdm_layout *layout = &link->mac->layout;
	double bins_per_s =
		layout->data_count * link->phy.rate_hz / (double)layout_symbol_samples(layout);

	if (!mode->streams)
		return json_null();
	return json_pack("{si ss ss so}", "streams", mode->streams, "modulation",
			 modulation_names[mode->bits], "code", code_names[mode->code],
			 "air_rate_mbps",
			 json_rounded(mode_efficiency(mode) * bins_per_s / 1e6, 1));
}

json_t *report_link(const struct link *link)
{
	const struct mac *mac = link->mac;
	const struct mac_signal *signal = &mac->signal;
	json_t *report = json_pack("{ss ss}", "role", role_names[mac->settings.role], "state",
				   state_names[mac->state]);

	if (mac->state == MAC_CONNECTED)
		json_object_update_new(report,
				       json_pack("{so so so so so so}", "signal_dbm",
						 json_rounded(signal->level_dbm, 1), "snr_db",
						 json_rounded(signal->snr_db, 1), "cfo_hz",
						 json_rounded(signal->cfo_hz, 0), "gain_db",
						 json_rounded(signal->gain_db, 2), "tx",
						 report_mode(link, &mac->mode), "rx",
						 report_mode(link, &signal->mode)));
	json_object_update_new(report, report_times(link));
	return report;
}

static const struct counter sender_counters[] = {
	COUNTER(struct sender_stats, frames),
	COUNTER(struct sender_stats, transmissions),
	COUNTER(struct sender_stats, retransmissions),
	COUNTER(struct sender_stats, acknowledged),
	COUNTER(struct sender_stats, lost),
	COUNTER(struct sender_stats, given_up),
	COUNTER(struct sender_stats, too_long),
};

static const struct counter radio_counters[] = {
	COUNTER(struct radio_stats, bursts),	COUNTER(struct radio_stats, bursts_late),
	COUNTER(struct radio_stats, windows),	COUNTER(struct radio_stats, overflows),
	COUNTER(struct radio_stats, ring_full), COUNTER(struct radio_stats, faults),
};

static const struct counter mac_counters[] = {
	COUNTER(struct mac_stats, control_sent),   COUNTER(struct mac_stats, control_heard),
	COUNTER(struct mac_stats, control_missed), COUNTER(struct mac_stats, slots_passed),
	COUNTER(struct mac_stats, foreign),	   COUNTER(struct mac_stats, joins),
};

static const struct counter reorder_counters[] = {
	COUNTER(struct reorder_stats, frames),	   COUNTER(struct reorder_stats, payload_bytes),
	COUNTER(struct reorder_stats, duplicates), COUNTER(struct reorder_stats, no_room),
	COUNTER(struct reorder_stats, skipped),
};

/* The stages are in the order in which a frame meets them. */
json_t *report_stats(const struct link *link)
{
	const struct mac *mac = link->mac;
	const struct sender_stats *sent = &mac->sender.stats;
	json_t *tx = json_counters(sender_counters, ARRAY_SIZE(sender_counters), sent);
	json_t *report = report_times(link);

	json_object_set_new(tx, "queued",
			    json_integer((json_int_t)(sent->frames - sent->acknowledged -
						      sent->given_up - sent->too_long)));
	json_object_set_new(tx, "bad_length", json_integer((json_int_t)link->bad_frames));
	json_object_set_new(report, "tx", tx);
	json_object_set_new(
		report, "radio",
		json_counters(radio_counters, ARRAY_SIZE(radio_counters), &link->radio->stats));
	json_object_set_new(report, "phy", json_rx_stats(wiglan_rx_stats(link->rx)));
	json_object_set_new(report, "mac",
			    json_counters(mac_counters, ARRAY_SIZE(mac_counters), &mac->stats));
	json_object_set_new(
		report, "rx",
		json_counters(reorder_counters, ARRAY_SIZE(reorder_counters), &mac->reorder.stats));
	return report;
}
