/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What stands behind <wiglan/phy.h>. A waveform creates a transmitter and a receiver, sends a burst
 * and finds the next one. What it takes from their pools, or has them adopt, is destroyed with
 * them.
 *
 * Nothing here assumes OFDM. A waveform that has symbols builds them with tx.h, rx.h and acquire.h.
 */
#ifndef PHY_CHAIN_WAVEFORM_H
#define PHY_CHAIN_WAVEFORM_H

#include <wiglan/phy.h>

#include "base/pool.h"

/* What became of something that looked like the start of a burst. */
enum rx_outcome {
	RX_BURST,
	RX_NO_SYNC,
	RX_BAD_HEADER,
	RX_UNSUPPORTED,
	RX_SHORT, /* the samples end before the burst does */
};

/* What is to be sent in one burst. */
struct tx_request {
	struct wiglan_mode mode;
	const struct wiglan_packet *packets;
	size_t count;
};

struct wiglan_tx {
	struct pool pool;
	const struct waveform *waveform;
	struct wiglan_phy_config config; /* with the antennas and the rate filled in */
	unsigned int last_scrambler;
	uint8_t *payload; /* WIGLAN_MAX_BURST_BYTES, for the waveform to frame packets in */
	void *state;	  /* the waveform's */
};

/* What captures want of the last burst, beyond struct wiglan_burst. Any of it may be left zero. */
struct burst_details {
	size_t data_sample; /* where the data field starts, from the start of the burst */
	const struct wiglan_matrix *channel;
	float channel_scale;	 /* makes that 1 for samples that are as they were sent */
	const uint8_t *measured; /* the bins on which it is known */
	/* The same by least squares, on the bins of its training; NULL if @channel is that. */
	const struct wiglan_matrix *raw;
	const uint8_t *raw_measured;
	const void *headers; /* all that they said, in a form of the waveform's own */
};

struct wiglan_rx {
	struct pool pool;
	const struct waveform *waveform;
	struct wiglan_phy_config config; /* with the antennas and the rate filled in */
	struct wiglan_stages stages;
	void (*detach_plugin)(void *state); /* NULL without one */
	void *plugin_state;
	struct wiglan_rx_stats stats;
	wiglan_table_finder *find_table;
	void *table_context;

	/* If set, is told where the search will go on, if the burst that has begun is whole. */
	void (*foresee)(void *context, size_t position);
	void *foresee_context;

	uint64_t attempts;	       /* at a burst; there may be several at one candidate */
	bool more;		       /* samples will follow those being searched */
	uint8_t *payload;	       /* WIGLAN_MAX_BURST_BYTES, for the waveform to decode into */
	struct wiglan_packet *packets; /* WIGLAN_MAX_BURST_PACKETS */
	struct burst_details details;
	void *state; /* the waveform's */
};

struct ofdm_layout;

struct waveform {
	double default_rate_hz;
	size_t tx_size, rx_size; /* of each @state, which starts as zeros */
	bool has_own_scrambler;	 /* a mode's 0 is left to it, and is not the next state in turn */

	/*
	 * Both may refuse the configuration. They need not check for memory: their caller looks at
	 * the pool afterwards.
	 */
	int (*create_tx)(struct wiglan_tx *tx, struct wiglan_error *err);
	int (*create_rx)(struct wiglan_rx *rx, struct wiglan_error *err);

	/* Checks a request, and returns the length of its burst. */
	ssize_t (*samples)(const struct wiglan_tx *tx, const struct tx_request *request,
			   struct wiglan_error *err);
	/* Writes the burst of a request that has passed, and returns its length. */
	size_t (*send)(struct wiglan_tx *tx, const struct tx_request *request,
		       const struct wiglan_samples *out);
	/* As wiglan_rx_next(), whose @more is in @rx. */
	int (*next)(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
		    struct wiglan_burst *burst);

	/* Gives the numerology that a burst starts with. NULL for a waveform without symbols. */
	int (*layout)(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
		      struct wiglan_error *err);
};

/* Empties @burst and the details, and points @burst at the receiver's packets. */
void rx_begin_burst(struct wiglan_rx *rx, struct wiglan_burst *burst);

/* Whether it has packets, and all of them are intact. */
bool burst_is_whole(const struct wiglan_burst *burst);

/* Counts a burst that has been found, and its packets. */
void rx_count_burst(struct wiglan_rx_stats *stats, const struct wiglan_burst *burst);

/* Counts a candidate, and its packets if it was a burst. */
void rx_account(struct wiglan_rx *rx, enum rx_outcome outcome, const struct wiglan_burst *burst);

#endif
