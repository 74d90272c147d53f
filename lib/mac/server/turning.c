// SPDX-License-Identifier: GPL-2.0
/* Sharing a frame between the quarters' downlinks and their uplinks. */
#include "mac/server/turning.h"
#include "mac/tdma.h"

uint32_t turning_find(const struct turnings *t, int64_t frame)
{
	size_t at = frame % ARRAY_SIZE(t->placed);

	return t->placed[at].frame == frame ? t->placed[at].sample : 0;
}

static struct turning_wants most_wanted(const struct turnings *t, bool landmark)
{
	struct turning_wants most = { 0 };

	for (size_t i = 0; i < QUARTERS; i++) {
		most.beacons = MAX(most.beacons, t->beacons[landmark][i]);
		most.control = MAX(most.control, t->wants[i].control);
		most.down = MAX(most.down, t->wants[i].down);
		most.up = MAX(most.up, t->wants[i].up);
	}
	return most;
}

/* Each direction may have half of the room, and what the other does not want. */
uint32_t turning_place(struct turnings *t, unsigned int quarter, int64_t frame,
		       struct turning_wants wants, uint32_t end)
{
	size_t at = frame % ARRAY_SIZE(t->placed);
	uint32_t room, down;

	t->wants[quarter] = wants;
	t->beacons[wants.landmark][quarter] = wants.beacons;
	if (turning_find(t, frame))
		return t->placed[at].sample;
	wants = most_wanted(t, wants.landmark);
	room = end - MIN(wants.beacons + wants.control, end);
	if (wants.down + wants.up <= room)
		down = wants.down + (room - wants.down - wants.up) / 2;
	else
		down = MIN(MAX(room / 2, room - MIN(wants.up, room)), wants.down);
	t->placed[at].frame = frame;
	t->placed[at].sample = rounddown_grant(wants.beacons + down);
	return t->placed[at].sample;
}
