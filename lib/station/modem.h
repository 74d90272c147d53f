/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A link's PHY: a transmitter or a receiver for each worker and for the loop, and the contents of
 * each job. The loop copies into a job all that the MAC has for it, and a worker copies into it all
 * that it finds.
 */
#ifndef STATION_MODEM_H
#define STATION_MODEM_H

#include "base/arena.h"
#include "mac/mac.h"
#include "station/station.h"
#include "station/telemetry/drive.h"
#include "station/telemetry/quality.h"

struct transmitter {
	struct wiglan_tx *tx;
	struct mu_tx *mu;
};

struct receiver {
	struct wiglan_rx *rx;
	struct mu_rx *mu;
};

/* All that is made anew when the PHY's settings change. */
struct modem_phy {
	struct pool pool;
	struct wiglan_phy_config config;
	struct ofdm_layout layout;
	unsigned int counts[JOB_KINDS];
	struct transmitter transmitters[JOBS_MAX_WORKERS + 1];
	struct receiver receivers[JOBS_MAX_WORKERS + 1];
	unsigned int last_scrambler;
};

struct outgoing {
	struct arena arena;
	struct mac_slot slot; /* all that it points to is in this job */
	struct precoder precoder;
	double power_dbm;
	struct drive drive;
};

struct incoming {
	struct arena arena;
	struct mac_slot slot;
	struct wiglan_table tables[KEPT_PLANS];
	size_t table_count, arena_given;
	bool wants_channel;
	size_t position; /* in the window, from which to search */

	/* One burst, or one for each member of an MU-MIMO slot, or each colliding request, that was
	 * heard. */
	struct heard {
		size_t member;
		struct wiglan_burst burst;
		struct wiglan_matrix channel, noise;
		struct quality *quality; /* NULL for a control slot */
	} heard[MU_MEMBERS];
	size_t count;
	struct csi csi; /* without a channel unless that was wanted */
	struct wiglan_rx_stats stats;
};

/* Starts zeroed. */
struct modem {
	const struct plugin *plugin;
	struct modem_phy *phy;
	struct pool pool;
	struct outgoing *outgoing[STATION_JOBS];
	struct incoming *incoming[STATION_JOBS];
};

/*
 * For @workers of each kind. The PHY is made anew if anything differs, and stays if that fails. No
 * job may be under way. With a plug-in and workers, the loop has no receiver of its own.
 */
int modem_configure(struct modem *m, const struct wiglan_phy_config *config,
		    const unsigned int *workers, struct wiglan_error *err);
void modem_release(struct modem *m);

/* The loop fills a job from the MAC. The first returns false if the slot's contents do not fit. */
bool modem_load_burst(struct modem *m, struct outgoing *job, const struct mac_slot *slot);
void modem_load_window(struct incoming *job, const struct mac *mac, const struct mac_slot *slot);

/* A worker writes the burst to @out, which has room for the slot. Returns its length, or 0. */
size_t modem_make(struct modem *m, unsigned int worker, struct outgoing *job,
		  const struct wiglan_samples *out);

/* A worker decodes the next burst in the window @in. */
void modem_decode(struct modem *m, unsigned int worker, struct incoming *job,
		  const struct wiglan_samples *in);

#endif
