/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The MAC of one station: a server, or the node that it serves. It is a state machine without I/O.
 * It is given frames and received bursts, and says what to send and when to listen. All times are
 * counts of the station's own sample clock.
 */
#ifndef MAC_MAC_H
#define MAC_MAC_H

#include "config/card.h"
#include "mac/adapt.h"
#include "mac/frame.h"
#include "mac/gain.h"
#include "mac/rate.h"
#include "mac/reorder.h"
#include "mac/sender.h"

enum mac_state {
	MAC_SEARCHING, /* a node that hears no server */
	MAC_WAITING,   /* a server without a node, or a node that its server has not taken */
	MAC_CONNECTED,
};

struct mac_slot {
	enum slot_kind kind;
	bool send;
	uint64_t start;
	uint32_t samples;
	uint16_t frame;
	unsigned int timing; /* of the frames that it belongs to */

	float gain_db;		 /* to listen with */
	struct wiglan_mode mode; /* these three to send */
	const struct wiglan_packet *packets;
	size_t count;
};

struct mac_stats {
	uint64_t control_sent;
	uint64_t control_heard;
	uint64_t control_missed; /* while connected */
	uint64_t slots_passed;	 /* they were in the past before the station got to them */
	uint64_t foreign;	 /* intact packets that were not for this link */
	uint64_t joins;
	uint64_t plans_sent, plans_heard;
	uint64_t data_bursts; /* received */
};

/* What the peer's last control burst was like. */
struct mac_signal {
	float level_dbm, snr_db, cfo_hz, gain_db;
};

struct mac {
	struct pool pool;
	struct settings settings;
	struct ofdm_layout layout;
	unsigned int antennas;
	float full_scale_dbm;
	uint64_t turnaround;
	uint64_t random;

	enum mac_state state;
	uint16_t node;	     /* the node's token: its own, or the last that a server took */
	uint16_t session;    /* chosen by the server for each new node; 0 for none */
	bool fresh;	     /* the peer has not yet said where its packets start */
	bool vacancy;	     /* node: the last beacon showed no node */
	unsigned int misses; /* control bursts in a row */

	struct frame_shape shape;
	unsigned int timing; /* counts the times that the frames were started afresh */
	uint16_t frame;	     /* the next slot is @next_kind in this frame */
	enum slot_kind next_kind;
	uint64_t frame_start;
	uint64_t listened_until, busy_until; /* the ends of the last window and the last slot */
	uint16_t heard_frame;
	bool control_heard; /* in the window being received */
	struct frame_plan {
		bool known;
		struct slot_map map;
	} plans[MAX_LEAD + 1]; /* by frame number */
	uint32_t peer_wants;
	unsigned int lead, peer_lead;

	struct proposal proposal;
	bool own_proposal;
	unsigned int
		carrier_hold; /* misses for which carrier outlasts the link, after such a change */

	struct sender sender;
	struct reorder reorder;
	struct rate_control rate;
	struct adapt adapt;
	struct wiglan_mode mode;
	size_t queue_limit_bytes;
	struct gain_control gain;
	struct mac_signal signal;
	struct mac_stats stats;

	uint8_t control_data[MAX_CONTROL_BYTES];
	struct wiglan_packet packets[WIGLAN_MAX_BURST_PACKETS];
};

/* Returns NULL if there is no memory. It needs mac_configure() before anything else. */
struct mac *mac_create(uint64_t seed);
void mac_destroy(struct mac *mac);

/* The PHY that goes with these settings. */
struct wiglan_phy_config mac_phy_config(const struct settings *settings,
					const struct card_limits *limits);

/* Takes checked settings. Queued frames stay, and so does the link unless its timing changes. */
void mac_configure(struct mac *mac, const struct settings *settings,
		   const struct card_limits *limits, uint64_t turnaround_samples);

/*
 * Gives the next slot that starts before @before, passing over any that start before @earliest.
 * Slots come in order of time. A slot to send is valid until the next call.
 */
bool mac_next_slot(struct mac *mac, uint64_t earliest, uint64_t before, struct mac_slot *slot);

/*
 * For each slot to listen, in order: the bursts in it, and then its end. The first returns true
 * if the slot has given what it was for.
 */
bool mac_take_burst(struct mac *mac, const struct mac_slot *slot, const struct wiglan_burst *burst);
void mac_end_slot(struct mac *mac, const struct mac_slot *slot);

/* Asks the peer to change to the rate, bins and prefix of @settings a few frames from now. */
void mac_propose(struct mac *mac, const struct settings *settings);

/* Gives the change that either end has proposed, once, when it is time to configure it. */
bool mac_take_proposal(struct mac *mac, struct proposal *proposal);

static inline bool mac_has_carrier(const struct mac *mac)
{
	return mac->state == MAC_CONNECTED || mac->carrier_hold;
}

/* Whether it wants another frame from the host. Those go to @sender, and come out of @reorder. */
bool mac_has_room(const struct mac *mac);

static inline bool mac_is_server(const struct mac *mac)
{
	return mac->settings.role == ROLE_SERVER;
}

#endif
