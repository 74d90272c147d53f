// SPDX-License-Identifier: GPL-2.0
/* Packets on standard output, as a table or as JSON. */
#include "common/cli.h"
#include "config/peaks.h"
#include "config/settings.h"
#include "io/capture/dot11.h"
#include "io/json.h"
#include "wiglan-iq/commands.h"
#include "wiglan-iq/decode.h"

const char *frame_text(const struct heard *h, char *text)
{
	struct dot11_summary s = describe_header(h->reception.burst, h->packet);
	int length = 0;

	*text = '\0';
	if (s.type)
		length = snprintf(text, FRAME_TEXT_SIZE, "%s %s%s> %s", s.type, s.transmitter,
				  *s.transmitter ? " " : "", s.receiver);
	if (s.has_ssid)
		snprintf(text + length, FRAME_TEXT_SIZE - length, " \"%s\"", s.ssid);
	return text;
}

/* Its frequency if that is known, and otherwise its offset. */
static double channel_mhz(const struct heard *h)
{
	return (h->reception.freq_hz ? h->reception.freq_hz : h->offset_hz) / 1e6;
}

void note_skipped(const struct heard *h)
{
	const struct wiglan_burst *burst = h->reception.burst;
	char mode[MODE_TEXT_SIZE], bytes[32] = "";

	if (burst->psdu_bytes)
		snprintf(bytes, sizeof(bytes), " and %zu bytes", burst->psdu_bytes);
	cli_note("skipped %s at sample %ju, of %.0f us%s: %s", describe_mode(&h->reception, mode),
		 (uintmax_t)h->start, 1e6 * (double)burst->samples / h->reception.phy->rate_hz,
		 bytes, skip_reasons[burst->skipped]);
}

void print_row(const struct heard *h)
{
	int station_id;
	const struct wiglan_burst own = describe_user(&h->reception, h->packet, &station_id),
				  *burst = &own;
	char mode[MODE_TEXT_SIZE], frame[FRAME_TEXT_SIZE];
	struct reception reception = h->reception;

	reception.burst = burst;
	if (h->number == 1)
		printf("%6s %10s %11s%s  %-20s %6s  %-3s %6s %8s%s\n", "packet", "start", "time_s",
		       !h->among_channels ? "" :
		       reception.freq_hz  ? "   freq_mhz" :
					    " offset_mhz",
		       "mode", "length", "fcs", "snr_db", "cfo_hz",
		       is_dot11(h->reception.phy->waveform) ? "  frame" : "");
	frame_text(h, frame);
	printf("%6ju %10ju %11.6f", (uintmax_t)h->number, (uintmax_t)h->start, reception.time_s);
	if (h->among_channels)
		printf(" %10.1f", channel_mhz(h));
	printf("  %-20s %6zu  %-3s %6.1f %8.0f%s%s\n", describe_mode(&reception, mode),
	       h->packet->length, h->packet->fcs_ok ? "ok" : "bad", burst->snr_db,
	       rintf(burst->cfo_hz) + 0.0, *frame ? "  " : "", frame);
}

static json_t *hex_string(const uint8_t *data, size_t length)
{
	static char text[2 * (WIGLAN_MAX_PACKET_BYTES + WIGLAN_FCS_BYTES)];

	hex_write(text, data, length);
	return json_stringn_nocheck(text, 2 * length);
}

static json_t *dot11_keys(const struct heard *h, const struct wiglan_burst *own)
{
	struct dot11_summary s = describe_header(h->reception.burst, h->packet);
	struct reception reception = h->reception;
	double mbps;

	reception.burst = own;
	mbps = describe_bitrate(&reception);
	return json_pack("{so si ss* ss* ss* ss*}", "bitrate",
			 mbps == rint(mbps) ? json_integer((json_int_t)mbps) :
					      json_rounded(mbps, 2),
			 "width_mhz", MAX(own->mode.width_mhz, 20), "frame", s.type, "transmitter",
			 *s.transmitter ? s.transmitter : NULL, "receiver",
			 *s.receiver ? s.receiver : NULL, "ssid", s.has_ssid ? s.ssid : NULL);
}

static void add_mcs_keys(json_t *object, const struct wiglan_burst *burst)
{
	const struct wiglan_mode *m = &burst->mode;

	json_object_update_new(object,
			       json_pack("{si ss sb sb sb}", "mcs", describe_mcs(burst), "ppdu",
					 ppdu_names[m->ppdu], "short_guard", m->short_guard, "stbc",
					 m->mimo == WIGLAN_MIMO_STBC, "aggregated", m->aggregated));
	if (burst->waveform == WIGLAN_WAVEFORM_11AX)
		json_object_update_new(object, json_pack("{si si sb si}", "guard_ns", m->guard_ns,
							 "ltf_size", m->ltf_size, "dcm", m->dcm,
							 "bss_color", m->bss_color));
	if (m->unit_tones)
		json_object_set_new(object, "unit_tones", json_integer(m->unit_tones));
}

void print_json(const struct heard *h)
{
	int station_id;
	const struct wiglan_burst own = describe_user(&h->reception, h->packet, &station_id),
				  *burst = &own;
	enum wiglan_waveform waveform = burst->waveform;
	json_t *object = json_pack(
		"{sI sI so ss sI sb so so so si ss ss}", "packet", (json_int_t)h->number, "start",
		(json_int_t)h->start, "time_s", json_rounded(h->reception.time_s, 9), "waveform",
		waveform_names[waveform], "length", (json_int_t)h->packet->length, "fcs_ok",
		h->packet->fcs_ok, "snr_db", json_rounded(burst->snr_db, 1), "cfo_hz",
		json_rounded(burst->cfo_hz, 0), "level_dbfs", json_rounded(burst->level_dbfs, 1),
		"streams", burst->mode.streams, "modulation", describe_modulation(burst), "code",
		code_names[burst->mode.code]);

	if (is_dot11(waveform))
		json_object_update_new(object, dot11_keys(h, burst));
	if (is_dot11(waveform))
		json_object_set_new(object, "offset_hz", json_rounded(h->offset_hz, 0));
	if (h->reception.freq_hz)
		json_object_set_new(object, "freq_mhz", json_rounded(channel_mhz(h), 3));
	if (waveform == WIGLAN_WAVEFORM_11B)
		json_object_set_new(object, "short_preamble",
				    json_boolean(burst->mode.short_preamble));
	if (describe_mcs(burst) >= 0)
		add_mcs_keys(object, burst);
	if (station_id >= 0)
		json_object_set_new(object, "station", json_integer(station_id));
	if (waveform == WIGLAN_WAVEFORM_WIGLAN)
		json_object_set_new(object, "papr", json_string(papr_names[burst->mode.papr]));
	json_object_set_new(object, "payload", hex_string(h->packet->data, h->packet->length));
	json_print_line(object, stdout);
	json_decref(object);
}
