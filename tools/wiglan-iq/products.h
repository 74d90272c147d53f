/* SPDX-License-Identifier: GPL-2.0 */
/* The files that decode writes on request: pcap, channel estimates, stages and samples. */
#ifndef WIGLAN_IQ_PRODUCTS_H
#define WIGLAN_IQ_PRODUCTS_H

#include "io/iqwriter.h"
#include "io/pcapfile.h"
#include "wiglan-iq/decode.h"

struct products {
	const struct input *in;
	struct pcap_file pcap;
	struct csi_file csi;
	struct iq_writer samples;
	struct stage_dump *stages;
	bool has_pcap, has_csi, has_samples;
};

/* After any outcome they must be closed. */
int products_open(struct products *p, const struct decode_options *o, const struct input *in,
		  struct wiglan_error *err);

/* To be called for each new window, and then for each packet in it. */
int products_add_window(struct products *p, struct wiglan_error *err);
int products_add_packet(struct products *p, const struct heard *h, struct wiglan_error *err);

/* Puts the files in place if @status is 0 and all went well. Returns the final status. */
int products_close(struct products *p, int status, struct wiglan_error *err);

/* stages.c. It stands between the receiver and its stages, and keeps what passes. */
struct stage_dump *stage_dump_create(const char *folder, const struct input *in,
				     struct wiglan_error *err);
void stage_dump_forget(struct stage_dump *d);
int stage_dump_write(struct stage_dump *d, const struct heard *h, struct wiglan_error *err);
void stage_dump_destroy(struct stage_dump *d);

#endif
