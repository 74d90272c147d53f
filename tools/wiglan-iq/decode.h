/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of wiglan-iq decode share. */
#ifndef WIGLAN_IQ_DECODE_H
#define WIGLAN_IQ_DECODE_H

#include "io/iq/reader.h"
#include "phy/band/band.h"
#include "phy/describe.h"
#include "phy/parallel_rx.h"

/* Numbers that were not given are KEY_AUTO or NAN. */
struct decode_options {
	int format, channels, waveform, bins, prefix_samples, pilots, detector, threads, count,
		width;
	double rate_hz, bandwidth_hz, offset_hz, freq_mhz, gain_db, duration_s;
	bool swap_iq, json, summary, progress, overwrite;
	const char *pcap, *csi, *stages, *output, *soapy, *select, *columns;
	const char *paths[WIGLAN_MAX_ANTENNAS];
	size_t files;
};

/* A recording, tuned to a signal, and what receives that: a band for 802.11, and otherwise a team.
 */
struct input {
	const struct decode_options *options;
	struct iq_reader reader;
	struct wiglan_phy_config phy; /* with the rate of the reader's samples */
	struct band_rx *band;
	struct parallel_rx *team;
	double signal_hz; /* the rate of the narrowest signal */
	double freq_hz;	  /* of the centre; 0 if it is unknown */
	size_t position;
	unsigned int bins;
	unsigned int prefix_searches; /* that may still be made, if the prefix is left open */
};

/* One packet. Those of a recording are numbered from 1, as Wireshark numbers them. */
struct heard {
	struct reception reception;
	const struct wiglan_packet *packet;
	uint64_t number;
	uint64_t start;	 /* in the recording */
	uint64_t middle; /* likewise; a burst may be placed a sample or two before its capture */
	uint64_t tuned_start, tuned_samples;  /* after resampling */
	const struct wiglan_samples *samples; /* in which the burst is placed */
	double offset_hz;		      /* of its channel, from the recording's centre */
	bool among_channels;		      /* the recording is searched for others too */
};

/* input.c. Fails with -EDOM if an option is at fault. After any outcome it must be closed. */
int input_open(struct input *in, const struct decode_options *o, struct wiglan_error *err);
int input_advance(struct input *in, struct wiglan_error *err);
void input_close(struct input *in);

/* Returns 1, or 0 at the end of the samples that it has so far, or -ENOMEM. */
int input_next_burst(struct input *in, struct band_burst *found);
struct wiglan_rx_stats input_stats(const struct input *in);

/* Whether it looks for 802.11 on other channels than the one at its centre. */
bool input_has_channels(const struct input *in);

/* diagnose.c. Sets the offset at which the start of the files decodes, if there is one. */
bool find_signal(struct decode_options *o);

/* For 802.11 in a file that tells no rate. Sets that of an 802.11b or a wide signal, if it is one.
 */
bool find_rate(struct decode_options *o);

/* For -o, which keeps one channel. Sets the narrowest that decodes, and where it lies. */
void find_channel(struct decode_options *o);

/* Tries other options on the start of the files, and says which of them give packets. */
void diagnose(const struct decode_options *o, const struct input *in);

/* listing.c */
#define FRAME_TEXT_SIZE 256

const char *frame_text(const struct heard *h, char *text);
void print_row(const struct heard *h);
void print_json(const struct heard *h);

/* Names a burst that has no packets, on standard error. */
void note_skipped(const struct heard *h);

#endif
