// SPDX-License-Identifier: GPL-2.0
/* Passing each packet on to the files that were asked for. */
#include "wiglan-iq/products.h"
#include "base/error.h"
#include "base/util.h"
#include "wiglan-iq/commands.h"

/* The captures after the first, where they bring a frequency or a date of their own. */
static void copy_captures(struct sigmf_writer *sigmf, const struct iq_reader *reader)
{
	double freq_hz = iq_reader_freq_hz(reader, 0);

	for (uint64_t at = 0; (at = iq_file_next_capture(reader->files, at)) != UINT64_MAX;) {
		struct iq_capture capture = iq_file_capture(reader->files, at);
		struct iq_info info = { .freq_hz = iq_reader_freq_hz(reader, at) };

		if (!capture.since_date)
			info.time = capture.date;
		if (info.freq_hz != freq_hz || info.time.tv_sec)
			sigmf_add_capture(sigmf, llrint((double)at / reader->step), &info);
		freq_hz = info.freq_hz;
	}
}

static int open_samples(struct products *p, const char *path, struct wiglan_error *err)
{
	const struct iq_reader *reader = &p->in->reader;
	struct iq_info info = { reader->info.channels, p->in->phy.rate_hz, p->in->freq_hz,
				reader->info.time };
	int format = iq_format_of(path, NULL);
	int status;

	if (format < 0)
		return fail(err, EDOM, "the name '%s' does not tell the format; end it in %s", path,
			    ".sigmf-meta, .cs16, .cf32, .wav, .npy, .mat or the like");
	status = iq_writer_open(&p->samples, path, format, &info, reader->samples.format, err);
	if (!status && format == IQ_SIGMF)
		copy_captures(&p->samples.sigmf, reader);
	if (!status && iq_reader_is_live(reader))
		iq_writer_make_recording(&p->samples);
	return status;
}

/* Every name is checked before any file is made. Standard output may not be the input either. */
static int claim_files(const struct decode_options *o, const struct input *in,
		       struct wiglan_error *err)
{
	int format = o->output ? iq_format_of(o->output, NULL) : -1;
	int status = iq_reader_claim(&in->reader, err);

	if (!status)
		status = claim_check("-", err);
	if (!status && format >= 0)
		status = iq_writer_claim(o->output, format, err);
	if (!status && o->pcap)
		status = claim_output(o->pcap, err);
	return status || !o->csi ? status : claim_output(o->csi, err);
}

int products_open(struct products *p, const struct decode_options *o, const struct input *in,
		  struct wiglan_error *err)
{
	bool live = iq_reader_is_live(&in->reader);
	int status = claim_files(o, in, err);

	*p = (struct products){ .in = in, .estimate = o->estimate };
	if (!status && o->pcap) {
		status = pcap_file_open(&p->pcap, o->pcap, err);
		p->pcap.output.recording = live;
		p->has_pcap = !status;
	}
	if (!status && o->csi) {
		status = csi_file_open(&p->csi, o->csi, in->phy.antennas, in->bins, err);
		p->csi.output.recording = live;
		p->has_csi = !status;
	}
	if (!status && o->output) {
		status = open_samples(p, o->output, err);
		p->has_samples = !status;
	}
	if (!status && o->stages)
		status = stage_dump_open(&p->stages, o->stages, err);
	return status;
}

/* A pipe whose reader has left costs the other products nothing. */
static int drop_closed_pipe(struct products *p, int status)
{
	if (status != -EPIPE)
		return status;
	p->lost_reader = true;
	if (p->has_pcap && p->pcap.output.error) {
		pcap_file_close(&p->pcap, status, NULL);
		p->has_pcap = false;
	}
	if (p->has_csi && p->csi.output.error) {
		csi_file_close(&p->csi, status, NULL);
		p->has_csi = false;
	}
	if (p->has_samples && (p->samples.data.error || p->samples.meta.error)) {
		iq_writer_close(&p->samples, status, NULL);
		p->has_samples = false;
	}
	return 0;
}

bool products_any(const struct products *p)
{
	return p->has_pcap || p->has_csi || p->has_samples || p->stages;
}

int products_flush(struct products *p, struct wiglan_error *err)
{
	int status = p->has_pcap ? drop_closed_pipe(p, output_flush(&p->pcap.output, 0, err)) : 0;

	if (p->has_csi && !status)
		status = drop_closed_pipe(p, output_flush(&p->csi.output, 0, err));
	if (p->has_samples && !status)
		status = drop_closed_pipe(p, output_flush(&p->samples.data, 0, err));
	return status;
}

int products_add_window(struct products *p, struct wiglan_error *err)
{
	const struct iq_reader *reader = &p->in->reader;
	int status = 0;

	if (p->has_samples) {
		struct wiglan_samples new = reader->samples;
		size_t old = p->samples.count - reader->first;

		new.data = (char *)new.data + old *wiglan_sample_bytes(new.format, new.channels);
		new.count -= old;
		status = iq_writer_write(&p->samples, &new, err);
	}
	return drop_closed_pipe(p, status);
}

static int annotate(struct sigmf_writer *sigmf, const struct heard *h, struct wiglan_error *err)
{
	char mode[MODE_TEXT_SIZE], frame[FRAME_TEXT_SIZE], comment[2 * FRAME_TEXT_SIZE];

	frame_text(h, frame);
	snprintf(comment, sizeof(comment), "packet %ju, %zu bytes, FCS %s, SNR %.1f dB%s%s",
		 (uintmax_t)h->number, h->packet->length, h->packet->fcs_ok ? "ok" : "bad",
		 h->reception.burst->snr_db, *frame ? ", " : "", frame);
	return sigmf_annotate(sigmf, h->tuned_start, h->tuned_samples,
			      describe_mode(&h->reception, mode), comment, err);
}

static int add_frame(struct products *p, const struct heard *h, struct wiglan_error *err)
{
	static uint8_t frame[MONITOR_FRAME_SIZE];
	const struct iq_reader *reader = &p->in->reader;
	struct iq_capture capture = iq_file_capture(reader->files, h->middle);
	double shift_s =
		((double)capture.since_date - (double)capture.start) / reader->info.rate_hz;

	return pcap_file_add(&p->pcap, capture.date, fmax(h->reception.time_s + shift_s, 0), frame,
			     describe_frame(&h->reception, h->packet, frame), err);
}

static int add_channel(struct products *p, const struct heard *h, struct wiglan_error *err)
{
	struct iq_capture capture = iq_file_capture(p->in->reader.files, h->middle);
	struct csi csi = describe_channel(h->reception.rx, h->reception.burst);

	if (!csi.channel || (!p->in->band && csi.channel->bins != p->in->bins))
		return fail(err, ENOTSUP, "this waveform gives no channel estimate for --csi");
	csi.estimate = p->estimate;
	csi_add_gain(&csi, capture.full_scale_dbm);
	describe_label(&csi.label, h->reception.burst, h->packet);
	if (p->in->band && h->reception.phy->width_mhz)
		csi.finer =
			csi.channel->bins * 20 / (BAND_CHANNEL_BINS * h->reception.phy->width_mhz);
	csi.packet = h->number;
	csi.start_sample = h->start;
	csi.time_s = h->reception.time_s;
	return csi_file_add(&p->csi, &csi, err);
}

int products_add_packet(struct products *p, const struct heard *h, struct wiglan_error *err)
{
	int status = p->has_pcap ? drop_closed_pipe(p, add_frame(p, h, err)) : 0;

	if (!status && p->has_csi)
		status = drop_closed_pipe(p, add_channel(p, h, err));
	if (!status && p->has_samples && p->samples.sigmf.out)
		status = drop_closed_pipe(p, annotate(&p->samples.sigmf, h, err));
	if (!status && p->stages && h->packet == h->reception.burst->packets)
		status = stage_dump_write(p->stages, h->number, h->reception.rx, h->samples,
					  h->reception.burst, err);
	return status;
}

int products_close(struct products *p, int status, struct wiglan_error *err)
{
	if (p->has_samples)
		status = iq_writer_close(&p->samples, status, err);
	if (p->has_csi)
		status = csi_file_close(&p->csi, status, err);
	if (p->has_pcap)
		status = pcap_file_close(&p->pcap, status, err);
	return p->stages ? stage_dump_close(p->stages, status, err) : status;
}
