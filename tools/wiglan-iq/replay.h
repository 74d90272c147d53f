/* SPDX-License-Identifier: GPL-2.0 */
/* The bursts that a capture's frames make: each as its radiotap header says, or all in one mode. */
#ifndef WIGLAN_IQ_REPLAY_H
#define WIGLAN_IQ_REPLAY_H

#include "dsp/kernels.h"
#include "io/capture/pcap_reader.h"
#include "phy/sending.h"

#define REPLAY_TRANSMITTERS 64 /* more than there are formats, widths and antennas */

struct replay {
	/* The caller sets these first. Without @fixed_tx, only the mode's scrambler counts. */
	struct wiglan_tx *fixed_tx;
	struct wiglan_mode fixed_mode;
	size_t aggregate;

	/* What the output needs. */
	double rate_hz;
	unsigned int antennas, most_factor;
	size_t altered; /* frames that cannot be sent as they were */

	struct capture capture;
	const struct captured_frame *next;
	struct wiglan_tx *transmitters[REPLAY_TRANSMITTERS];
	struct wiglan_packet packets[WIGLAN_MAX_BURST_PACKETS];
	cf32 *samples;
	bool only_dsss;
};

struct replayed {
	struct wiglan_samples samples;
	const struct wiglan_phy_config *phy;
	double time_s;
};

/* Checks every burst. After any outcome it must be closed. */
int replay_open(struct replay *r, const char *path, struct wiglan_error *err);
void replay_close(struct replay *r);

/* Returns false after the last. */
bool replay_next(struct replay *r, struct replayed *burst);

#endif
