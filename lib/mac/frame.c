// SPDX-License-Identifier: GPL-2.0
/* The frame's geometry. */
#include "mac/frame.h"
#include "base/util.h"
#include "config/settings.h"

/* A guard covers the way there and back over 250 m, and clocks that drift between beacons. */
#define GUARD_SAMPLES  512
#define GUARD_SHARE    1024
#define SMALLEST_SHARE 8

/* A short message keeps all of a codeword's parity, so its rate is far below 1/2. */
const struct wiglan_mode control_mode = { .streams = 1, .bits = 1, .code = WIGLAN_LDPC_1_2 };

bool frame_shape_init(struct frame_shape *shape, const struct ofdm_layout *layout, uint32_t period)
{
	*shape = (struct frame_shape){
		.period = period,
		.control = wiglan_airtime(layout, WIGLAN_MAX_ANTENNAS, &control_mode,
					  aggregate_bytes(MAX_CONTROL_BYTES)),
		.guard = 2 * ((GUARD_SAMPLES + period / GUARD_SHARE) / 2),
	};
	return period > 3 * shape->control + 4 * shape->guard && period <= MAX_FRAME_SAMPLES;
}

uint32_t frame_room(const struct frame_shape *shape)
{
	return shape->period - 2 * shape->control - 4 * shape->guard;
}

uint32_t frame_longest_slot(const struct frame_shape *shape)
{
	return frame_room(shape) - frame_room(shape) / SMALLEST_SHARE;
}

unsigned int frame_lead(const struct frame_shape *shape, uint64_t turnaround)
{
	return MIN(DIV_ROUND_UP(turnaround + shape->guard, shape->period), MAX_LEAD);
}

struct slot_map frame_allocate(const struct frame_shape *shape, uint16_t frame,
			       struct slot_map wanted)
{
	uint32_t *first = frame % 2 ? &wanted.up : &wanted.down;
	uint32_t *second = frame % 2 ? &wanted.down : &wanted.up;
	uint32_t room = frame_room(shape);

	*first = MIN(*first, room - MIN(*second, room / SMALLEST_SHARE));
	*second = MIN(*second, room - *first);
	return wanted;
}

uint32_t frame_slot(const struct frame_shape *shape, const struct slot_map *map,
		    enum slot_kind kind, uint32_t *offset)
{
	const uint32_t lengths[] = { shape->control, shape->control, map->down, map->up, 0 };

	*offset = 0;
	for (enum slot_kind before = SLOT_BEACON; before < kind; before++)
		*offset += lengths[before] + shape->guard;
	return lengths[kind];
}
