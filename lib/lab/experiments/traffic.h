/* SPDX-License-Identifier: GPL-2.0 */
/* A scripted host. It offers numbered frames, and checks every byte of those that it is given. */
#ifndef LAB_EXPERIMENTS_TRAFFIC_H
#define LAB_EXPERIMENTS_TRAFFIC_H

#include "host/host.h"
#include "lab/experiments/delays.h"
#include "mac/cell.h"

#define TRAFFIC_ENDLESS	    UINT64_MAX
#define TRAFFIC_MAX_STREAMS MAX_NODES /* in each direction */

/* What one source has sent to one address, as the receiver saw it. */
struct arrivals {
	uint8_t addresses[2 * ADDRESS_BYTES]; /* as a frame has them */
	uint16_t expected;
	uint64_t bytes; /* of the payloads */
	struct delays delays;
};

struct traffic {
	struct host host;
	uint8_t address[ADDRESS_BYTES];
	const struct cell *cell; /* if set, a target whose queue is full is passed over */
	const double *now_s;	 /* if set, frames carry the time at which they were offered */
	bool carrier;

	uint64_t to_offer;    /* frames in all */
	size_t payload_bytes; /* of each; 0 for a mix of all sizes */
	double interval_s;    /* between frames; 0 for as fast as they are taken */
	double due_s;
	uint64_t offered;
	struct target {
		uint8_t address[ADDRESS_BYTES];
		uint64_t offered;
	} targets[TRAFFIC_MAX_STREAMS]; /* they take turns; with none, frames are broadcast */
	size_t target_count, next_target;

	uint64_t delivered, delivered_bytes;	       /* the bytes of their payloads */
	uint64_t missing;			       /* passed over by a later frame */
	uint64_t wrong;				       /* repeated, out of order or altered */
	uint64_t stray;				       /* for another address */
	struct arrivals *sources[TRAFFIC_MAX_STREAMS]; /* each made when it is first needed */
	size_t source_count;
	struct arrivals others; /* for which there was no room */
	uint8_t frame[WIGLAN_MAX_FRAME];
};

/* @t must be zeroed. */
void traffic_init(struct traffic *t, const uint8_t *address);
/* Leaves it zeroed. */
void traffic_release(struct traffic *t);

void traffic_add_target(struct traffic *t, const uint8_t *address);

/* What @to has had from @from, at its own address. */
struct arrivals *traffic_between(const struct traffic *from, struct traffic *to);

#endif
