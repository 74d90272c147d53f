/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC's messages, each one packet. Documentation/mac.md gives their layouts. */
#ifndef MAC_MESSAGES_H
#define MAC_MESSAGES_H

#include "config/address.h"
#include "phy/native/mumimo.h"

#define DATA_HEADER_BYTES     5
#define FRAGMENT_HEADER_BYTES 9
#define MAX_CONTROL_BYTES     2048
#define MAX_LEAD	      31
#define MAX_GRANTS	      48 /* in a frame */
#define MAX_ORDERS	      24 /* in a beacon */
#define MAX_ANSWERS	      7
#define MAX_COVERAGE	      4
#define GRANT_UNIT	      16 /* samples */

#define MAX_ANNOUNCED_BYTES 768

#define ACK_MAX_BITS 640 /* of run lengths */
#define ACK_MAX_RUNS 255

/* Of the air interface and these messages. Stations link only if theirs are the same. */
#define MAC_VERSION 2

/* The first byte of every packet. */
enum message_type {
	MESSAGE_BEACON = 1,
	MESSAGE_REPORT,
	MESSAGE_DATA,
	MESSAGE_JOIN = 5,
	MESSAGE_CHANNEL,
	MESSAGE_PARTNER,
	MESSAGE_NOTHING,
	MESSAGE_PLAN,
	MESSAGE_DOT11, /* as MESSAGE_DATA, but with an 802.11 frame */
	MESSAGE_ANNOUNCEMENT,
	MESSAGE_FRAGMENT,
	MESSAGE_KNOCK,
};

/*
 * A block acknowledgement. Everything before @first has arrived. From there, runs of missing and
 * of received packets take turns, missing first.
 */
struct block_ack {
	bool valid; /* false until its sender knows where our packets start */
	uint16_t first;
	uint16_t heard_frame; /* what was sent up to this frame and is missing, is lost */
	bool partial;	      /* the runs stop short; else all beyond them is missing */
	unsigned int count;
	uint16_t runs[ACK_MAX_RUNS];
};

/* What each end of a link keeps telling the other. */
struct feedback {
	uint16_t session;
	uint16_t oldest; /* the sender has given up on whatever is missing before this */
	unsigned int antennas;
	float snr_db;	 /* of the other end's control bursts */
	uint32_t policy; /* what its settings leave for the other end's plans to choose */
	uint16_t plan;	 /* the newest of those that it has */
	struct block_ack ack;
};

/* A change that all are to make at the start of a frame. There is none if the rate is 0. */
struct proposal {
	uint32_t rate_hz;
	unsigned int bins, prefix_samples;
	uint32_t freq_khz; /* 0 to stay; only a server proposes one */
	uint16_t frame;
};

/* How a server shares the channel with its neighbours. Each set of frames is as in mac/cycle.h. */
struct share {
	uint16_t group;	     /* names the servers whose frames are in step */
	uint16_t held;	     /* the frames in which it sends */
	uint16_t claimed;    /* those that it means to hold next */
	uint16_t around;     /* those that its neighbours hold */
	unsigned int wanted; /* how many frames of a cycle it could use */
};

enum slot_kind {
	SLOT_REQUEST,
	SLOT_UP,
	SLOT_DOWN,
	SLOT_DIRECT,
	SLOT_MU_UP,
	SLOT_MU_DOWN,
	SLOT_REPORT,
	SLOT_TRAINING,

	/* These are never announced. */
	SLOT_BEACON,
	SLOT_EDGE,   /* the beacon again, with only what concerns the weak nodes */
	SLOT_OWN,    /* time that a station keeps for its own front end */
	SLOT_LENT,   /* a whole frame, for the MACs of the server's quarters */
	SLOT_KNOCK,  /* a neighbour's request slot, in which a server makes itself known */
	SLOT_LISTEN, /* the beacons of a neighbour's frame */
	SLOT_LOOK,   /* a server is silent for a frame, and looks for neighbours */
	SLOT_SEARCH, /* not in the frame: a node looks for one */
	SLOT_SCAN,   /* not the MAC's at all: the station looks for any network */
};

static inline bool slot_is_mu(enum slot_kind kind)
{
	return kind == SLOT_MU_UP || kind == SLOT_MU_DOWN;
}

static inline bool slot_has_data(enum slot_kind kind)
{
	return kind >= SLOT_UP && kind <= SLOT_MU_DOWN;
}

/* One slot of a frame. Times are in the server's samples. */
struct grant {
	enum slot_kind kind;
	uint32_t start, samples;
	uint16_t nodes[MU_MEMBERS]; /* only an MU-MIMO slot has more than the first */
	unsigned int coverage;	    /* of a control burst: see grant_mode() */
	unsigned int bits;	    /* of a training burst */
	unsigned int rounds;	    /* of MIMO training in a control burst */
	struct mu_format mu;
	uint8_t attenuation_db[MU_MEMBERS];
};

static inline unsigned int grant_nodes(const struct grant *g)
{
	return slot_is_mu(g->kind) ? g->mu.count : g->nodes[0] > 0;
}

struct map {
	uint32_t beacon_samples; /* up to the end of the edge beacon, if there is one */
	unsigned int count;
	struct grant grants[MAX_GRANTS];
};

enum reservation {
	RESERVATION_NONE,
	RESERVATION_GRANTED,
	RESERVATION_NO_ROOM,
	RESERVATION_TOO_SOON, /* the delay is less than the frames allow */
};

enum direct_stage {
	DIRECT_NONE,
	DIRECT_LISTENING, /* two nodes overhear each other's reports */
	DIRECT_SENDING,	  /* and no longer give the server their frames for each other */
};

/* What the server tells one node. */
struct order {
	uint16_t node;
	int advance; /* the samples by which to send early */
	enum reservation reservation;
	enum direct_stage stage;
	uint16_t partner, partner_session;
	uint8_t partner_address[ADDRESS_BYTES];
	struct feedback feedback;
};

enum verdict {
	VERDICT_JOINED,
	VERDICT_FULL,
	VERDICT_NOT_ALLOWED,
	VERDICT_STRANGER, /* to a report from a node or a session that the server does not have */
	VERDICT_TOO_FAR,
};

/* Says why in words, or gives NULL for VERDICT_JOINED. */
const char *verdict_reason(enum verdict verdict);

struct answer {
	enum verdict verdict;
	uint8_t address[ADDRESS_BYTES];
	uint16_t node, session;
};

struct beacon {
	uint32_t network; /* the CRC-32 of its name */
	uint16_t epoch;	  /* drawn whenever the server starts its frames afresh */
	uint16_t frame;
	uint32_t period;
	uint32_t start;	   /* of this burst in its frame */
	unsigned int lead; /* how many frames ahead the map is */
	bool dozing;
	unsigned int antennas;
	float request_dbm;	  /* its power plus the level at which requests should arrive */
	unsigned int idle_frames; /* between two polls of an idle node */
	struct proposal proposal;
	struct map map;
	unsigned int answer_count, order_count;
	struct answer answers[MAX_ANSWERS];
	uint8_t address[ADDRESS_BYTES]; /* the server's; sent only with answers or a share */
	struct order orders[MAX_ORDERS];
	float duty;  /* the share of a frame that the server's host can cope with */
	bool shares; /* else the server has the channel to itself, and all of the frames */
	struct share share;
	uint16_t lent; /* of its frames, those in which it serves its quarters instead */
	bool restarts; /* the server is to start its frames afresh, at this one: */
	uint16_t restart_frame;
};

/* A server that its neighbours do not hear yet sends this in their request slots. */
struct knock {
	uint32_t network;
	uint16_t epoch, frame;
	uint8_t address[ADDRESS_BYTES];
	struct share share;
	float attenuation_db;
};

/* What a sender has to send. */
struct demand {
	uint32_t samples;	  /* of a slot for all of it */
	uint32_t least_samples;	  /* of a slot that is of any use */
	uint32_t bytes;		  /* as they add to a burst */
	uint32_t least_bytes;	  /* of the first packet */
	unsigned int symbol_bits; /* of data, in the mode in use */
	bool alone;		  /* it needs a slot of its own */
};

struct report {
	uint16_t node;
	unsigned int lead; /* the least that it can use */
	int advance;	   /* that this burst was sent with */
	struct demand demand;
	unsigned int band; /* enum band */
	float duty;	   /* the share of a frame that its host can cope with */
	float drift;	   /* as in struct forecast; NAN if it is not known yet */
	float mu_loss;	   /* in the MU-MIMO bursts heard since its last report; NAN for none */
	unsigned int reserve_mbps, reserve_delay_ms;
	struct proposal proposal;

	uint16_t partner; /* 0 for none */
	bool partner_heard;
	bool drained; /* the server has every frame for the partner that it was given */
	struct demand direct;
	struct feedback feedback;
};

struct join {
	uint8_t address[ADDRESS_BYTES];
	uint16_t epoch;
	uint16_t token;	  /* drawn when the node starts */
	uint16_t session; /* that it had; 0 for none */
	unsigned int lead, antennas, band;
	float snr_db, attenuation_db;
};

/* What a server says of its network for those who scan. It rides behind a beacon. */
struct announcement {
	unsigned int primary_mhz; /* of a Wi-Fi network; 0 for an Ethernet one */
	unsigned int length;
	uint8_t address[ADDRESS_BYTES];
	uint8_t body[MAX_ANNOUNCED_BYTES]; /* the 802.11 beacon, or the name */
};

#define ANNOUNCEMENT_HEADER_BYTES 11

/* The length of a packet that arrived intact, without its FCS; else 0, which no reader takes. */
static inline size_t message_length(const struct wiglan_packet *packet)
{
	return packet->fcs_ok ? packet->length - WIGLAN_FCS_BYTES : 0;
}

/* How many bits a run of @length takes. */
unsigned int ack_run_bits(unsigned int length);

/*
 * Each writer returns the bytes used, or 0 if @room is too little, and rounds the message to what
 * was written. Each reader returns false if the packet is no such message.
 */
size_t beacon_write(uint8_t *data, size_t room, struct beacon *beacon);
bool beacon_read(const uint8_t *data, size_t length, struct beacon *beacon);
size_t report_write(uint8_t *data, size_t room, struct report *report);
bool report_read(const uint8_t *data, size_t length, struct report *report);
size_t join_write(uint8_t *data, size_t room, struct join *join);
bool join_read(const uint8_t *data, size_t length, struct join *join);
size_t knock_write(uint8_t *data, size_t room, struct knock *knock);
bool knock_read(const uint8_t *data, size_t length, struct knock *knock);
size_t partner_write(uint8_t *data, size_t room, struct feedback *feedback);
bool partner_read(const uint8_t *data, size_t length, struct feedback *feedback);
size_t announcement_write(uint8_t *data, size_t room, struct announcement *announcement);
bool announcement_read(const uint8_t *data, size_t length, struct announcement *announcement);

/*
 * In every version a beacon starts with its network, and a join with its address. These recognise
 * one that was not read as this version's.
 */
bool beacon_is_for(const uint8_t *data, size_t length, uint32_t network);
bool join_address(const uint8_t *data, size_t length, uint8_t *address);

/* These are for MESSAGE_DATA and MESSAGE_DOT11 alike. */
void data_header_write(uint8_t *header, bool dot11, uint16_t session, uint16_t sequence);
bool data_header_read(const uint8_t *data, size_t length, uint16_t *session, uint16_t *sequence);

/* Part of a frame that no slot could hold whole. */
struct fragment {
	uint16_t session, sequence;
	uint16_t frame_bytes;
	uint16_t offset, length;
	bool dot11;
	const uint8_t *data;
};

/* The first needs room for FRAGMENT_HEADER_BYTES and the data, and returns that length. */
size_t fragment_write(uint8_t *data, const struct fragment *fragment);
bool fragment_read(const uint8_t *data, size_t length, struct fragment *fragment);

#endif
