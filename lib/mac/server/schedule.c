// SPDX-License-Identifier: GPL-2.0
/* The scheduler's arithmetic. For n claims it costs n log n. */
#include <stdlib.h>

#include "base/util.h"
#include "mac/server/schedule.h"
#include "mac/tdma.h"

/* A flow that has been idle starts ahead of the busy ones by this part of a frame, and no more. */
#define HEAD_START_SHARE 4
/*
 * A turn whose first packet takes more than this part of the room is granted whole packets. One
 * that is shared is not, since its members' packets end at different times.
 */
#define COARSE_SHARE 16

static int by_merit(const void *first, const void *second)
{
	const struct claim *a = first, *b = second;

	if (!a->reserved_samples != !b->reserved_samples)
		return a->reserved_samples ? -1 : 1;
	if (*a->served != *b->served)
		return *a->served < *b->served ? -1 : 1;
	return a->order < b->order ? -1 : 1;
}

void schedule_rank(struct claim *claims, size_t count, double clock, uint32_t period)
{
	for (size_t i = 0; i < count; i++) {
		double credit = (double)period / HEAD_START_SHARE * (1 + claims[i].missed_frames) +
				claims[i].demand.least_samples;

		*claims[i].served = fmax(*claims[i].served, clock - credit);
		claims[i].order = i;
	}
	qsort(claims, count, sizeof(*claims), by_merit);
}

static double mean_served(const struct turn *t)
{
	double sum = 0;

	for (size_t i = 0; i < t->count; i++)
		sum += *t->claims[i]->served;
	return sum / t->count;
}

static uint32_t samples_at(const struct turn *t, double level, uint32_t room)
{
	double deserved = fmax(t->count * (level - mean_served(t)), t->claims[0]->reserved_samples);
	uint32_t samples = rounddown_grant((uint32_t)fmin(deserved, room));

	if (samples >= t->wanted_samples || t->reserved)
		return t->wanted_samples;
	if (samples < t->least_samples)
		return 0;
	if (t->count == 1 && t->least_samples > room / COARSE_SHARE)
		samples -= samples % t->least_samples;
	return samples;
}

/* Grants what @level gives to the turns that are not @settled. Returns the time that all take. */
static uint64_t pour(struct turn *turns, size_t count, double level, uint32_t room, uint32_t guard,
		     uint32_t settled)
{
	uint64_t used = 0;

	for (size_t i = 0; i < count; i++) {
		if (!(settled >> i & 1))
			turns[i].grant.samples = samples_at(&turns[i], level, room - guard);
		used += turns[i].grant.samples ? turns[i].grant.samples + guard : 0;
	}
	return used;
}

/* The highest level from @low up at which all fits. */
static double find_level(struct turn *turns, size_t count, double low, double high, uint32_t room,
			 uint32_t guard, uint32_t settled)
{
	while (high - low > 1) {
		double middle = (low + high) / 2;

		if (pour(turns, count, middle, room, guard, settled) <= room)
			low = middle;
		else
			high = middle;
	}
	return low;
}

/*
 * Whole packets leave a gap when the next does not fit. Those turns then stand, and the rest rise.
 */
static void fill_room(struct turn *turns, size_t count, uint32_t room, uint32_t guard)
{
	double level = INFINITY, high = -INFINITY;
	uint32_t settled = 0;

	for (size_t i = 0; i < count; i++) {
		level = fmin(level, mean_served(&turns[i]));
		high = fmax(high, mean_served(&turns[i]) + room + 2);
	}
	for (size_t round = 0; round < count; round++) {
		size_t leaper = 0;
		uint32_t leap = 0;

		level = find_level(turns, count, level, high, room, guard, settled);
		pour(turns, count, level, room, guard, settled);
		for (size_t i = 0; i < count; i++) {
			uint32_t more = samples_at(&turns[i], level + 1, room - guard) -
					turns[i].grant.samples;

			if (!(settled >> i & 1) && more >= leap) {
				leap = more;
				leaper = i;
			}
		}
		if (leap <= GRANT_UNIT)
			return;
		settled |= 1u << leaper;
	}
}

void schedule_divide(struct turn *turns, size_t count, uint32_t room, uint32_t guard)
{
	uint32_t left = room;

	fill_room(turns, count, room, guard);
	for (struct turn *t = turns; t < turns + count; t++) {
		/* Reservations are made for the usual frame, and this one may have less room. */
		if (t->grant.samples + guard > left)
			t->grant.samples = 0;
		left -= t->grant.samples ? t->grant.samples + guard : 0;
	}
}

void schedule_charge(const struct turn *turns, size_t count, uint32_t room, double *clock)
{
	double neediest = INFINITY, fullest = *clock;

	for (const struct turn *t = turns; t < turns + count; t++) {
		for (size_t i = 0; i < t->count; i++)
			*t->claims[i]->served += (double)t->grant.samples / t->count;
		if (t->claims[0]->reserved_samples)
			*t->claims[0]->served = fmin(*t->claims[0]->served, *clock + room);
		else if (t->grant.samples < t->wanted_samples)
			neediest = fmin(neediest, mean_served(t));
		fullest = fmax(fullest, mean_served(t));
	}
	*clock = fmax(*clock, fmin(neediest, fullest));
}
