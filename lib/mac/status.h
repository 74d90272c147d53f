/* SPDX-License-Identifier: GPL-2.0 */
/* What the MAC tells of itself: its state, its counters, its peers and its events. */
#ifndef MAC_STATUS_H
#define MAC_STATUS_H

#include "config/settings.h"
#include "mac/arq/reorder.h"
#include "mac/arq/sender.h"

enum mac_state {
	MAC_SEARCHING, /* a node that hears no server */
	MAC_WAITING,   /* a server without a node, or a node that its server has not taken */
	MAC_CONNECTED,
};

struct mac_stats {
	uint64_t control_sent;
	uint64_t control_heard;
	uint64_t control_missed; /* from a peer that has joined */
	uint64_t slots_passed;	 /* they were in the past before the station got to them */
	uint64_t foreign;	 /* intact packets that were not for this station */
	uint64_t joins, denials, requests;
	uint64_t plans_sent, plans_heard;
	uint64_t data_bursts; /* received */
	uint64_t looks;	      /* for neighbours */
	uint64_t relayed, queue_full, no_node;
	uint64_t plugin_refusals; /* its answers that were impossible */
};

struct mac_totals {
	struct sender_stats sent;
	struct reorder_stats received;
};

#define MAX_NEIGHBOURS 8

/* What is known of who another server is. */
struct identity {
	bool has_address, has_name;
	uint8_t address[ADDRESS_BYTES];
	char name[MAX_NETWORK_NAME + 1];
};

enum neighbour_terms {
	NEIGHBOUR_FAINT, /* too weak to be worth taking turns with */
	NEIGHBOUR_OUT_OF_STEP,
	NEIGHBOUR_DEAF, /* it has not answered */
	NEIGHBOUR_TAKES_TURNS,
};

struct neighbour_status {
	struct identity identity;
	enum neighbour_terms terms;
	float level_dbm;
	float share; /* of the frames */
};

struct mac_event {
	enum {
		EVENT_JOINED,
		EVENT_LEFT,
		EVENT_DENIED,
		EVENT_UNDONE,
		EVENT_NEIGHBOUR,
		EVENT_NEIGHBOUR_GONE,
		EVENT_MOVED,
		EVENT_WARNING
	} kind;
	uint8_t address[ADDRESS_BYTES]; /* the node's */
	const char *reason;		/* or NULL */
	struct identity neighbour;
	uint32_t freq_khz; /* that a server has moved to */
};

/* What the peer's control bursts are like. */
struct peer_signal {
	float level_dbm, snr_db, cfo_hz, gain_db;
	float spill; /* as a burst gives it, with the usual prefix */
};

struct mac_status {
	enum mac_state state;
	bool dozing;
	bool changing;		   /* a proposal or a restart is on its way */
	float duty;		   /* the share of a frame that this host can cope with */
	float peer_duty;	   /* the least such share among the peers */
	struct peer_signal signal; /* of the server, or of a server's weakest node */

	unsigned int nodes;	      /* that a server has */
	const char *refusal;	      /* why the server last turned a node away, or NULL */
	enum reservation reservation; /* the server's answer to what a node asked it to reserve */

	float txpower_dbm; /* in use */
	float share;	   /* of the frames, which this network holds */
	unsigned int neighbour_count;
	struct neighbour_status neighbours[MAX_NEIGHBOURS];
	float interference_dbm; /* the mean level of others at a server; NAN if it has none of note
				 */
	bool goes_first; /* of the servers that take turns, it is the first to seek a channel */
};

/* One direction of a node's traffic, as its server has scheduled it. */
struct flow_status {
	double symbol_bits;   /* of data, in the mode of its last slot */
	unsigned int sharing; /* the nodes in that slot */
	uint64_t grants, mu_grants;
	double air_samples;
};

struct peer_status {
	uint8_t address[ADDRESS_BYTES];
	bool present; /* else only its session is kept, in case it comes back */
	bool is_server;
	unsigned int antennas;
	struct peer_signal signal;
	struct mac_totals totals;
	unsigned int symbol_bits; /* of data, in the mode that this station sends it */
	double connected_s,
		inactive_s;  /* the air time since it joined; since any data went either way */
	size_t credit_bytes; /* see mac/dot11.h */

	/* Only a server knows the rest. At a node, @number is 0. */
	unsigned int number;
	unsigned int band; /* enum band */
	float duty, advance_samples;
	enum reservation reservation;
	struct flow_status up, down, direct;
	bool has_partner; /* it sends to another node over a direct link */
	uint8_t partner[ADDRESS_BYTES];
};

#endif
