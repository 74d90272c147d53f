/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state that both roles share: the settings, the place in the TDMA frame, the table of peers
 * and the buffers. It is private to lib/mac, and a station sees only mac/mac.h.
 */
#ifndef MAC_CORE_H
#define MAC_CORE_H

#include <wiglan/mac.h>

#include "base/util.h"
#include "config/tuning.h"
#include "mac/adapt/mode_selection.h"
#include "mac/slot.h"
#include "mac/status.h"

#define MAC_EVENTS 1024 /* more than there are nodes */
/* A slot that is kept standing for the sake of delay goes when it has been unused for so long. */
#define RESERVATION_LAPSE_FRAMES 500

struct mac_role;
struct peer;
struct plugin;
struct turnings;

/* A change of rate, bins or prefix that may yet be undone: see mac/proposal.h. */
struct change_trial {
	uint64_t until_sample; /* 0 if no change is on trial */
	struct proposal tried, before;
	unsigned int expected, returned; /* counts of the peers */
	bool undoing;
};

struct mac {
	struct pool pool;
	struct settings settings;
	uint8_t address[ADDRESS_BYTES];
	uint32_t network;
	struct ofdm_layout layout;
	unsigned int antennas;
	float full_scale_dbm, max_gain_db;
	uint32_t min_rate_hz, max_rate_hz;
	uint64_t turnaround;
	uint64_t random;
	enum mac_state state;
	uint16_t token;	       /* drawn when the station takes a role, so that a restart shows */
	struct mac_role *role; /* the one in use, of the two that follow */
	struct mac_role *server, *node;
	struct tdma_shape shape;
	unsigned int timing; /* counts the times that the frames were started afresh */
	unsigned int lead;
	int64_t frame; /* the next slot is number @next_grant in this frame */
	unsigned int next_grant;
	int advance; /* the samples by which the server has told us to send early */
	double frame_start;
	double stretch;			     /* the server's sample lasts 1 + this of ours */
	uint64_t listened_until, busy_until; /* the ends of the last window and the last slot */
	bool taken;		       /* the window being received has given what it was for */
	struct map maps[MAX_LEAD + 1]; /* by frame number, from the beacon on; or empty */
	uint32_t own_samples;	       /* of the SLOT_OWN that has been asked for */

	struct proposal proposal;
	bool own_proposal;
	bool dozing;		 /* as the last beacon said */
	uint16_t held;		 /* the frames of a cycle that are this network's */
	uint16_t lent;		 /* those of a server's that its quarters have instead */
	uint16_t eager_searches; /* windows without a rest, since our network may have few frames */
	unsigned int quarter;	 /* this and the next are only for the MAC of one */
	struct turnings *turnings;
	int64_t restart_frame; /* in which the server is to start its frames afresh; -1 for none */
	struct change_trial trial;
	uint64_t carrier_hold; /* the sample up to which carrier stays on without a link, or 0 */

	float duty;	     /* the share of a frame that the host can cope with */
	float power_cut_db;  /* below txpower: see mac/power.h */
	int64_t power_frame; /* in which that was last revised */

	struct peer *peers[MAX_NODES + 1];
	unsigned int peer_end, peer_count;

	struct store sending, receiving;
	struct reorder
		orphans; /* frames from a partner that has gone, which the host has yet to get */
	uint8_t pending[WIGLAN_MAX_FRAME]; /* a frame from the host that has found no room yet */
	size_t pending_length;

	/* See mac/dot11.h. */
	bool dot11;
	unsigned int dot11_sender; /* the peer whose frames go to the host next */
	struct receipts receipts;

	struct announcement announcement; /* a server sends none while its body is empty */
	struct mac_stats stats;
	struct mac_totals departed;
	struct mac_event events[MAC_EVENTS];
	unsigned int first_event, next_event;

	const struct plugin *plugin; /* or NULL */
	void *plugin_state;
	struct wiglan_mac_stages stages;
	struct wiglan_error first_refusal;

	struct mode_selector *selector;
	struct beacon beacon; /* the last that was sent or heard */
	uint8_t control_data[3][MAX_CONTROL_BYTES];
	uint8_t fragment_room[MU_MEMBERS][FRAGMENT_ROOM_BYTES];
	struct wiglan_packet packets[WIGLAN_MAX_BURST_PACKETS];
};

#define for_each_peer(p, mac)                                    \
	for (unsigned int id_ = 0; id_ < (mac)->peer_end; id_++) \
		for (struct peer *p = (mac)->peers[id_]; p; p = NULL)

struct mac_event *mac_add_event(struct mac *mac, int kind, const uint8_t *address,
				const char *reason);

/*
 * Adds a message to a slot, and sets the mode that its grant calls for. A length of 0 gives false.
 */
bool mac_send_control(struct mac *mac, struct mac_slot *slot, const uint8_t *data, size_t length);

/* Clipping is the one way to lower peaks that costs BPSK nothing. */
static inline enum wiglan_papr mac_control_papr(const struct mac *mac)
{
	return mac->settings.papr ? WIGLAN_PAPR_CLIP : WIGLAN_PAPR_NONE;
}

static inline struct map *mac_map(struct mac *mac, int64_t frame)
{
	return &mac->maps[frame % (MAX_LEAD + 1)];
}

/* The frames that the network uses, and how many frames it is from one to the next, on the mean. */
static inline uint16_t mac_used_frames(const struct mac *mac)
{
	return mac->dozing ? cycle_landmarks(mac->held) : mac->held;
}

static inline unsigned int mac_stride(const struct mac *mac)
{
	return DIV_ROUND_UP(CYCLE_FRAMES, MAX(cycle_count(mac->held), 1));
}

/* The frames of a cycle in which a server has yet to send a beacon that it has mapped. */
uint16_t mac_mapped_frames(const struct mac *mac, int64_t from);

static inline bool mac_is_server(const struct mac *mac)
{
	return mac->settings.role == ROLE_SERVER;
}

static inline double mac_rate_hz(const struct mac *mac)
{
	return mac->settings.rate_msps * 1e6;
}

static inline double frame_duration_s(const struct mac *mac)
{
	return mac->shape.period / mac_rate_hz(mac);
}

static inline double mac_air_time_s(const struct mac *mac)
{
	return (double)mac->frame * frame_duration_s(mac);
}

#endif
