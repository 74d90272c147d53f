/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The TDMA frame. The server starts one every period, and a guard follows each slot:
 *
 *	| allocation | uplink | downlink | acknowledgement | training | (idle) |
 *
 * Allocation is the beacon. It maps a frame some way ahead, so no one has to answer quickly. In the
 * acknowledgement phase nodes report, and in the training phase they feed back the channel for
 * the next frames. The request channel hops about among the slots.
 */
#ifndef MAC_TDMA_H
#define MAC_TDMA_H

#include "mac/cycle.h"
#include "mac/messages.h"
#include "phy/native/requests.h"
#include "phy/native/wiglan.h"

struct tdma_shape {
	uint32_t period;
	uint32_t guard;
	uint32_t beacons;      /* the most that the allocation phase takes */
	uint32_t most_advance; /* the round trip to the furthest node that is taken */
	uint32_t longest;      /* the longest data slot that anyone can count on getting */
};

/* The slots that a station may queue now, by their starts. */
struct slot_span {
	uint64_t listen_from, send_from; /* it is too late for any before these */
	uint64_t safe_from;		 /* where one that can go at any time has its full margin */
	uint64_t before;		 /* later ones are not yet due */
};

static inline uint32_t rounddown_grant(uint32_t samples)
{
	return samples / GRANT_UNIT * GRANT_UNIT;
}

/* Returns false if the period is too short or too long for any frame. */
bool tdma_shape_init(struct tdma_shape *shape, const struct ofdm_layout *layout, uint32_t period);

/* The fewest frames ahead that a map can be, for a station with this turnaround. */
unsigned int tdma_lead(const struct tdma_shape *shape, uint64_t turnaround);

/*
 * The mode of a control burst. Coverage level 0 is a plain burst and 1 a robust one. Each step
 * beyond sends the payload twice as often.
 */
struct wiglan_mode grant_mode(const struct grant *grant);

/* Frames from one edge beacon to the next, while a weak node is there. */
#define MOST_EDGE_STRIDE 4

#define EDGE_COVERAGE 3
#define REPORT_BYTES  REQUEST_BYTES /* with no runs in its acknowledgement */

/*
 * A landmark's last slot is a request slot that needs no map. It serves a node that is too weak for
 * the usual beacon, one that is too slow for the lead in use, and a neighbour that knocks. This
 * gives it for a server that holds the frames @held.
 */
struct grant tdma_standing_request(const struct tdma_shape *shape, const struct ofdm_layout *layout,
				   uint16_t held, int64_t frame);

/* Whether a frame has that slot, and an edge beacon. In a network that dozes, few do. */
static inline bool tdma_serves_the_weak(uint16_t held, bool dozing, int64_t frame)
{
	return dozing ? cycle_leads(held, frame, 64) : cycle_has(cycle_landmarks(held), frame);
}

/*
 * A node that has not joined has no timing advance, so its request comes a round trip late. Now and
 * then the standing request slot is long enough for that, out to twice the range that is served.
 */
static inline bool tdma_is_ranging(uint16_t held, int64_t frame)
{
	return cycle_leads(held, frame, 128);
}

/* In a request slot that is long enough, the senders add what lets the server tell them apart. */
static inline bool tdma_separates(const struct ofdm_layout *layout, const struct grant *grant)
{
	return grant->kind == SLOT_REQUEST && !grant->coverage && layout_has_preamble(layout) &&
	       grant->samples >= request_samples(layout);
}

/* Half a guard covers the round trip to a node nearby. */
static inline bool tdma_is_far(const struct tdma_shape *shape, float advance)
{
	return advance > (float)shape->guard / 2;
}

/* The coverage level that a control burst needs, to be heard at @snr_db by a receiver with
 * @antennas. */
unsigned int control_coverage(float snr_db, unsigned int antennas);

/*
 * The slot for a burst with @bytes of payload, counted as aggregate_bytes() does; and the reverse.
 */
uint32_t slot_samples(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t bytes);
size_t slot_bytes(const struct ofdm_layout *layout, unsigned int antennas,
		  const struct wiglan_mode *mode, uint32_t samples);

/* The most symbols of payload that an MU-MIMO burst can have in a slot of @samples. */
unsigned int mu_symbols_in(const struct ofdm_layout *layout, const struct mu_format *mu,
			   uint32_t samples);

#endif
