/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC's messages, each one packet. Documentation/air-interface.md gives their layouts. */
#ifndef MAC_MESSAGES_H
#define MAC_MESSAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DATA_HEADER_BYTES 5
#define MAX_CONTROL_BYTES 120
#define MAX_LEAD	  31

#define ACK_MAX_BITS 640 /* of run lengths */

enum message_type {
	MESSAGE_BEACON = 1,
	MESSAGE_REPORT,
	MESSAGE_DATA,
	MESSAGE_PLAN,
};

/*
 * A block acknowledgement. Everything before @first has arrived. From there, runs of missing and
 * of received packets take turns, missing first.
 */
struct block_ack {
	bool valid; /* false until its sender knows where our packets start */
	uint16_t first;
	uint16_t heard_frame; /* what was sent up to this frame and is missing, is lost */
	bool partial; /* the runs stop short, and nothing is known beyond; else all that is missing
		       */
	size_t count;
	uint16_t runs[ACK_MAX_BITS];
};

/* What each end tells the other in every frame. */
struct feedback {
	uint16_t session;
	uint16_t oldest; /* the sender has given up on whatever is missing before this */
	unsigned int antennas;
	float snr_db; /* of the other end's last control burst */
	struct block_ack ack;
	uint32_t policy; /* what its settings leave for the other end's plans to choose */
	uint16_t plan;	 /* the newest of those that it has */
};

/* A change that both ends are to make at the start of a frame. There is none if the rate is 0. */
struct proposal {
	uint32_t rate_hz;
	unsigned int bins, prefix_samples;
	uint16_t frame;
};

/* The data slots of one frame, in samples. */
struct slot_map {
	uint32_t down, up;
};

struct control {
	enum message_type type;
	uint16_t frame;
	uint16_t node;	   /* the node's token; 0 in the beacon of a server that has none */
	unsigned int lead; /* how many frames ahead the map is; in a report, the least it can use */
	uint32_t period;   /* beacon: the samples in a frame */
	struct slot_map map; /* beacon: the slots granted; report: the uplink slot wanted */
	struct feedback feedback;
	struct proposal proposal;
};

/* How many bits a run of @length takes. */
unsigned int ack_run_bits(unsigned int length);

/* @data has MAX_CONTROL_BYTES. Returns how many of them were used. */
size_t control_write(uint8_t *data, const struct control *control);
bool control_read(const uint8_t *data, size_t length, struct control *control);

void data_header_write(uint8_t *header, uint16_t session, uint16_t sequence);
bool data_header_read(const uint8_t *data, size_t length, uint16_t *session, uint16_t *sequence);

#endif
