// SPDX-License-Identifier: GPL-2.0
/* Writing pcap files. */
#include <math.h>
#include <unistd.h>

#include <pcap/pcap.h>

#include "base/error.h"
#include "io/pcapfile.h"

#define SNAP_LENGTH 262144
#define NS_PER_S    1000000000

/* libpcap closes the stream that it writes to, so it gets one of its own. */
int pcap_file_open(struct pcap_file *f, const char *path, struct wiglan_error *err)
{
	int status = output_open(&f->output, path, NULL, err);
	FILE *stream;
	pcap_t *kind;

	if (status)
		return status;
	kind = pcap_open_dead_with_tstamp_precision(DLT_IEEE802_11_RADIO, SNAP_LENGTH,
						    PCAP_TSTAMP_PRECISION_NANO);
	stream = kind ? fdopen(dup(fileno(f->output.file)), "w") : NULL;
	f->dumper = stream ? pcap_dump_fopen(kind, stream) : NULL;
	if (!f->dumper)
		status = output_close(&f->output, fail_errno(err, "%s", path), err);
	if (kind)
		pcap_close(kind);
	return status;
}

void pcap_file_add(struct pcap_file *f, struct timespec origin, double seconds,
		   const uint8_t *frame, size_t length)
{
	int64_t ns = origin.tv_nsec + llrint(seconds * NS_PER_S);
	struct pcap_pkthdr header = {
		.ts = { origin.tv_sec + ns / NS_PER_S, ns % NS_PER_S },
		.caplen = length,
		.len = length,
	};

	pcap_dump((u_char *)f->dumper, &header, frame);
}

int pcap_file_flush(struct pcap_file *f, struct wiglan_error *err)
{
	if (pcap_dump_flush(f->dumper) || ferror(pcap_dump_file(f->dumper)))
		return fail_errno(err, "%s", f->output.path);
	return 0;
}

int pcap_file_close(struct pcap_file *f, int status, struct wiglan_error *err)
{
	if (!status)
		status = pcap_file_flush(f, err);
	pcap_dump_close(f->dumper);
	return output_close(&f->output, status, err);
}
