// SPDX-License-Identifier: GPL-2.0
/* A plug-in works on copies, and only their answers are read back. */
#include <stdlib.h>

#include "base/error.h"
#include "mac/server/staged_schedule.h"
#include "mac/server/state.h"
#include "mac/tdma.h"

static struct wiglan_claim show_claim(const struct mac *mac, const struct claim *c, size_t rank)
{
	double symbols_per_s = mac_rate_hz(mac) / (double)layout_symbol_samples(&mac->layout);

	return (struct wiglan_claim){
		.link = &peer_show(mac, c->peer)->shown,
		.direction = c->kind == SLOT_DOWN ? WIGLAN_DOWNLINK :
			     c->kind == SLOT_UP	  ? WIGLAN_UPLINK :
						    WIGLAN_DIRECT_LINK,
		.queued_bytes = c->demand.bytes,
		.rate_bps = c->demand.symbol_bits * symbols_per_s,
		.reserved_samples = c->reserved_samples,
		.served_samples = *c->served,
		.rank = (double)rank,
	};
}

static int by_rank(const void *first, const void *second)
{
	const struct claim *a = first, *b = second;

	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return a->order < b->order ? -1 : 1;
}

void staged_rank(struct mac *mac, size_t count)
{
	const struct wiglan_scheduler *stage = &mac->stages.scheduler;
	struct server *s = server_of(mac);

	if (!stage->rank || !count)
		return;
	for (size_t i = 0; i < count; i++) {
		s->shown_claims[i] = show_claim(mac, &s->claims[i], i);
		s->shown_list[i] = &s->shown_claims[i];
	}
	stage->rank(stage->context, s->shown_list, count);
	for (size_t i = 0; i < count; i++) {
		s->claims[i].rank = s->shown_claims[i].rank;
		s->claims[i].order = i;
		if (isnan(s->claims[i].rank)) {
			stages_refuse(mac, s->claims[i].peer->address, "rank",
				      "a rank is not a number");
			return;
		}
	}
	qsort(s->claims, count, sizeof(*s->claims), by_rank);
}

/* Fills in what each turn would be @granted. */
static int check_division(const struct turn *turns, const struct wiglan_turn *answers, size_t count,
			  uint32_t room, uint32_t guard, uint32_t *granted,
			  struct wiglan_error *err)
{
	uint64_t used = 0;

	for (size_t i = 0; i < count; i++) {
		const struct turn *t = &turns[i];
		uint32_t samples = answers[i].samples;

		if (samples > t->wanted_samples)
			return fail(err, EINVAL, "a turn got %u samples, and wants only %u",
				    samples, t->wanted_samples);
		if (samples != t->wanted_samples && samples != t->grant.samples)
			samples = rounddown_grant(samples) < t->least_samples ?
					  0 :
					  rounddown_grant(samples);
		granted[i] = samples;
		used += samples ? (uint64_t)samples + guard : 0;
	}
	if (used > room)
		return fail(err, EINVAL, "the turns and their guards take %llu samples of %u",
			    (unsigned long long)used, room);
	return 0;
}

void staged_divide(struct mac *mac, struct turn *turns, size_t count, uint32_t room)
{
	const struct wiglan_scheduler *stage = &mac->stages.scheduler;
	struct wiglan_turn answers[SCHEDULE_MAX_TURNS], *list[SCHEDULE_MAX_TURNS];
	struct wiglan_claim claims[SCHEDULE_MAX_TURNS][MU_MEMBERS];
	uint32_t granted[SCHEDULE_MAX_TURNS], guard = mac->shape.guard;
	struct wiglan_error err;

	if (!stage->divide || !count)
		return;
	for (size_t i = 0; i < count; i++) {
		const struct turn *t = &turns[i];

		answers[i] = (struct wiglan_turn){ .count = t->count,
						   .wanted_samples = t->wanted_samples,
						   .least_samples = t->least_samples,
						   .samples = t->grant.samples };
		for (size_t m = 0; m < t->count; m++) {
			claims[i][m] = show_claim(mac, t->claims[m],
						  t->claims[m] - server_of(mac)->claims);
			answers[i].claims[m] = &claims[i][m];
		}
		list[i] = &answers[i];
	}
	stage->divide(stage->context, list, count, room, guard);
	if (check_division(turns, answers, count, room, guard, granted, &err)) {
		stages_refuse(mac, mac->address, "divide", err.text);
		return;
	}
	for (size_t i = 0; i < count; i++)
		turns[i].grant.samples = granted[i];
}
