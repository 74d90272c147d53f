/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One end of a link between two stations: a server has one for each node, and a node has one for
 * its server and perhaps one for a partner.
 *
 * The server draws a session for each link. With a new one both ends start their sequences afresh.
 * After a fade or a retuning the session stands, so nothing is lost.
 */
#ifndef MAC_PEER_H
#define MAC_PEER_H

#include "mac/adapt/adapt.h"
#include "mac/adapt/rate_control.h"
#include "mac/agc.h"
#include "mac/core.h"
#include "mac/stages.h"

/* Control bursts missed in a row, after which nothing waits for the peer or is granted to it. */
#define PEER_DOUBTFUL 6

/* A queue holds what this many TDMA frames can carry. */
#define QUEUE_FRAMES 2
/* From the frame that carries a packet to the last in which its acknowledgement may come. */
#define ACK_FRAMES 2

/* What a link needs to hold its rate: see mac/power.h. */
struct power_need {
	float snr_db;	/* at the peer; NAN until the first guess */
	bool saturated; /* the queue has been long ever since this frame: */
	int64_t since_frame;
	int64_t short_frame; /* the last in which the SNR was far short */
	uint64_t bytes_before;
};

struct peer {
	struct pool pool;
	uint16_t id; /* its place in the station's table; at a server, the node's number */
	uint8_t address[ADDRESS_BYTES];
	uint16_t session;
	bool present; /* it has joined, and has not been silent for long */
	bool fresh;   /* it has not yet said where its packets start */
	unsigned int misses;
	int64_t joined_frame,
		active_frame; /* the second is the last with news of data, either way */
	struct agc agc;
	struct peer_signal signal;

	struct sender sender;
	struct rate_control rate;
	struct wiglan_mode mode;
	size_t queue_limit_bytes; /* a backlog of this much keeps the slots full */
	int64_t careful_until;	  /* up to this frame, delay matters more than rate */
	bool last_was_mu;	  /* the last data went in an MU-MIMO burst */

	struct power_need need;

	struct reorder reorder;
	struct adapt adapt;
	unsigned int open_windows; /* for its data, queued and not yet received */
	int64_t heard_frame;

	struct staged_link *staged; /* NULL without a plug-in */
	struct member *member;	    /* the rest of what a server knows of a node */
};

/* Enters a peer in the station's table. Returns NULL if there is no memory. */
struct peer *peer_create(struct mac *mac, uint16_t id);

/* What it had queued is given up, and its counts go to the station's. */
void peer_destroy(struct mac *mac, struct peer *p);

/* Follows the station's settings. */
void peer_configure(const struct mac *mac, struct peer *p);

/* Picks the mode to send with, and sizes the queue to suit. */
void peer_choose_mode(const struct mac *mac, struct peer *p);

/* Brings up to date what a plug-in is shown of it. There must be one. */
struct staged_link *peer_show(const struct mac *mac, struct peer *p);

void peer_add_totals(const struct peer *p, struct mac_totals *totals);

/* Starts or resumes a session with a peer that has @antennas and hears us at @snr_db. */
void peer_join(struct mac *mac, struct peer *p, uint16_t session, float snr_db,
	       unsigned int antennas);

void peer_write_feedback(const struct mac *mac, const struct peer *p, struct feedback *feedback,
			 unsigned int ack_bits);
void peer_take_feedback(struct mac *mac, struct peer *p, const struct feedback *feedback);

/* For each control burst that was expected. One that was heard was sent @attenuation_db down. */
void peer_heard(struct mac *mac, struct peer *p, const struct mac_slot *slot,
		const struct wiglan_burst *burst, float attenuation_db);
void peer_missed(struct mac *mac, struct peer *p);

/* For each window in which its data may come: when it is queued, and when it has been received. */
void peer_open_window(struct peer *p, int64_t frame);
void peer_close_window(struct peer *p, int64_t frame);

static inline bool peer_is_responsive(const struct peer *p)
{
	return p->present && p->misses < PEER_DOUBTFUL;
}

static inline bool peer_is_careful(const struct mac *mac, const struct peer *p)
{
	return mac->frame < p->careful_until;
}

/* What a host must leave with the MAC to keep the slots full: the queue, and what is in flight. */
static inline size_t peer_credit_bytes(const struct mac *mac, const struct peer *p)
{
	return p->queue_limit_bytes / QUEUE_FRAMES * (QUEUE_FRAMES + mac->lead + ACK_FRAMES);
}

static inline bool peer_has_room(const struct peer *p, size_t length)
{
	return sender_has_room(&p->sender, length) &&
	       sender_backlog_bytes(&p->sender) < p->queue_limit_bytes;
}

#endif
