// SPDX-License-Identifier: GPL-2.0
/*
 * A flow has a UDP port of its own, so that the MAC's queues tell it from the others. Its packets
 * carry their number and the time at which they were offered.
 */
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <string.h>

#include "base/random.h"
#include "lab/experiments/flows/host.h"

struct packet_head {
	struct ether_header ethernet;
	struct iphdr ip;
	struct udphdr udp;
	uint32_t sequence;
	double offered_s;
} __attribute__((packed));

static size_t frame_bytes(const struct sim_flow *flow)
{
	return ETH_HLEN + (size_t)flow->section->flow.size_bytes;
}

static bool is_counted(const struct sim_flow *flow, double time_s)
{
	return time_s >= flow->count_from_s && time_s < flow->count_until_s;
}

/* NULL if there is no series, or the time is past its end. */
static struct flow_interval *interval_at(const struct sim_flow *flow, double time_s)
{
	const struct flow_table *table = flow->from->table;

	if (!table->interval_count || time_s >= table->end_s)
		return NULL;
	return &flow->intervals[MIN((size_t)(time_s / table->interval_s),
				    table->interval_count - 1)];
}

static void count_offer(const struct sim_flow *flow, double time_s)
{
	struct flow_interval *interval = interval_at(flow, time_s);

	flow->total->packets.offered += is_counted(flow, time_s);
	if (interval)
		interval->packets.offered++;
}

static void count_delivery(const struct sim_flow *flow, double offered_s, double now_s)
{
	struct flow_interval *then = interval_at(flow, offered_s), *now = interval_at(flow, now_s);

	flow->total->packets.arrived += is_counted(flow, now_s);
	if (is_counted(flow, offered_s)) {
		flow->total->packets.delivered++;
		delays_count(&flow->total->delays, now_s - offered_s);
	}
	if (then)
		then->packets.delivered++;
	if (now) {
		now->packets.arrived++;
		now->delay_sum_s += now_s - offered_s;
	}
}

void flow_note_carrier(const struct sim_flow *flow, double since_s)
{
	double now_s = *flow->from->table->now_s;
	struct flow_interval *interval = interval_at(flow, (since_s + now_s) / 2);

	if (interval && flow->from->carrier && flow->to->carrier)
		interval->joined_s += now_s - since_s;
}

/* The next packet is due after @gap_s of the time in which the flow is on. */
static void wait_for_next(struct sim_flow *flow, double gap_s)
{
	const struct timetable *timetable = &flow->section->timetable;

	while (flow->due_s < flow->from->table->end_s) {
		double change_s = timetable_next_s(timetable, flow->due_s);

		if (timetable_is_on(timetable, flow->due_s)) {
			if (flow->due_s + gap_s < change_s) {
				flow->due_s += gap_s;
				return;
			}
			gap_s = fmax(gap_s - (change_s - flow->due_s), 0);
		}
		flow->due_s = change_s;
	}
}

static double draw_gap_s(struct sim_flow *flow)
{
	if (flow->section->flow.arrivals == ARRIVALS_POISSON)
		return -log(random_uniform(&flow->random)) * flow->gap_s;
	return flow->gap_s;
}

void flow_begin(struct sim_flow *flow, double warm_up_s)
{
	const struct timetable *timetable = &flow->section->timetable;
	const struct flow_table *table = flow->from->table;

	flow->begun = true;
	flow->due_s = fmax(*table->now_s, timetable->start_s);
	flow->count_from_s = flow->due_s + warm_up_s;
	flow->count_until_s =
		timetable->every_s > 0 ? table->end_s : fmin(timetable->stop_s, table->end_s);
	flow->total->counted_s = fmax(flow->count_until_s - flow->count_from_s, 0);
	wait_for_next(flow, 0);
}

static struct sim_flow *first_due(const struct flow_host *h)
{
	struct sim_flow *first = NULL;

	for (struct sim_flow *flow = h->flows; flow; flow = flow->next)
		if (flow->begun && flow->gap_s > 0 && flow->due_s <= *h->table->now_s &&
		    flow->due_s < h->table->end_s && (!first || flow->due_s < first->due_s))
			first = flow;
	return first;
}

void flow_host_offer(struct flow_host *h)
{
	for (struct sim_flow *flow; (flow = first_due(h)); wait_for_next(flow, draw_gap_s(flow))) {
		count_offer(flow, flow->due_s);
		if (h->carrier && h->tail - h->head < HOST_QUEUE_PACKETS)
			h->queue[h->tail++ % HOST_QUEUE_PACKETS] =
				(struct queued_packet){ flow, flow->due_s };
	}
}

/* Such a flow keeps the MAC's queue just short of full, as a sender that is pushed back would. */
static bool can_saturate(const struct sim_flow *flow)
{
	const struct flow_table *table = flow->from->table;

	return flow->begun && flow->gap_s == 0 && flow->to->carrier &&
	       *table->now_s < table->end_s &&
	       timetable_is_on(&flow->section->timetable, *table->now_s) &&
	       mac_has_room_for(flow->from->station->link->mac, flow->to->address,
				frame_bytes(flow));
}

static struct sim_flow *next_saturating(struct flow_host *h)
{
	struct sim_flow *first = h->turn && h->turn->next ? h->turn->next : h->flows, *flow = first;

	while (flow && !can_saturate(flow)) {
		flow = flow->next ? flow->next : h->flows;
		if (flow == first)
			return NULL;
	}
	h->turn = flow;
	return flow;
}

static const uint8_t *make_frame(struct queued_packet packet, size_t *length)
{
	struct sim_flow *flow = packet.flow;
	const int size = flow->section->flow.size_bytes;
	struct packet_head head = {
		.ethernet.ether_type = htons(ETHERTYPE_IP),
		.ip = { .version = IPVERSION,
			.ihl = sizeof(struct iphdr) / 4,
			.tot_len = htons(size),
			.ttl = IPDEFTTL,
			.protocol = IPPROTO_UDP },
		.udp = { .dest = htons(flow->number), .len = htons(size - sizeof(struct iphdr)) },
		.sequence = flow->sent++,
		.offered_s = packet.offered_s,
	};

	memcpy(head.ethernet.ether_dhost, flow->to->address, ADDRESS_BYTES);
	memcpy(head.ethernet.ether_shost, flow->from->address, ADDRESS_BYTES);
	*length = frame_bytes(flow);
	return memcpy(flow->from->table->frame, &head, sizeof(head));
}

static const uint8_t *take(struct host *host, size_t *length)
{
	struct flow_host *h = container_of(host, struct flow_host, host);
	struct queued_packet packet = { .offered_s = *h->table->now_s };

	flow_host_offer(h);
	if (h->head != h->tail)
		return make_frame(h->queue[h->head++ % HOST_QUEUE_PACKETS], length);
	packet.flow = h->carrier ? next_saturating(h) : NULL;
	if (!packet.flow)
		return NULL;
	count_offer(packet.flow, packet.offered_s);
	return make_frame(packet, length);
}

/* A server floods the frames for a node that has left, so some are for another host. */
static bool give(struct host *host, const uint8_t *frame, size_t length)
{
	struct flow_host *h = container_of(host, struct flow_host, host);
	struct packet_head head = { 0 };
	struct sim_flow *flow;

	memcpy(&head, frame, MIN(length, sizeof(head)));
	flow = &h->table->flows[ntohs(head.udp.dest) % h->table->count];
	if (flow->to != h)
		return true;
	if (length != frame_bytes(flow) || (int32_t)(head.sequence - flow->expected) < 0) {
		flow->total->wrong++;
		return true;
	}
	flow->expected = head.sequence + 1;
	h->table->delivered++;
	count_delivery(flow, head.offered_s, *h->table->now_s);
	return true;
}

static void set_carrier(struct host *host, bool on)
{
	struct flow_host *h = container_of(host, struct flow_host, host);

	flow_host_offer(h);
	h->carrier = on;
	h->has_joined |= on;
	if (!on)
		h->head = h->tail;
}

void flow_host_init(struct flow_host *h, struct flow_table *table,
		    const struct scenario_section *radio)
{
	static const struct host_ops ops = { .take = take,
					     .give = give,
					     .set_carrier = set_carrier };

	h->host = (struct host){ &ops, -1 };
	h->table = table;
	h->radio = radio;
}
