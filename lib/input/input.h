/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A recording, tuned to a signal, and a receiver that fits it. While @reader.more is set, call
 * input_advance(), and then input_next_burst() until it has no more.
 */
#ifndef INPUT_INPUT_H
#define INPUT_INPUT_H

#include "input/options.h"
#include "phy/band/band.h"
#include "phy/describe.h"
#include "phy/parallel_rx.h"

/* The receiver is a band for 802.11, and otherwise a team. */
struct input {
	const struct input_options *options;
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

/* Fails with -EDOM if an option is at fault. After any outcome it must be closed. */
int input_open(struct input *in, const struct input_options *o, struct wiglan_error *err);
int input_advance(struct input *in, struct wiglan_error *err);
void input_close(struct input *in);

/* Returns 1, or 0 at the end of the samples that it has so far, or -ENOMEM. */
int input_next_burst(struct input *in, struct band_burst *found, struct wiglan_error *err);

/* Where in the recording that burst lies. Its packet and number are left for the caller. */
struct heard input_place(const struct input *in, const struct band_burst *found);

struct wiglan_rx_stats input_stats(const struct input *in);

/* Whether it looks for 802.11 on other channels than the one at its centre. */
bool input_has_channels(const struct input *in);

#endif
