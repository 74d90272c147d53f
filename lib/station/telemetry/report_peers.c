// SPDX-License-Identifier: GPL-2.0
/* From the MAC's status of each peer to JSON. */
#include "station/telemetry/report_peers.h"
#include "base/util.h"

static const struct counter sender_counters[] = {
	COUNTER(struct sender_stats, frames),	     COUNTER(struct sender_stats, payload_bytes),
	COUNTER(struct sender_stats, transmissions), COUNTER(struct sender_stats, retransmissions),
	COUNTER(struct sender_stats, acknowledged),  COUNTER(struct sender_stats, lost),
	COUNTER(struct sender_stats, given_up),	     COUNTER(struct sender_stats, fragments),
	COUNTER(struct sender_stats, aqm_dropped),
};

static const struct counter reorder_counters[] = {
	COUNTER(struct reorder_stats, frames),	   COUNTER(struct reorder_stats, payload_bytes),
	COUNTER(struct reorder_stats, duplicates), COUNTER(struct reorder_stats, no_room),
	COUNTER(struct reorder_stats, skipped),
};

json_t *report_sent(const struct sender_stats *sent)
{
	json_t *report = json_counters(sender_counters, ARRAY_SIZE(sender_counters), sent);
	uint64_t queued = sent->frames - sent->acknowledged - sent->given_up - sent->aqm_dropped;

	/* No frame is too long: one that fits in no slot goes in fragments. */
	json_object_set_new(report, "too_long", json_integer(0));
	json_object_set_new(report, "queued", json_integer((json_int_t)queued));
	return report;
}

json_t *report_delivered(const struct reorder_stats *delivered)
{
	return json_counters(reorder_counters, ARRAY_SIZE(reorder_counters), delivered);
}

json_t *report_signal(const struct peer_signal *signal)
{
	return json_pack("{so so so so}", "signal_dbm", json_rounded(signal->level_dbm, 1),
			 "snr_db", json_rounded(signal->snr_db, 1), "cfo_hz",
			 json_rounded(signal->cfo_hz, 0), "gain_db",
			 json_rounded(signal->gain_db, 2));
}

const char *report_reservation(enum reservation reservation)
{
	static const char *const names[] = {
		[RESERVATION_NONE] = "none",
		[RESERVATION_GRANTED] = "granted",
		[RESERVATION_NO_ROOM] = "denied: the frame has no room for it",
		[RESERVATION_TOO_SOON] = "denied: the frames are too long for that delay",
	};

	return names[reservation];
}

static double rate_hz(const struct mac *mac)
{
	return mac_settings(mac)->rate_msps * 1e6;
}

static json_t *air_rate_mbps(const struct mac *mac, double symbol_bits)
{
	return json_rounded(mac_bit_rate(mac, symbol_bits) / 1e6, 1);
}

static json_t *report_flow(const struct mac *mac, const struct flow_status *flow)
{
	return json_pack("{so si sI sI so}", "air_rate_mbps", air_rate_mbps(mac, flow->symbol_bits),
			 "sharing", flow->sharing, "grants", (json_int_t)flow->grants,
			 "shared_grants", (json_int_t)flow->mu_grants, "air_time_s",
			 json_rounded(flow->air_samples / rate_hz(mac), 6));
}

static json_t *address_json(const uint8_t *address)
{
	return json_string(address_format(address, (char[ADDRESS_TEXT_SIZE]){ 0 }));
}

static void describe_node(const struct mac *mac, const struct peer_status *p, json_t *report,
			  json_t *tx, json_t *rx)
{
	json_object_update_new(report,
			       json_pack("{si ss so si ss}", "number", p->number, "band",
					 band_names[p->band], "duty", json_rounded(p->duty, 2),
					 "advance_samples", (int)lrintf(p->advance_samples),
					 "reservation", report_reservation(p->reservation)));
	json_object_update_new(tx, report_flow(mac, &p->down));
	json_object_update_new(rx, report_flow(mac, &p->up));
	if (!p->has_partner)
		return;
	json_object_set_new(report, "direct", report_flow(mac, &p->direct));
	json_object_set_new(json_object_get(report, "direct"), "partner", address_json(p->partner));
}

static json_t *report_peer(const struct mac *mac, const struct peer_status *p)
{
	json_t *tx = report_sent(&p->totals.sent), *rx = report_delivered(&p->totals.received);
	json_t *report = json_pack("{so ss si}", "address", address_json(p->address), "role",
				   role_names[p->is_server ? ROLE_SERVER : ROLE_NODE], "antennas",
				   p->antennas);

	json_object_set_new(report, "connected_s", json_rounded(p->connected_s, 3));
	json_object_set_new(report, "inactive_s", json_rounded(p->inactive_s, 3));
	json_object_update_new(report, report_signal(&p->signal));
	if (p->number)
		describe_node(mac, p, report, tx, rx);
	else
		json_object_set_new(tx, "air_rate_mbps", air_rate_mbps(mac, p->symbol_bits));
	json_object_update_new(report, json_pack("{so so}", "tx", tx, "rx", rx));
	return report;
}

json_t *report_peers(const struct mac *mac)
{
	json_t *report = json_array();
	struct peer_status peer;

	for (unsigned int cursor = 0; mac_next_peer(mac, &cursor, &peer);)
		if (peer.present)
			json_array_append_new(report, report_peer(mac, &peer));
	return report;
}
