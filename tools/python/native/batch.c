// SPDX-License-Identifier: GPL-2.0
/* To describe a packet, its record is made back into what the library's calls expect. */
#include <string.h>

#include "config/settings.h"
#include "dsp/fft.h"
#include "input/input.h"
#include "python/native/batch.h"

/* The values of the estimate that was asked for, and its measured bins, are in the heap. */
struct kept_channel {
	struct csi csi;
	struct wiglan_matrix channel, raw;
	size_t values_at, measured_at;
};

static size_t keep_channel(struct heap *heap, struct csi csi)
{
	bool raw = csi.estimate == CSI_RAW && csi.raw;
	const struct wiglan_matrix *chosen = raw ? csi.raw : csi.channel;
	struct kept_channel kept = { csi, *csi.channel, *chosen };

	kept.csi.estimate = raw ? CSI_RAW : CSI_SMOOTHED;
	kept.values_at = heap_add(heap, chosen->values, matrix_floats(chosen) * sizeof(float));
	kept.measured_at = heap_add(heap, raw ? csi.raw_measured : csi.measured, chosen->bins);
	return heap_add(heap, &kept, sizeof(kept));
}

static struct packet_record describe_burst(struct batch *batch, const struct heard *h,
					   double full_scale_dbm)
{
	const struct reception *r = &h->reception;
	struct wiglan_burst unlabelled = *r->burst;
	struct packet_record record = {
		.start = h->start,
		.time_s = r->time_s,
		.freq_hz = r->freq_hz,
		.offset_hz = h->offset_hz,
		.snr_db = r->burst->snr_db,
		.cfo_hz = r->burst->cfo_hz,
		.level_dbfs = r->burst->level_dbfs,
		.waveform = r->burst->waveform,
		.rate_hz = r->phy->rate_hz,
		.width_mhz = r->phy->width_mhz,
	};
	struct csi csi;

	unlabelled.count = 0;
	csi = describe_channel(r->rx, &unlabelled);
	csi.estimate = batch->estimate;
	if (full_scale_dbm)
		csi_add_gain(&csi, full_scale_dbm);
	record.has_channel = csi.channel;
	if (csi.channel)
		record.channel_at = keep_channel(&batch->heap, csi);
	return record;
}

void batch_add(struct batch *batch, const struct heard *h, uint64_t samples, double full_scale_dbm)
{
	const struct wiglan_burst *burst = h->reception.burst;
	struct packet_record record = describe_burst(batch, h, full_scale_dbm);

	record.samples = samples;
	for (size_t i = 0; i < burst->count; i++) {
		const struct wiglan_packet *packet = &burst->packets[i];

		record.mode = describe_user(&h->reception, packet, &record.station).mode;
		record.number = ++batch->packets;
		record.fcs_ok = packet->fcs_ok;
		record.payload_at = heap_add(&batch->heap, packet->data, packet->length);
		record.payload_end = record.payload_at + packet->length;
		if (batch->keeps_symbols && (!i || record.station >= 0))
			record.symbols = symbols_copy(h->reception.rx, burst, i, &batch->heap);
		heap_add(&batch->records, &record, sizeof(record));
	}
}

void record_mode(const struct packet_record *record, struct mode_words *words)
{
	const struct wiglan_mode *mode = &record->mode;
	struct wiglan_phy_config phy = { .rate_hz = record->rate_hz,
					 .width_mhz = record->width_mhz };
	struct wiglan_burst burst = { .waveform = record->waveform, .mode = *mode };
	struct reception r = { .phy = &phy, .burst = &burst };

	_Static_assert(sizeof(words->text) >= MODE_TEXT_SIZE, "a mode's text would not fit");
	*words = (struct mode_words){
		.waveform = waveform_names[record->waveform],
		.modulation = describe_modulation(&burst),
		.code = code_names[mode->code],
		.ppdu = ppdu_names[mode->ppdu],
		.papr = papr_names[mode->papr],
		.mcs = describe_mcs(&burst),
		.bitrate_mbps = describe_bitrate(&r),
	};
	describe_mode(&r, words->text);
}

void record_frame(const struct packet_record *record, const char *heap, struct frame_words *words)
{
	struct wiglan_packet packet = { (const uint8_t *)heap + record->payload_at,
					record->payload_end - record->payload_at, record->fcs_ok };
	struct dot11_summary header =
		describe_header(&(struct wiglan_burst){ .waveform = record->waveform }, &packet);

	snprintf(words->type, sizeof(words->type), "%s", header.type ? header.type : "");
	snprintf(words->transmitter, sizeof(words->transmitter), "%s", header.transmitter);
	snprintf(words->receiver, sizeof(words->receiver), "%s", header.receiver);
}

void record_channel(const struct packet_record *record, const char *heap,
		    struct channel_shape *shape, int *subcarriers, float *channel)
{
	struct kept_channel kept = *(const struct kept_channel *)(heap + record->channel_at);
	const struct wiglan_matrix *m = &kept.channel;
	struct csi *csi = &kept.csi;
	cf32 *out = (cf32 *)channel;

	kept.channel.values = kept.raw.values = (float *)(heap + kept.values_at);
	csi->measured = csi->raw_measured = (const uint8_t *)heap + kept.measured_at;
	csi->channel = &kept.channel;
	csi->raw = &kept.raw;
	*shape = (struct channel_shape){ 0, m->rows, m->columns, csi->spacing_hz,
					 csi->label.window_offset_ns };
	for (size_t i = 0; i < m->bins; i++) {
		size_t bin = i ^ m->bins / 2;

		if (!csi_has(csi, bin))
			continue;
		if (subcarriers)
			subcarriers[shape->subcarriers] = fft_frequency(bin, m->bins);
		shape->subcarriers++;
		for (size_t path = 0; out && path < (size_t)m->rows * m->columns; path++)
			*out++ = csi_get(csi, path / m->columns, path % m->columns, bin);
	}
}
