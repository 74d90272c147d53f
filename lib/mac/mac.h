/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The MAC of one station: a server, or one of its nodes. It is a state machine without I/O. It is
 * given frames and received bursts, and says what to send and when to listen. All times are counts
 * of the station's own sample clock.
 *
 * This is all that a station sees of it. Behind it are the state that the roles share (mac/core.h)
 * and the roles themselves (mac/role.h).
 */
#ifndef MAC_MAC_H
#define MAC_MAC_H

#include "config/tuning.h"
#include "mac/adapt/adapt.h"
#include "mac/slot.h"
#include "mac/status.h"

struct mac;
struct plugin;

/* Returns NULL if there is no memory. It needs mac_configure() before anything else. */
struct mac *mac_create(const uint8_t *address, uint64_t seed);
void mac_destroy(struct mac *mac);
/* Before mac_configure(): lets a @plugin, which may be NULL, set its stages until the MAC goes. */
void mac_attach_plugin(struct mac *mac, const struct plugin *plugin);
/* Why its first impossible answer was refused, or "". */
const char *mac_first_refusal(const struct mac *mac);
/* Peers know a station by its address, so with a new one the link starts afresh. */
void mac_set_address(struct mac *mac, const uint8_t *address);

/* For when the radio is taken away. The links break, but their sessions and queues stay. */
void mac_interrupt(struct mac *mac);
/* For a move to another network. Those go too. mac_configure() must follow. */
void mac_forget_peers(struct mac *mac);

/* At a server, drops a node with its session and its queue. Returns false if there is none. */
bool mac_expel(struct mac *mac, const uint8_t *address);

/* The PHY that goes with these settings. */
struct wiglan_phy_config mac_phy_config(const struct settings *settings,
					const struct card_limits *limits);

/*
 * Takes checked settings. Queued frames stay unless the role changes, and so do the links unless
 * their timing does. Returns false if there is no memory for that role.
 */
bool mac_configure(struct mac *mac, const struct settings *settings,
		   const struct card_limits *limits, uint64_t turnaround_samples);

/*
 * Gives the next slot that is due in @span, passing over any that it is too late for. Slots come in
 * order of time. A slot to send is valid until the next call. If none is due, this returns false
 * with the start of the next in @slot, or UINT64_MAX if that depends on a window.
 * @listening says whether any window has yet to be ended.
 */
bool mac_next_slot(struct mac *mac, struct slot_span span, bool listening, struct mac_slot *slot);

enum burst_verdict {
	BURST_AWAITED = 1,  /* the slot has given what it was for */
	BURST_HAD_DATA = 2, /* whether or not any of that was intact */
};

/*
 * For each slot to listen, in order: the bursts in it, and then its end. An MU-MIMO slot has a
 * burst for each @member. The first returns the verdicts that hold.
 */
unsigned int mac_take_burst(struct mac *mac, const struct mac_slot *slot, size_t member,
			    const struct wiglan_burst *burst);
void mac_end_slot(struct mac *mac, const struct mac_slot *slot);

/* For the MAC of a quarter, whose frames are another's: the next slot is the first of this frame.
 */
void mac_enter_frame(struct mac *mac, int64_t frame, uint64_t start);

/* False if the frames have been started afresh since the slot was given. */
bool mac_slot_is_current(const struct mac *mac, const struct mac_slot *slot);

/* Lists the bit-loading tables that the slot's sender may use, and returns how many there are. */
size_t mac_slot_tables(const struct mac *mac, const struct mac_slot *slot,
		       const struct wiglan_table *tables[KEPT_PLANS]);

/* At a server, the number of the node at the slot's other end. Otherwise 0. */
unsigned int mac_slot_node(const struct mac *mac, const struct mac_slot *slot);

/*
 * Asks for one SLOT_OWN of at least @samples. It comes within a few frames, in any state. It is
 * given as one to send; the station may listen in it too, and does not end it.
 */
void mac_request_own_slot(struct mac *mac, uint32_t samples);

/* What the host needs from a window's end to an answer, and how much of a frame it can cope with.
 */
void mac_set_pace(struct mac *mac, uint64_t turnaround_samples, float duty);

/* Whether to take another frame from the host. */
bool mac_has_room(struct mac *mac);

/* Whether a frame for @address would find a short queue, and so is safe from the AQM. */
bool mac_has_room_for(const struct mac *mac, const uint8_t *address, size_t length);

/* Takes a frame of ETH_HLEN to WIGLAN_MAX_FRAME bytes from the host. */
void mac_put_frame(struct mac *mac, const uint8_t *frame, size_t length);

/*
 * Relays what it can, and gives the next frame for the host or NULL. That stays until it is popped.
 */
const uint8_t *mac_peek_frame(struct mac *mac, size_t *length);
void mac_pop_frame(struct mac *mac);

/* Asks the others to change to the rate, bins, prefix and frequency of @settings a few frames from
 * now. */
void mac_propose(struct mac *mac, const struct settings *settings);

/* Gives a change, or its undoing, once, when it is time to configure it. */
bool mac_take_proposal(struct mac *mac, struct proposal *proposal);

/* The settings in use, which lag behind the station's while a change is on its way. */
const struct settings *mac_settings(const struct mac *mac);
const struct ofdm_layout *mac_layout(const struct mac *mac);
uint32_t mac_network(const struct mac *mac); /* as beacons have it */
double mac_frame_s(const struct mac *mac);
/* In bits a second of air time, for so many in each symbol. */
double mac_bit_rate(const struct mac *mac, double symbol_bits);
float mac_max_gain_db(const struct mac *mac);

enum mac_state mac_state(const struct mac *mac);
bool mac_has_carrier(const struct mac *mac);
struct mac_status mac_status(const struct mac *mac);
const struct mac_stats *mac_stats(const struct mac *mac);

/* Describes one peer for each call, until it returns false. *@cursor starts at 0. */
bool mac_next_peer(const struct mac *mac, unsigned int *cursor, struct peer_status *status);

bool mac_take_event(struct mac *mac, struct mac_event *event);

/* Over all peers, those that have gone included. */
struct mac_totals mac_totals(const struct mac *mac);

#endif
