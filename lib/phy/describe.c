// SPDX-License-Identifier: GPL-2.0
/* Describing received bursts. */
#include <stdarg.h>
#include <string.h>

#include "config/peaks.h"
#include "config/settings.h"
#include "fec/code.h"
#include "phy/chain/waveform.h"
#include "phy/describe.h"
#include "phy/dot11/data_field.h"
#include "phy/dsss/format.h"
#include "phy/waveforms.h"

/* A data frame to everyone, and the SNAP header of IEEE 802's first experimental EtherType. */
static const uint8_t carrier[CARRIER_BYTES] = {
	0x08, 0,	   0,	 0, 0xff, 0xff, 0xff, 0xff, 0xff,
	0xff, [24] = 0xaa, 0xaa, 3, 0,	  0,	0,    0x88, 0xb5,
};

const char *const ppdu_names[] = { "single-user", "greenfield",	   "extended-range",
				   "multi-user",  "trigger-based", "11be",
				   NULL };
const char *const skip_names[] = { "", "width", "streams", "format", "no-data", NULL };
const char *const skip_reasons[] = {
	[WIGLAN_SKIP_WIDTH] = "it is wider than what is searched",
	[WIGLAN_SKIP_STREAMS] = "it has more streams than the recording has antennas",
	[WIGLAN_SKIP_FORMAT] = "that kind is not decoded",
	[WIGLAN_SKIP_NO_DATA] = "it has no data",
};

/* The headers of the user whom a @packet of an 802.11 OFDM burst is for, and its place among
 * theirs. */
static const struct ppdu *headers_of(const struct reception *r, const struct wiglan_packet *packet,
				     size_t *index)
{
	const struct ppdu *user = r->rx->details.headers;

	*index = packet - r->burst->packets;
	for (; r->burst->mode.ppdu == WIGLAN_PPDU_MULTI_USER && *index >= user->packets; user++)
		*index -= user->packets;
	return user;
}

struct wiglan_burst describe_user(const struct reception *r, const struct wiglan_packet *packet,
				  int *station_id)
{
	struct wiglan_burst own = *r->burst;
	size_t index;

	*station_id = -1;
	if (own.mode.ppdu == WIGLAN_PPDU_MULTI_USER) {
		const struct ppdu *user = headers_of(r, packet, &index);

		own.mode = user->mode;
		*station_id = (int)user->station_id;
	}
	return own;
}

int describe_mcs(const struct wiglan_burst *burst)
{
	if (burst->waveform == WIGLAN_WAVEFORM_11A || !is_dot11_ofdm(burst->waveform))
		return -1;
	return burst->waveform == WIGLAN_WAVEFORM_11N ? wiglan_11n_mcs(&burst->mode) :
							wiglan_mcs(&burst->mode);
}

/* The sample rate that each 20 MHz of the receiver has. */
static double clock_hz(const struct reception *r)
{
	return r->phy->rate_hz * SUBCHANNEL_MHZ / MAX(r->phy->width_mhz, SUBCHANNEL_MHZ);
}

double describe_bitrate(const struct reception *r)
{
	struct ppdu p = { r->burst->mode, r->burst->waveform };

	if (p.waveform == WIGLAN_WAVEFORM_11B)
		return dsss_bitrate(&p.mode);
	if (!is_dot11(p.waveform) || !p.mode.bits)
		return 0;
	ppdu_for_one_user(&p);
	return data_field_bitrate(&p) * clock_hz(r) / DOT11_RATE_HZ;
}

static __attribute__((format(printf, 2, 3))) void append(char *text, const char *format, ...)
{
	size_t length = strlen(text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text + length, MODE_TEXT_SIZE - length, format, arguments);
	va_end(arguments);
}

static void describe_later_format(const struct wiglan_burst *burst, char *text)
{
	const struct wiglan_mode *m = &burst->mode;

	append(text, "%s", m->ppdu == WIGLAN_PPDU_11BE ? "11be" : waveform_names[burst->waveform]);
	if (m->ppdu && m->ppdu != WIGLAN_PPDU_11BE)
		append(text, " %s", ppdu_names[m->ppdu]);
	if (describe_mcs(burst) >= 0)
		append(text, " MCS %d", describe_mcs(burst));
	if (burst->waveform != WIGLAN_WAVEFORM_11N && m->streams > 1)
		append(text, "x%u", m->streams);
	if (m->width_mhz > SUBCHANNEL_MHZ)
		append(text, " %u MHz", m->width_mhz);
	if (m->unit_tones)
		append(text, " ru%u", m->unit_tones);
	if (m->guard_ns > 800)
		append(text, " gi%g", m->guard_ns / 1e3);
	append(text, "%s%s%s%s", m->short_guard ? " sgi" : "", code_is_ldpc(m->code) ? " ldpc" : "",
	       m->mimo ? " stbc" : "", m->dcm ? " dcm" : "");
}

const char *describe_mode(const struct reception *r, char *text)
{
	enum wiglan_waveform waveform = r->burst->waveform;
	const struct wiglan_mode *mode = &r->burst->mode;

	*text = '\0';
	if (waveform == WIGLAN_WAVEFORM_11A || waveform == WIGLAN_WAVEFORM_11B) {
		append(text, "%s %.4g Mb/s%s", waveform_names[waveform], describe_bitrate(r),
		       mode->short_preamble ? " short" : "");
		if (mode->width_mhz > SUBCHANNEL_MHZ)
			append(text, " %u MHz", mode->width_mhz);
	} else if (is_dot11(waveform)) {
		describe_later_format(r->burst, text);
	} else {
		append(text, "%u x %s %s%s%s", mode->streams, modulation_names[mode->bits],
		       code_names[mode->code], mode->papr ? " " : "",
		       mode->papr ? papr_names[mode->papr] : "");
	}
	return text;
}

static struct radiotap_he he_fields(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;

	return (struct radiotap_he){
		.format = m->ppdu == WIGLAN_PPDU_MULTI_USER	? RADIOTAP_HE_MULTI_USER :
			  m->ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? RADIOTAP_HE_EXTENDED_RANGE :
								  RADIOTAP_HE_SINGLE_USER,
		.guard_ns = m->guard_ns,
		.ltf_size = m->ltf_size,
		.ltf_symbols = p->trainings,
		.unit_tones = m->unit_tones,
		.unit_index = p->ru.index,
		.bss_color = m->bss_color,
		.spatial_reuse = p->spatial_reuse,
		.txop = p->txop,
		.station_id = p->station_id,
		.padding_factor = p->last_quarters,
		.sig_b_mcs = p->sig_b.mcs,
		.sig_b_dcm = p->sig_b.dcm,
		.dcm = m->dcm,
		.uplink = p->uplink,
		.beam_change = !p->same_beam,
	};
}

static void add_mcs_fields(struct radiotap *h, const struct reception *r,
			   const struct wiglan_packet *packet)
{
	size_t index;
	const struct ppdu *p = headers_of(r, packet, &index);
	const struct wiglan_mode *m = &p->mode;

	h->format = is_he(p) ? RADIOTAP_HE : is_padded(p) ? RADIOTAP_VHT : RADIOTAP_HT;
	h->mcs = is_padded(p) ? wiglan_mcs(m) : wiglan_11n_mcs(m);
	h->streams = m->streams;
	h->stbc_streams = space_time_streams(m) - m->streams;
	h->width_mhz = m->width_mhz;
	h->short_guard = m->short_guard;
	h->ldpc = code_is_ldpc(m->code);
	h->greenfield = m->ppdu == WIGLAN_PPDU_GREENFIELD;
	h->group_id = p->group_id;
	h->partial_aid = p->partial_aid;
	h->beamformed = p->beamformed;
	h->ldpc_extra = p->ldpc_extra;
	h->ambiguous = p->ambiguous;
	h->no_txop_sleep = p->no_txop_sleep;
	h->he = he_fields(p);

	h->aggregated = m->aggregated;
	h->ampdu_reference = (uint32_t)h->time_us << 8 ^ p->station_id;
	h->last_in_ampdu = index + 1 == p->packets;
}

size_t describe_frame(const struct reception *r, const struct wiglan_packet *packet, uint8_t *frame)
{
	enum wiglan_waveform waveform = r->burst->waveform;
	double signal_dbm = r->full_scale_dbm + r->burst->level_dbfs;
	double data_s = r->time_s + (double)r->rx->details.data_sample / r->phy->rate_hz;
	struct radiotap header = {
		.time_us = (uint64_t)llrint(data_s * 1e6),
		.has_fcs = is_dot11(waveform),
		.bad_fcs = !packet->fcs_ok,
		.dsss = waveform == WIGLAN_WAVEFORM_11B,
		.short_preamble = r->burst->mode.short_preamble,
		.freq_mhz = r->freq_hz / 1e6,
		.clock_mhz = clock_hz(r) / 1e6,
		.signal_dbm = signal_dbm,
		.noise_dbm = signal_dbm - r->burst->snr_db,
	};
	uint8_t *at = frame;

	if (describe_mcs(r->burst) >= 0)
		add_mcs_fields(&header, r, packet);
	else if (is_dot11(waveform))
		header.rate_mbps = describe_bitrate(r);
	at += radiotap_write(frame, &header);
	if (!is_dot11(waveform))
		at = mempcpy(at, carrier, sizeof(carrier));
	return (uint8_t *)mempcpy(at, packet->data, packet->length) - frame;
}

const char *describe_modulation(const struct wiglan_burst *burst)
{
	if (burst->waveform != WIGLAN_WAVEFORM_11B)
		return modulation_names[burst->mode.bits];
	return burst->mode.bits == 1 ? "dbpsk" : burst->mode.bits == 2 ? "dqpsk" : "cck";
}

struct dot11_summary describe_header(const struct wiglan_burst *burst,
				     const struct wiglan_packet *packet)
{
	if (!is_dot11(burst->waveform) || !packet->fcs_ok)
		return (struct dot11_summary){ 0 };
	return dot11_summarise(packet->data, packet->length - WIGLAN_FCS_BYTES);
}

void describe_label(struct csi_label *label, const struct wiglan_burst *burst,
		    const struct wiglan_packet *packet)
{
	struct dot11_summary header = describe_header(burst, packet);

	label->fcs_ok = packet->fcs_ok;
	memcpy(label->transmitter, header.transmitter, sizeof(label->transmitter));
	memcpy(label->receiver, header.receiver, sizeof(label->receiver));
}

struct csi describe_channel(const struct wiglan_rx *rx, const struct wiglan_burst *burst)
{
	const struct burst_details *details = &rx->details;
	double band_hz =
		burst->waveform == WIGLAN_WAVEFORM_11B ? DOT11_RATE_HZ : rx->config.rate_hz;
	struct csi csi = { .channel = details->channel,
			   .scale = details->channel_scale,
			   .measured = details->measured,
			   .label = { burst->snr_db, burst->level_dbfs },
			   .raw = details->raw,
			   .raw_measured = details->raw_measured };

	if (csi.channel)
		csi_align(&csi, band_hz / csi.channel->bins);
	for (size_t i = 0; i < burst->count && !csi.label.fcs_ok; i++)
		describe_label(&csi.label, burst, &burst->packets[i]);
	return csi;
}
