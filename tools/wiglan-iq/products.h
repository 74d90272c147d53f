/* SPDX-License-Identifier: GPL-2.0 */
/* The files that decode writes on request: pcap, channel estimates, stages and samples. */
#ifndef WIGLAN_IQ_PRODUCTS_H
#define WIGLAN_IQ_PRODUCTS_H

#include "io/capture/pcapfile.h"
#include "io/iq/writer.h"
#include "phy/stage_dump.h"
#include "wiglan-iq/decode.h"

struct products {
	const struct input *in;
	struct pcap_file pcap;
	struct csi_file csi;
	enum csi_estimate estimate;
	struct iq_writer samples;
	struct stage_dump *stages;
	bool has_pcap, has_csi, has_samples;
	bool lost_reader; /* one was a pipe, and has been given up since that closed */
};

/* After any outcome they must be closed. */
int products_open(struct products *p, const struct decode_options *o, const struct input *in,
		  struct wiglan_error *err);

/* To be called for each new window, then for each packet in it, and at its end. */
int products_add_window(struct products *p, struct wiglan_error *err);
int products_add_packet(struct products *p, const struct heard *h, struct wiglan_error *err);
int products_flush(struct products *p, struct wiglan_error *err);

/* Whether any is still being written. */
bool products_any(const struct products *p);

/* As output_close(). The products of a pipe or a radio are recordings. */
int products_close(struct products *p, int status, struct wiglan_error *err);

#endif
