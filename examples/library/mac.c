// SPDX-License-Identifier: GPL-2.0
/*
 * Two classics in place of the MAC's own stages. Link adaptation is auto rate fallback, which
 * climbs a ladder of rates while packets arrive and steps down when they do not. The scheduler
 * serves the fastest link first, and starves the rest.
 *
 *	cc -O2 -shared -fPIC mac.c -o mac.so $(pkg-config --cflags wiglan)
 *	wiglan-lab link --antennas 1 --snr 5:5:30 --plugin mac.so --warm-up 200
 */
#include <wiglan/plugin.h>

const struct wiglan_parameter wiglan_plugin_parameters[] = {
	{ "hold", "200", "the ms after a step down in which it does not step up", 0, 1e6 },
	{ 0 },
};

static const struct wiglan_rate ladder[] = {
	{ 1, 1, WIGLAN_LDPC_1_2 }, { 1, 2, WIGLAN_LDPC_1_2 }, { 1, 2, WIGLAN_LDPC_3_4 },
	{ 1, 4, WIGLAN_LDPC_1_2 }, { 1, 4, WIGLAN_LDPC_3_4 }, { 1, 6, WIGLAN_LDPC_2_3 },
	{ 1, 6, WIGLAN_LDPC_5_6 }, { 1, 8, WIGLAN_LDPC_3_4 }, { 1, 8, WIGLAN_LDPC_5_6 },
};

#define JUDGED_PACKETS 10
#define RUNGS	       (sizeof(ladder) / sizeof(*ladder))
#define SETTLING_S     15e-3 /* after a step, for which the news is still of the rate before */

struct climb {
	size_t rung;
	double settled_s, held_s;    /* until then it counts nothing; it does not step up */
	uint64_t acknowledged, lost; /* when the count began */
};

static void choose(void *hold_ms, const struct wiglan_link *link, struct wiglan_rate *rate)
{
	struct climb *c = link->memory;
	uint64_t good = link->acknowledged - c->acknowledged, bad = link->lost - c->lost;
	double now_s = link->air_time_s;
	size_t before = c->rung;

	if (now_s >= c->settled_s && good + bad >= JUDGED_PACKETS) {
		if (4 * bad > good) {
			c->rung -= c->rung > 0;
			c->held_s = now_s + *(const double *)hold_ms / 1e3;
		} else if (now_s >= c->held_s && c->rung + 1 < RUNGS) {
			c->rung++;
		}
	}
	if (now_s < c->settled_s || good + bad >= JUDGED_PACKETS) {
		c->acknowledged = link->acknowledged;
		c->lost = link->lost;
	}
	if (c->rung != before)
		c->settled_s = now_s + SETTLING_S;
	*rate = ladder[c->rung];
}

static void rank(void *context, struct wiglan_claim *const *claims, size_t count)
{
	for (size_t i = 0; i < count; i++)
		claims[i]->rank = -claims[i]->rate_bps;
}

/* Each turn takes what it wants of the room that those before it have left. */
static void divide(void *context, struct wiglan_turn *const *turns, size_t count, uint32_t room,
		   uint32_t guard)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t most = room > guard ? room - guard : 0;

		turns[i]->samples =
			turns[i]->wanted_samples < most ? turns[i]->wanted_samples : most;
		room = most - turns[i]->samples;
	}
}

void *wiglan_plugin_attach_mac(struct wiglan_mac_stages *stages)
{
	void *hold_ms = (void *)&stages->arguments[0].number;

	stages->adaptation = (struct wiglan_adaptation){ .choose = choose, .context = hold_ms };
	stages->scheduler = (struct wiglan_scheduler){ rank, divide };
	return NULL;
}
