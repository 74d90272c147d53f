/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The MAC's replaceable stages: link adaptation and the scheduler. A plug-in sets them in
 * wiglan_plugin_attach_mac().
 *
 * Each is called with our own answer filled in, which it may keep, change or overwrite. If its
 * answer is impossible, ours stands and the MAC counts a refusal. Beacons, acknowledgements and the
 * other control messages have slots and modes of their own, which no stage sets.
 *
 * The MAC owns these structures, and a later release may add members at their ends. One MAC makes
 * its calls on one thread, which has deadlines to keep, so a stage must not block.
 */
#ifndef WIGLAN_MAC_H
#define WIGLAN_MAC_H

#include <wiglan/phy.h>

#define WIGLAN_LINK_MEMORY_BYTES 2048

/* This station's link with one peer. */
struct wiglan_link {
	uint8_t address[6]; /* the peer's */
	unsigned int antennas, peer_antennas;
	double air_time_s;
	float snr_db;	    /* at which the peer hears this station, over the band at one antenna */
	float heard_snr_db; /* the same for the other direction */
	/*
	 * The packets sent to it so far that have arrived, and that have not. The news comes two or
	 * three frames after the burst.
	 */
	uint64_t acknowledged, lost;
	/* For the plug-in: WIGLAN_LINK_MEMORY_BYTES, which are zeros when the peer first joins. */
	void *memory;
};

/* How data is sent. The numerology and the training stay the link's own choice. */
struct wiglan_rate {
	unsigned int streams; /* up to the antennas at either end */
	/*
	 * On each bin of each stream: 1 to 10. Ours is 0 if it has a bit-loading table. To keep
	 * that, leave the streams and the scheme as they are too.
	 */
	unsigned int bits;
	enum wiglan_code code;
	enum wiglan_mimo mimo; /* WIGLAN_MIMO_EIGEN only with the table */
};

/* For bursts to or from one peer. The server picks the rates within an MU-MIMO burst. */
struct wiglan_adaptation {
	/*
	 * At the receiver, for each plan that it feeds back. The sender follows a plan for as long
	 * as that works. @channel is a forecast, with a row for each antenna here and a column for
	 * each of the sender's, and @noise is the covariance on the same scale. Both are valid on
	 * the bins for which @is_data is set.
	 */
	void (*recommend)(void *context, const struct wiglan_link *link,
			  const struct wiglan_matrix *channel, const struct wiglan_matrix *noise,
			  const uint8_t *is_data, struct wiglan_rate *rate);
	/*
	 * At the sender, which has the last word: before each burst of data, and after each
	 * acknowledgement or plan. Ours is the plan, or a guess while there is none.
	 */
	void (*choose)(void *context, const struct wiglan_link *link, struct wiglan_rate *rate);
	void *context;
};

enum wiglan_direction {
	WIGLAN_DOWNLINK,
	WIGLAN_UPLINK,
	WIGLAN_DIRECT_LINK, /* from this node to another */
};

/* What one node has queued in one direction. Time is counted in samples. */
struct wiglan_claim {
	const struct wiglan_link *link;
	enum wiglan_direction direction;
	uint32_t queued_bytes;
	double rate_bps;	   /* of data, in the mode in use */
	uint32_t reserved_samples; /* that it has been promised in each frame */
	double served_samples; /* its air time so far; an idle claim's is moved up to the others' */
	double rank;	       /* the answer: the lowest goes first. Ours are 0, 1, 2... */
};

/* A slot that is to be granted, to one claim or to the members of an MU-MIMO group. */
struct wiglan_turn {
	const struct wiglan_claim *claims[WIGLAN_MAX_ANTENNAS];
	size_t count;
	uint32_t wanted_samples; /* for all that is queued */
	uint32_t least_samples;	 /* for its first packet */
	/* The answer: up to @wanted_samples. It is rounded down, and to 0 if it is too few. */
	uint32_t samples;
};

/* At a server, for each frame in which something is queued. */
struct wiglan_scheduler {
	/* Up to eight turns are formed, from the first sixteen claims by rank. */
	void (*rank)(void *context, struct wiglan_claim *const *claims, size_t count);
	/*
	 * Shares out @room_samples, of which each turn that gets any also takes @guard_samples.
	 * Time that is left over may go to short slots for links in use. With quarters, each
	 * direction has a call of its own.
	 */
	void (*divide)(void *context, struct wiglan_turn *const *turns, size_t count,
		       uint32_t room_samples, uint32_t guard_samples);
	void *context;
};

/* Each function is NULL at first, which keeps our answer. */
struct wiglan_mac_stages {
	/* One for each of the plug-in's parameters, in their order, until it is detached. */
	const struct wiglan_argument *arguments;
	struct wiglan_adaptation adaptation;
	struct wiglan_scheduler scheduler;
};

#endif
