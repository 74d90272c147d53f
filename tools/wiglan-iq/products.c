// SPDX-License-Identifier: GPL-2.0
/* Passing each packet on to the files that were asked for. */
#include "wiglan-iq/products.h"
#include "base/error.h"
#include "wiglan-iq/commands.h"

static int open_samples(struct products *p, const char *path, struct wiglan_error *err)
{
	const struct iq_reader *reader = &p->in->reader;
	struct iq_info info = { reader->info.channels, p->in->phy.rate_hz, p->in->freq_hz,
				reader->info.time };
	int format = iq_format_of(path, NULL);
	char paths[2][PATH_MAX];

	if (format < 0)
		return fail(err, EDOM, "the name '%s' does not tell the format; end it in %s", path,
			    ".sigmf-meta, .cs16, .cf32, .wav, .npy or the like");
	for (size_t i = iq_writer_paths(path, format, paths); i--;)
		if (iq_reader_protect(reader, paths[i], err))
			return -EINVAL;
	return iq_writer_open(&p->samples, path, format, &info, reader->samples.format, err);
}

int products_open(struct products *p, const struct decode_options *o, const struct input *in,
		  struct wiglan_error *err)
{
	int status = iq_reader_protect(&in->reader, "-", err);

	*p = (struct products){ .in = in };
	if (!status && o->pcap) {
		status = iq_reader_protect(&in->reader, o->pcap, err);
		status = status ? status : pcap_file_open(&p->pcap, o->pcap, err);
		p->has_pcap = !status;
	}
	if (!status && o->csi) {
		status = iq_reader_protect(&in->reader, o->csi, err);
		status = status ? status :
				  csi_file_open(&p->csi, o->csi, in->phy.antennas, in->bins, err);
		p->has_csi = !status;
	}
	if (!status && o->output) {
		status = open_samples(p, o->output, err);
		p->has_samples = !status;
	}
	if (!status && o->stages) {
		p->stages = stage_dump_create(o->stages, in, err);
		status = p->stages ? 0 : -EIO;
	}
	return status;
}

int products_add_window(struct products *p, struct wiglan_error *err)
{
	const struct iq_reader *reader = &p->in->reader;
	int status = p->has_pcap ? pcap_file_flush(&p->pcap, err) : 0;

	if (p->stages)
		stage_dump_forget(p->stages);
	if (p->has_samples && !status) {
		struct wiglan_samples new = reader->samples;
		size_t old = p->samples.count - reader->first;

		new.data = (char *)new.data + old *wiglan_sample_bytes(new.format, new.channels);
		new.count -= old;
		status = iq_writer_write(&p->samples, &new, err);
	}
	return status;
}

static void annotate(struct sigmf_writer *sigmf, const struct heard *h)
{
	char mode[MODE_TEXT_SIZE], frame[FRAME_TEXT_SIZE], comment[2 * FRAME_TEXT_SIZE];

	frame_text(h, frame);
	snprintf(comment, sizeof(comment), "packet %ju, %zu bytes, FCS %s, SNR %.1f dB%s%s",
		 (uintmax_t)h->number, h->packet->length, h->packet->fcs_ok ? "ok" : "bad",
		 h->reception.burst->snr_db, *frame ? ", " : "", frame);
	sigmf_annotate(sigmf, h->tuned_start, h->reception.burst->samples,
		       describe_mode(&h->reception, mode), comment);
}

int products_add_packet(struct products *p, const struct heard *h, struct wiglan_error *err)
{
	static uint8_t frame[MONITOR_FRAME_SIZE];
	const struct wiglan_burst *burst = h->reception.burst;

	if (p->has_pcap)
		pcap_file_add(&p->pcap, p->in->reader.info.time, h->reception.time_s, frame,
			      describe_frame(&h->reception, h->packet, frame));
	if (p->has_csi) {
		struct csi csi = describe_channel(rx_team_current(p->in->team), burst);

		csi.packet = h->number;
		csi.start_sample = h->start;
		csi.time_s = h->reception.time_s;
		csi_file_add(&p->csi, &csi);
	}
	if (p->has_samples && p->samples.sigmf.file)
		annotate(&p->samples.sigmf, h);
	return p->stages && h->packet == burst->packets ? stage_dump_write(p->stages, h, err) : 0;
}

int products_close(struct products *p, int status, struct wiglan_error *err)
{
	if (p->has_samples)
		status = iq_writer_close(&p->samples, status, err);
	if (p->has_csi)
		status = csi_file_close(&p->csi, status, err);
	if (p->has_pcap)
		status = pcap_file_close(&p->pcap, status, err);
	stage_dump_destroy(p->stages);
	return status;
}
