/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts of a scenario's stations. They send each flow as UDP, and count what they are given. */
#ifndef LAB_EXPERIMENTS_FLOWS_HOST_H
#define LAB_EXPERIMENTS_FLOWS_HOST_H

#include "lab/experiments/flows/result.h"
#include "lab/experiments/world.h"

#define HOST_QUEUE_PACKETS 1000 /* as Linux's txqueuelen */

struct sim_flow {
	const struct scenario_section *section;
	struct flow_host *from, *to;
	struct sim_flow *next; /* of the same sender */
	uint16_t number;
	double gap_s; /* the mean between packets; 0 for as many as are taken */
	uint64_t random;

	bool begun;
	double due_s;
	double count_from_s, count_until_s;
	uint32_t sent, expected; /* sequence numbers */
	struct flow_total *total;
	struct flow_interval *intervals;
};

/* What all the hosts share. */
struct flow_table {
	const double *now_s;
	double end_s, interval_s;
	size_t count, interval_count;
	struct sim_flow *flows;
	uint64_t delivered; /* of all flows, counted or not */
	uint8_t frame[WIGLAN_MAX_FRAME];
};

struct flow_host {
	struct host host;
	struct flow_table *table;
	const struct scenario_section *radio;
	struct sim_station *station; /* NULL while it is off */
	uint8_t address[ADDRESS_BYTES];
	bool carrier, has_joined;

	struct sim_flow *flows; /* that it sends */
	struct sim_flow *turn;	/* among those that saturate */
	struct queued_packet {
		struct sim_flow *flow;
		double offered_s;
	} queue[HOST_QUEUE_PACKETS];
	uint64_t head, tail;
};

/* @h must be zeroed. */
void flow_host_init(struct flow_host *h, struct flow_table *table,
		    const struct scenario_section *radio);

/* From now on, as its timetable allows. What it offers in the first @warm_up_s is not counted. */
void flow_begin(struct sim_flow *flow, double warm_up_s);

/* Notes whether its ends have been joined, from @since_s until now. */
void flow_note_carrier(const struct sim_flow *flow, double since_s);

/* Queues the packets that are due. Without carrier or room, they are lost. */
void flow_host_offer(struct flow_host *h);

#endif
