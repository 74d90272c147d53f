/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of wiglan-iq decode share. */
#ifndef WIGLAN_IQ_DECODE_H
#define WIGLAN_IQ_DECODE_H

#include "common/cli.h"
#include "input/input.h"

/* Numbers that were not given are KEY_AUTO or NAN. */
struct decode_options {
	struct input_options input;
	struct plugin_options plugin;
	int count, estimate;
	double gain_db, duration_s;
	bool json, summary, progress, overwrite;
	const char *pcap, *csi, *stages, *output, *soapy;
};

/* listing.c */
#define FRAME_TEXT_SIZE 256

const char *frame_text(const struct heard *h, char *text);
void print_row(const struct heard *h);
void print_json(const struct heard *h);

/* Names a burst that has no packets, on standard error. */
void note_skipped(const struct heard *h);

#endif
