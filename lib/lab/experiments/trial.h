/* SPDX-License-Identifier: GPL-2.0 */
/* Bursts through the channel model into the real receiver, each on a channel of its own. */
#ifndef LAB_EXPERIMENTS_TRIAL_H
#define LAB_EXPERIMENTS_TRIAL_H

#include <wiglan/phy.h>

#include "config/scenario.h"
#include "lab/theory/errors.h"
#include "phy/plugin.h"

struct trial {
	struct wiglan_phy_config phy; /* the sender's; its rate must be given */
	unsigned int rx_antennas;
	struct wiglan_mode mode;
	size_t packet_bytes; /* with the FCS */
	size_t burst_packets;
	size_t bursts;

	struct path_config path;
	double snr_db;
	double clock_ppm; /* between the two sample clocks */
	double cfo_hz;
	uint64_t seed;

	/* If set, both ends have this front end. The SNR is what they would give without it. */
	const struct radio_config *radio;
	double txpower_dbm;

	/* If set, called once before the first burst. */
	void (*setup)(struct wiglan_rx *rx, void *context);
	/* If set, shown what the receiver is given for each burst. */
	void (*record)(const struct wiglan_samples *received, void *context);
	void *context;
	const struct plugin *plugin; /* for the receiver, or NULL */
};

struct trial_result {
	size_t sent;
	size_t delivered;     /* with the very bytes that were sent */
	struct errors errors; /* bits are compared only if a burst has one packet */
	size_t burst_samples;
	double snr_db, cfo_hz; /* the means of what the receiver reported */
};

/* Fails if the sender cannot make such a burst. */
int trial_check(const struct trial *trial, struct wiglan_error *err);

/* Without a front end, samples pass through 12-bit converters at both ends. */
int trial_run(const struct trial *trial, struct trial_result *result, struct wiglan_error *err);

#endif
