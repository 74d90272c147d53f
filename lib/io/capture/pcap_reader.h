/* SPDX-License-Identifier: GPL-2.0 */
/* The 802.11 frames of a pcap or pcapng file, which may be compressed, through libpcap. */
#ifndef IO_CAPTURE_PCAP_READER_H
#define IO_CAPTURE_PCAP_READER_H

#include "base/pool.h"
#include "io/capture/radiotap.h"

#include <wiglan/error.h>

#define CAPTURE_MOST_FRAMES 1000000
#define CAPTURE_MOST_BYTES  (1 << 30)

struct captured_frame {
	struct captured_frame *next;
	struct radiotap header; /* asks for nothing if the capture has none */
	double time_s;		/* since the first frame */
	size_t number;		/* from 1, as Wireshark counts */
	size_t length;		/* without an FCS */
	uint8_t data[];
};

struct capture {
	struct pool pool;
	struct captured_frame *first;
	size_t damaged, cut_short; /* frames that are left out */
};

/* Reads all of it, and claims it as an input. After any outcome, @c->pool must be released. */
int capture_read(struct capture *c, const char *path, struct wiglan_error *err);

#endif
