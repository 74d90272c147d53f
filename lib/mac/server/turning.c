// SPDX-License-Identifier: GPL-2.0
/* Sharing a frame between the quarters' downlinks and their uplinks. */
#include "mac/server/turning.h"
#include "mac/tdma.h"

uint32_t turning_find(const struct turnings *t, int64_t frame)
{
	size_t at = frame % ARRAY_SIZE(t->placed);

	return t->placed[at].frame == frame ? t->placed[at].sample : 0;
}

static struct turning_wants most_wanted(const struct turnings *t)
{
	struct turning_wants most = { 0 };

	for (const struct turning_wants *w = t->wants; w < t->wants + QUARTERS; w++)
		most = (struct turning_wants){ MAX(most.beacons, w->beacons),
					       MAX(most.control, w->control),
					       MAX(most.down, w->down), MAX(most.up, w->up) };
	return most;
}

/* Each direction may have half of the room, and what the other does not want. */
uint32_t turning_place(struct turnings *t, unsigned int quarter, int64_t frame,
		       struct turning_wants wants, uint32_t period)
{
	size_t at = frame % ARRAY_SIZE(t->placed);
	uint32_t room, down;

	t->wants[quarter] = wants;
	if (turning_find(t, frame))
		return t->placed[at].sample;
	wants = most_wanted(t);
	room = period - MIN(wants.beacons + wants.control, period);
	if (wants.down + wants.up <= room)
		down = wants.down + (room - wants.down - wants.up) / 2;
	else
		down = MIN(MAX(room / 2, room - MIN(wants.up, room)), wants.down);
	t->placed[at].frame = frame;
	t->placed[at].sample = rounddown_grant(wants.beacons + down);
	return t->placed[at].sample;
}
