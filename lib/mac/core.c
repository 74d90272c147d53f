// SPDX-License-Identifier: GPL-2.0
/* What either role adds to the shared state: events, and the messages of a control burst. */
#include <string.h>

#include "mac/core.h"

/* If no one takes them, the oldest make way. */
struct mac_event *mac_add_event(struct mac *mac, int kind, const uint8_t *address,
				const char *reason)
{
	struct mac_event *event = &mac->events[mac->next_event++ % MAC_EVENTS];

	*event = (struct mac_event){ .kind = kind, .reason = reason };
	memcpy(event->address, address, ADDRESS_BYTES);
	mac->first_event += mac->next_event - mac->first_event > MAC_EVENTS;
	mac->stats.joins += kind == EVENT_JOINED;
	mac->stats.denials += kind == EVENT_DENIED;
	return event;
}

bool mac_send_control(struct mac *mac, struct mac_slot *slot, const uint8_t *data, size_t length)
{
	if (!length)
		return false;
	slot->mode = grant_mode(&slot->grant);
	slot->mode.papr = mac_control_papr(mac);
	mac->stats.control_sent += !slot->loads->count;
	mac->packets[slot->loads->count++] = (struct wiglan_packet){ data, length };
	slot->loads->packets = mac->packets;
	return true;
}

uint16_t mac_mapped_frames(const struct mac *mac, int64_t from)
{
	uint16_t frames = 0;

	for (int64_t frame = from; frame <= mac->frame + MAX_LEAD; frame++) {
		const struct map *map = &mac->maps[frame % (MAX_LEAD + 1)];

		if (map->count && map->grants->kind == SLOT_BEACON)
			frames |= cycle_bit(frame);
	}
	return frames;
}
