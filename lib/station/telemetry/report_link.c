// SPDX-License-Identifier: GPL-2.0
/* A link's answers to the tools, and its events. */
#include "station/telemetry/report_link.h"
#include "base/error.h"
#include "base/util.h"
#include "config/peaks.h"
#include "dsp/fft.h"
#include "io/json.h"
#include "phy/native/format.h"
#include "station/calibration_file.h"
#include "station/telemetry/report_peers.h"

#define LIMITING_DUTY	0.95f
#define LIMITING_MISSES 0.05 /* of the deadlines */

#define MANY_UNREADABLE 10

static const char unreadable[] =
	"it hears bursts that it cannot read: they are too weak, have other bins or another prefix, "
	"or come from a server of release 0.1.0, with which this one cannot link";

static const char *const state_names[] = {
	[MAC_SEARCHING] = "searching",
	[MAC_WAITING] = "waiting",
	[MAC_CONNECTED] = "connected",
};

static const char *scheme_name(const struct wiglan_mode *mode)
{
	static const char *const names[][2] = {
		[WIGLAN_MIMO_MULTIPLEX] = { "mrc", "multiplex" },
		[WIGLAN_MIMO_STBC] = { "stbc" },
		[WIGLAN_MIMO_EIGEN] = { "svd-diversity", "svd" },
	};

	return names[mode->mimo][mode->streams > 1];
}

static json_t *report_usage(const struct link_view *link, const struct usage *u)
{
	const struct ofdm_layout *layout = mac_layout(link->mac);
	struct format format = { u->mode, u->antennas };

	if (!u->mode.streams)
		return json_null();
	return json_pack("{ss si ss ss si si ss so}", "mimo",
			 u->shared ? "shared" : scheme_name(&u->mode), "streams", u->mode.streams,
			 "modulation", u->mode.bits ? modulation_names[u->mode.bits] : "loaded",
			 "code", code_names[u->mode.code], "bins",
			 (int)format_bins(&format, layout), "prefix",
			 (int)format_prefix(&format, layout), "papr", papr_names[u->mode.papr],
			 "air_rate_mbps",
			 json_rounded(usage_bit_rate(u, layout, link->phy->rate_hz) / 1e6, 1));
}

/* A stream's SNR is the mean in dB over the bins that it uses. */
static json_t *report_received(const struct link_view *link)
{
	const struct quality *q = link->received;
	json_t *report = report_usage(link, &q->usage), *snr = json_array(), *evm = json_array();
	size_t bins = mac_layout(link->mac)->bins;

	for (size_t s = 0; s < q->usage.mode.streams; s++) {
		double sum = 0, used = 0;

		for (size_t i = s * bins; i < (s + 1) * bins; i++) {
			sum += q->usage.bits[i] ? power_to_db(q->sinr[i]) : 0;
			used += q->usage.bits[i] > 0;
		}
		json_array_append_new(snr, json_rounded(sum / used, 1));
		json_array_append_new(evm, json_rounded(20 * log10f(q->evm[s]), 1));
	}
	json_object_set_new(report, "stream_snr_db", snr);
	json_object_set_new(report, "stream_evm_db", evm);
	return report;
}

/* Each key holds a list for each stream, with an entry for each data bin. */
static json_t *report_tones(const struct ofdm_layout *layout, const struct usage *u,
			    const float *sinr)
{
	json_t *report = json_pack("{s[] s[]}", "bits", "power_db"), *snr = json_array();

	for (size_t s = 0; s < u->mode.streams; s++) {
		json_t *lists[] = { json_array(), json_array(), json_array() };

		for (size_t i = 0; i < layout->data_count; i++) {
			size_t at = s * layout->bins + layout->data_bins[i];

			json_array_append_new(lists[0], json_integer(u->bits[at]));
			json_array_append_new(lists[1],
					      json_rounded(20 * log10f(u->amplitudes[at]), 1));
			json_array_append_new(
				lists[2],
				json_rounded(sinr && u->bits[at] ? power_to_db(sinr[at]) : NAN, 1));
		}
		json_array_append_new(json_object_get(report, "bits"), lists[0]);
		json_array_append_new(json_object_get(report, "power_db"), lists[1]);
		json_array_append_new(snr, lists[2]);
	}
	if (sinr)
		json_object_set(report, "snr_db", snr);
	json_decref(snr);
	return report;
}

static json_t *report_bins(const struct link_view *link)
{
	const struct ofdm_layout *layout = mac_layout(link->mac);
	json_t *offsets = json_array();

	for (size_t i = 0; i < layout->data_count; i++)
		json_array_append_new(
			offsets, json_rounded(fft_frequency(layout->data_bins[i], layout->bins) *
						      link->phy->rate_hz / layout->bins / 1e6,
					      3));
	return json_pack("{so so so}", "offset_mhz", offsets, "rx",
			 report_tones(layout, &link->received->usage, link->received->sinr), "tx",
			 report_tones(layout, link->sent, NULL));
}

static json_t *report_constellation(const struct link_view *link)
{
	const struct quality *q = link->received;
	size_t bins = mac_layout(link->mac)->bins;
	json_t *streams = json_array();

	for (size_t s = 0; s < q->usage.mode.streams; s++) {
		json_t *points = json_array();

		for (size_t i = s * bins; i < (s + 1) * bins; i++)
			if (q->usage.bits[i])
				json_array_append_new(points,
						      json_pack("[o o i]",
								json_rounded(q->points[0][i], 3),
								json_rounded(q->points[1][i], 3),
								q->usage.bits[i]));
		json_array_append_new(streams, points);
	}
	return streams;
}

/* Of two hosts that are short of time, the one that copes with less sets the rate. */
static const char *name_limit(const struct link_view *link, const struct mac_status *status)
{
	float own = status->duty, peer = status->peer_duty;

	if (fminf(own, peer) < LIMITING_DUTY)
		return own <= peer ? "host" : "peer";
	return timing_headroom_s(&link->station->timing, LIMITING_MISSES) < 0 ? "host" : "channel";
}

/* A name may be any bytes at all. One that is no text is left unknown. */
static json_t *report_identity(const struct identity *who)
{
	char address[ADDRESS_TEXT_SIZE];

	return json_pack("{so? ss?}", "network", who->has_name ? json_string(who->name) : NULL,
			 "address",
			 who->has_address ? address_format(who->address, address) : NULL);
}

static json_t *report_neighbours(const struct mac_status *status)
{
	static const char *const terms[] = {
		[NEIGHBOUR_FAINT] = "too faint to matter",
		[NEIGHBOUR_OUT_OF_STEP] = "not yet in step",
		[NEIGHBOUR_DEAF] = "does not answer",
		[NEIGHBOUR_TAKES_TURNS] = "takes turns",
	};
	json_t *list = json_array();

	for (size_t i = 0; i < status->neighbour_count; i++) {
		const struct neighbour_status *n = &status->neighbours[i];
		json_t *report = report_identity(&n->identity);

		json_object_update_new(report,
				       json_pack("{ss so so}", "state", terms[n->terms],
						 "signal_dbm", json_rounded(n->level_dbm, 1),
						 "share", json_rounded(n->share, 2)));
		json_array_append_new(list, report);
	}
	return list;
}

static void report_sharing(json_t *report, const struct mac_status *status)
{
	if (status->share < 1)
		json_object_set_new(report, "share", json_rounded(status->share, 2));
	if (!isnan(status->interference_dbm))
		json_object_set_new(report, "interference_dbm",
				    json_rounded(status->interference_dbm, 1));
	if (status->neighbour_count)
		json_object_set_new(report, "neighbours", report_neighbours(status));
}

static json_t *report_link(const struct link_view *link)
{
	struct mac_status status = cell_status(link->cell);
	int role = mac_settings(link->mac)->role;
	json_t *report = json_pack("{ss ss}", "role", role_names[role], "state",
				   link->off_air ? link->off_air : state_names[status.state]);

	if (role == ROLE_SERVER)
		json_object_set_new(report, "nodes", json_integer(status.nodes));
	else if (status.state == MAC_SEARCHING && link->unreadable >= MANY_UNREADABLE)
		json_object_set_new(report, "trouble", json_string(unreadable));
	else if (status.state != MAC_CONNECTED && status.refusal)
		json_object_set_new(report, "denied", json_string(status.refusal));
	else if (status.reservation)
		json_object_set_new(report, "reservation",
				    json_string(report_reservation(status.reservation)));
	if (status.state == MAC_CONNECTED) {
		json_object_update_new(report, report_signal(&status.signal));
		json_object_update_new(report,
				       json_pack("{sb ss so so so}", "dozing", status.dozing,
						 "limit", name_limit(link, &status), "duty",
						 json_rounded(status.duty, 2), "tx",
						 report_usage(link, link->sent), "rx",
						 report_received(link)));
	}
	if (mac_settings(link->mac)->hold_mbps)
		json_object_set_new(report, "txpower_dbm", json_rounded(status.txpower_dbm, 1));
	report_sharing(report, &status);
	json_object_update_new(report, report_times(link->station));
	return report;
}

static const struct counter forward_counters[] = {
	COUNTER(struct mac_stats, relayed),
	COUNTER(struct mac_stats, queue_full),
	COUNTER(struct mac_stats, no_node),
};

static const struct counter mac_counters[] = {
	COUNTER(struct mac_stats, control_sent),   COUNTER(struct mac_stats, control_heard),
	COUNTER(struct mac_stats, control_missed), COUNTER(struct mac_stats, slots_passed),
	COUNTER(struct mac_stats, foreign),	   COUNTER(struct mac_stats, joins),
	COUNTER(struct mac_stats, plans_sent),	   COUNTER(struct mac_stats, plans_heard),
	COUNTER(struct mac_stats, requests),	   COUNTER(struct mac_stats, denials),
	COUNTER(struct mac_stats, looks),	   COUNTER(struct mac_stats, plugin_refusals),
};

static json_t *report_drive(const struct link_view *link, uint64_t payload_bytes)
{
	struct drive_figures f =
		drive_figures(link->drive, predistorter_saturation(link->predistorter),
			      link->station->settings.amplifier_class);
	double bits = 8 * (double)(payload_bytes - link->drive->payload_bytes_before);

	return json_pack("{so so so so so}", "papr_db", json_rounded(f.papr_db, 1), "backoff_db",
			 json_rounded(f.backoff_db, 1), "clipped", json_rounded(f.clipped, 6),
			 "efficiency", json_rounded(f.efficiency, 3), "energy_nj_per_bit",
			 json_rounded(1e9 * f.supply_j / bits, 3));
}

/* The stages are in the order in which a frame meets them. */
static json_t *report_stats(const struct link_view *link)
{
	struct mac_stats stats = cell_stats(link->cell);
	struct mac_totals totals = cell_totals(link->cell);
	json_t *report = report_times(link->station), *tx = report_sent(&totals.sent);

	json_object_update_new(
		tx, json_counters(forward_counters, ARRAY_SIZE(forward_counters), &stats));
	json_object_set_new(tx, "bad_length", json_integer((json_int_t)link->bad_frames));
	json_object_set_new(report, "tx", tx);
	json_object_set_new(report, "amplifier", report_drive(link, totals.sent.payload_bytes));
	json_object_update_new(report, report_station(link->station));
	json_object_set_new(report, "mac",
			    json_counters(mac_counters, ARRAY_SIZE(mac_counters), &stats));
	json_object_set_new(json_object_get(report, "mac"), "slowdowns",
			    json_integer((json_int_t)link->station->timing.load.slowdowns));
	json_object_set_new(report, "rx", report_delivered(&totals.received));
	return report;
}

static json_t *report_stations(const struct link_view *link)
{
	json_t *all = report_peers(link->mac), *peer;
	size_t index;

	for (size_t i = 1; i < link->cell->count; i++) {
		json_t *peers = report_peers(link->cell->macs[i]);

		json_array_foreach(peers, index, peer)
			json_object_set_new(
				peer, "freq_mhz",
				json_rounded(mac_settings(link->cell->macs[i])->freq_mhz, 3));
		json_array_extend(all, peers);
		json_decref(peers);
	}
	return all;
}

static json_t *report_calibration(const struct link_view *link)
{
	return calibration_report(link->calibration, link->predistorter);
}

static json_t *report_correction(const struct link_view *link)
{
	return calibration_to_json(&link->predistorter->corrector.correction);
}

json_t *report_link_topic(const struct link_view *link, const char *topic, struct wiglan_error *err)
{
	static const struct {
		const char *topic;
		json_t *(*report)(const struct link_view *link);
	} reports[] = {
		{ "link", report_link },
		{ "bins", report_bins },
		{ "stats", report_stats },
		{ "stations", report_stations },
		{ "constellation", report_constellation },
		{ "calibration", report_calibration },
		{ "correction", report_correction },
	};

	for (size_t i = 0; i < ARRAY_SIZE(reports); i++)
		if (!strcmp(topic, reports[i].topic))
			return reports[i].report(link);
	error_set(err, "the daemon knows no topic '%s'", topic);
	return NULL;
}

json_t *report_link_event(struct mac *mac)
{
	static const char *const names[] = {
		[EVENT_JOINED] = "joined",	 [EVENT_LEFT] = "left",
		[EVENT_DENIED] = "denied",	 [EVENT_UNDONE] = "undone",
		[EVENT_NEIGHBOUR] = "neighbour", [EVENT_NEIGHBOUR_GONE] = "neighbour-gone",
		[EVENT_MOVED] = "moved",	 [EVENT_WARNING] = "warning",
	};
	char address[ADDRESS_TEXT_SIZE];
	struct mac_event event;
	json_t *report;

	if (!mac_take_event(mac, &event))
		return NULL;
	report = json_pack("{ss ss ss*}", "event", names[event.kind], "address",
			   address_format(event.address, address), "reason", event.reason);
	if (event.kind == EVENT_NEIGHBOUR || event.kind == EVENT_NEIGHBOUR_GONE)
		json_object_update_new(report, report_identity(&event.neighbour));
	if (event.kind == EVENT_MOVED)
		json_object_set_new(report, "freq_mhz", json_real(event.freq_khz / 1e3));
	return report;
}
