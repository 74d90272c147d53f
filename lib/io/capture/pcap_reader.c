// SPDX-License-Identifier: GPL-2.0
/* A frame whose FCS is wrong is left out, since sending it would give it a right one. */
#include <stdlib.h>

#include <pcap/pcap.h>

#include "base/error.h"
#include "base/util.h"
#include "fec/crc.h"
#include "io/capture/pcap_reader.h"
#include "io/claim.h"
#include "io/stream.h"

#define FCS_BYTES      4
#define SHORTEST_FRAME 10 /* an acknowledgement */

struct source {
	struct byte_stream stream;
	struct wiglan_error failure;
	struct captured_frame **end;
	struct timeval origin; /* with nanoseconds */
	size_t frames, bytes;
	bool has_radiotap;
};

static ssize_t read_bytes(void *source, char *data, size_t bytes)
{
	struct source *s = source;
	ssize_t got = stream_read(&s->stream, data, bytes, &s->failure);

	return MAX(got, -1);
}

/* Capturing programs often keep the FCS without saying so. Nothing else would end in a right one.
 */
static int add_frame(struct capture *c, struct source *s, const struct pcap_pkthdr *record,
		     const uint8_t *data, struct wiglan_error *err)
{
	static const uint8_t no_fields[] = { 0, 0, 8, 0, 0, 0, 0, 0 };
	size_t skipped = 0, length;
	struct captured_frame *f;
	struct radiotap header;
	bool ends_in_fcs;

	if (record->caplen < record->len) {
		c->cut_short++;
		return 0;
	}
	if (s->has_radiotap)
		skipped = radiotap_read(data, record->caplen, &header);
	else
		radiotap_read(no_fields, sizeof(no_fields), &header);
	if (s->has_radiotap && !skipped)
		return fail(err, EINVAL, "frame %zu has no proper radiotap header", s->frames);
	length = record->caplen - skipped;
	ends_in_fcs = fcs_is_valid(data + skipped, length);
	length -= ends_in_fcs ? FCS_BYTES : 0;
	if (!ends_in_fcs && (header.bad_fcs || header.has_fcs || length < SHORTEST_FRAME)) {
		c->damaged++;
		return 0;
	}

	f = malloc(sizeof(*f) + length);
	pool_adopt(&c->pool, f, free);
	if (c->pool.failed)
		return fail(err, ENOMEM, "no memory for its frames");
	if (!c->first)
		s->origin = record->ts;
	*f = (struct captured_frame){ NULL, header,
				      (double)(record->ts.tv_sec - s->origin.tv_sec) +
					      1e-9 * (double)(record->ts.tv_usec -
							      s->origin.tv_usec),
				      s->frames, length };
	memcpy(f->data, data + skipped, length);
	*s->end = f;
	s->end = &f->next;
	return 0;
}

static int read_frames(struct capture *c, struct source *s, pcap_t *pcap, struct wiglan_error *err)
{
	int link = pcap_datalink(pcap), status;
	struct pcap_pkthdr *record;
	const uint8_t *data;

	if (link != DLT_IEEE802_11_RADIO && link != DLT_IEEE802_11)
		return fail(err, EINVAL, "its frames are %s, not 802.11; capture in monitor mode",
			    pcap_datalink_val_to_description_or_dlt(link));
	s->has_radiotap = link == DLT_IEEE802_11_RADIO;
	while ((status = pcap_next_ex(pcap, &record, &data)) == 1) {
		s->bytes += record->caplen;
		if (++s->frames > CAPTURE_MOST_FRAMES || s->bytes > CAPTURE_MOST_BYTES)
			return fail(err, EFBIG, "it has more than %d frames or %d MiB",
				    CAPTURE_MOST_FRAMES, CAPTURE_MOST_BYTES >> 20);
		status = add_frame(c, s, record, data, err);
		if (status)
			return status;
	}
	if (status == PCAP_ERROR)
		return fail(err, EINVAL, "after frame %zu: %s", s->frames,
			    *s->failure.text ? s->failure.text : pcap_geterr(pcap));
	return 0;
}

static int read_stream(struct capture *c, struct source *s, struct wiglan_error *err)
{
	char cause[PCAP_ERRBUF_SIZE] = "no memory";
	int status = stream_unpack(&s->stream, err);
	pcap_t *pcap = NULL;
	FILE *file;

	if (status)
		return status < 0 ? status : fail(err, EINVAL, "it is an archive; unpack it first");
	file = fopencookie(s, "r", (cookie_io_functions_t){ .read = read_bytes });
	if (file)
		pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO,
								cause);
	if (!pcap) {
		if (file)
			fclose(file);
		return fail(err, EINVAL, "it cannot be read as pcap or pcapng: %s",
			    *s->failure.text ? s->failure.text : cause);
	}
	status = read_frames(c, s, pcap, err);
	pcap_close(pcap);
	return status;
}

int capture_read(struct capture *c, const char *path, struct wiglan_error *err)
{
	struct source s = { .end = &c->first };
	struct wiglan_error cause;
	int status;

	*c = (struct capture){ 0 };
	status = stream_open(&s.stream, path, &cause);
	if (!status)
		status = claim_input_fd(s.stream.fd, &cause);
	if (!status)
		status = read_stream(c, &s, &cause);
	stream_close(&s.stream);
	return status ? fail(err, -status, "%s: %s", path, cause.text) : 0;
}
