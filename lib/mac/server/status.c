// SPDX-License-Identifier: GPL-2.0
/* The server's part of the MAC's status. */
#include <string.h>

#include "mac/server/state.h"
#include "mac/server/status.h"

void server_status(const struct mac *mac, struct mac_status *status)
{
	const struct peer *weakest = NULL;

	status->nodes = server_of(mac)->present;
	status->peer_duty = 1;
	for_each_peer(p, mac) {
		if (!p->present)
			continue;
		status->peer_duty = fminf(status->peer_duty, p->member->report.duty);
		if (!weakest || p->signal.snr_db < weakest->signal.snr_db)
			weakest = p;
	}
	if (weakest)
		status->signal = weakest->signal;
	coexist_status(&server_of(mac)->coexistence, status);
}

/* A direction in which the node last shared a slot has the rate that it had there. */
static struct flow_status describe_flow(const struct mac *mac, const struct flow *flow,
					double symbol_bits)
{
	unsigned int nodes = 0;

	for (size_t i = 0; i < flow->mu.count; i++)
		nodes += !flow->mu.members[i].antenna;
	if (nodes)
		symbol_bits = mu_node_bits(&mac->layout, &flow->mu, flow->mu_first);
	return (struct flow_status){ symbol_bits, MAX(nodes, 1), flow->grants, flow->mu_grants,
				     flow->air_samples };
}

void server_peer_status(const struct mac *mac, const struct peer *p, struct peer_status *status)
{
	struct member *m = p->member;

	status->number = p->id;
	status->band = m->report.band;
	status->duty = m->report.duty;
	status->advance_samples = m->advance;
	status->reservation = m->reservation;
	status->up = describe_flow(mac, flow_of(m, SLOT_UP), m->report.demand.symbol_bits);
	status->down = describe_flow(mac, flow_of(m, SLOT_DOWN), status->symbol_bits);
	status->direct = describe_flow(mac, flow_of(m, SLOT_DIRECT), m->report.direct.symbol_bits);
	status->has_partner = m->stage == DIRECT_SENDING;
	if (status->has_partner)
		memcpy(status->partner, mac->peers[m->partner]->address, ADDRESS_BYTES);
}
