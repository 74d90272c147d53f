// SPDX-License-Identifier: GPL-2.0
/* A server's time for one frame, against its nodes. They all want the uplink, and no PHY runs. */
#include <stdio.h>

#include "base/random.h"
#include "bench/bench.h"
#include "mac/mac.h"
#include "mac/server/admission.h"

#define FRAMES 2000

static void add_node(struct mac *mac, unsigned int number, uint64_t *seed)
{
	struct join join = {
		{ 2, number >> 8, number & 0xff }, .lead = 1, .antennas = 1, .snr_db = 25
	};
	struct member *m;

	admission_take_join(mac, &(struct mac_slot){ 0 }, &(struct wiglan_burst){ .snr_db = 25 },
			    &join);
	m = mac->peers[number]->member;
	m->confirmed = true;
	m->timings = FRAMES;
	m->report.drift = 0;
	m->report.demand = (struct demand){ mac->shape.period, 8000, 400000, 1512, 560 };
	m->report.feedback.policy = policy_pack(&mac->peers[number]->rate.policy);
	for (size_t i = 0; i < ARRAY_SIZE(m->flows->channels->values); i++)
		m->flows->channels->values[i] = 18 * (float)creal(random_gaussian(seed));
}

static double frame_us(unsigned int nodes)
{
	const struct slot_span always = { 1, 1, 1, UINT64_MAX };
	struct card_limits limits = { 4, .max_gain_cdb = 7600 };
	struct mac *mac = mac_create((uint8_t[ADDRESS_BYTES]){ 4 }, 1);
	struct settings settings;
	struct mac_slot slot;
	uint64_t seed = 1, shared = 0;
	double spent_s = 0;

	settings_init(&settings);
	settings.role = ROLE_SERVER;
	if (!mac || !mac_configure(mac, &settings, &limits, 100000))
		bench_fail("the scheduler", "no memory");
	for (unsigned int number = 1; number <= nodes; number++)
		add_node(mac, number, &seed);
	for (int64_t frame = 1; frame <= FRAMES; frame++) {
		for_each_peer(p, mac)
			p->member->flows->channels->frame = frame;
		spent_s -= cpu_seconds();
		while (mac->frame < frame && mac_next_slot(mac, always, false, &slot))
			shared += slot.grant.kind == SLOT_MU_UP;
		spent_s += cpu_seconds();
	}
	for_each_peer(p, mac)
		if (!p->member->flows->grants || !shared)
			bench_fail("the scheduler", "a node was never served, or none shared");
	mac_destroy(mac);
	return 1e6 * spent_s / FRAMES;
}

void bench_scheduler(void)
{
	printf("\n| Nodes | CPU microseconds to schedule a frame | Over n log2 n |\n|---|---|---|\n");
	for (unsigned int nodes = 10; nodes <= MAX_NODES; nodes *= 4) {
		double us = frame_us(nodes);

		printf("| %u | %.0f | %.2f |\n", nodes, us, us / (nodes * log2(nodes)));
	}
}
