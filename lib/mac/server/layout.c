// SPDX-License-Identifier: GPL-2.0
/* The phases of a frame. */
#include <string.h>

#include "base/random.h"
#include "mac/server/layout.h"

/* Appends the slots of one phase, whose kinds have their bits set in @kinds. */
static void append_phase(struct mapping *job, unsigned int kinds)
{
	struct map *map = job->map;

	for (size_t i = 0; i < job->turn_count; i++)
		if (kinds >> job->turns[i].grant.kind & 1 && job->turns[i].grant.samples)
			map->grants[map->count++] = job->turns[i].grant;
	for (size_t i = 0; i < job->control_count; i++)
		if (kinds >> job->control[i].kind & 1)
			map->grants[map->count++] = job->control[i];
}

/* Each request slot goes between two slots that the frame's number picks. */
static void insert_requests(struct mapping *job, size_t first)
{
	uint64_t hop = random_split(server_of(job->mac)->epoch, job->frame);
	struct map *map = job->map;

	for (size_t i = 0; i < job->control_count; i++) {
		size_t at = first + random_next(&hop) % (map->count - first + 1);

		if (job->control[i].kind != SLOT_REQUEST)
			continue;
		memmove(&map->grants[at + 1], &map->grants[at],
			(map->count++ - at) * sizeof(struct grant));
		map->grants[at] = job->control[i];
	}
}

/*
 * Training comes at the very end, so that a node can feed back what this frame's beacon showed.
 * With far nodes, and in a quarter, the downlink comes first, so that the radio turns only once.
 */
void lay_out(struct mapping *job)
{
	const unsigned int down = 1 << SLOT_DOWN | 1 << SLOT_MU_DOWN;
	const struct tdma_shape *shape = &job->mac->shape;
	struct map *map = job->map;
	uint32_t start = map->beacon_samples + shape->guard, end = job->end;
	size_t first = map->count, turning, trainings;

	append_phase(job, job->gap || job->turning ? down : 0);
	turning = map->count;
	append_phase(job, 1 << SLOT_UP | 1 << SLOT_MU_UP | 1 << SLOT_DIRECT);
	append_phase(job, job->gap || job->turning ? 0 : down);
	append_phase(job, 1 << SLOT_REPORT | 1 << SLOT_OWN);
	insert_requests(job, turning);
	trainings = map->count;
	append_phase(job, 1 << SLOT_TRAINING);

	for (size_t i = first; i < trainings; i++) {
		if (i == turning)
			start = MAX(start, job->turning) + job->gap;
		map->grants[i].start = start;
		start += map->grants[i].samples + shape->guard;
	}
	for (size_t i = map->count; i-- > trainings;) {
		end -= map->grants[i].samples + shape->guard;
		map->grants[i].start = end;
	}
	if (job->standing.samples)
		map->grants[map->count++] = job->standing;
}
