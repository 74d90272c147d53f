// SPDX-License-Identifier: GPL-2.0
/* Ethernet frames between the host and a cell's MACs. To each MAC, the others are behind its host.
 */
#include "mac/cell.h"
#include "mac/server/state.h"

/* The MAC that has a node with @address behind it, or NULL. One that is present comes first. */
static struct mac *find_server(const struct cell *c, const uint8_t *address)
{
	struct mac *found = NULL;

	if (c->count == 1)
		return c->macs[0];
	for (struct mac *const *mac = c->macs; mac < c->macs + c->count; mac++) {
		int port = bridge_find(&server_of(*mac)->bridge, address);

		if (port > PORT_HOST && (!found || server_node(*mac, port)))
			found = *mac;
	}
	return found;
}

/* Lest a MAC flood what is for an address that lies elsewhere, or hold it for a node that has
 * moved. */
static void teach_others(const struct cell *c, const struct mac *owner, const uint8_t *address)
{
	for (struct mac *const *mac = c->macs; mac < c->macs + c->count; mac++)
		if (*mac != owner)
			bridge_learn(&server_of(*mac)->bridge, address, PORT_HOST);
}

/* A MAC that has no room loses its copy, as a switch's port would. */
static void flood(const struct cell *c, const struct mac *from, const uint8_t *frame, size_t length)
{
	for (struct mac *const *mac = c->macs; mac < c->macs + c->count; mac++) {
		if (*mac == from || !mac_has_carrier(*mac))
			continue;
		if (mac_has_room(*mac))
			mac_put_frame(*mac, frame, length);
		else
			(*mac)->stats.queue_full++;
	}
}

bool cell_has_room(struct cell *c)
{
	bool room = true;

	for (size_t i = 0; i < c->count; i++)
		room &= mac_has_room(c->macs[i]);
	return room;
}

bool cell_has_room_for(const struct cell *c, const uint8_t *address, size_t length)
{
	const struct mac *to = find_server(c, address);

	return !to || mac_has_room_for(to, address, length);
}

void cell_put_frame(struct cell *c, const uint8_t *frame, size_t length)
{
	struct mac *to = find_server(c, frame);

	if (c->count > 1)
		teach_others(c, NULL, frame + ADDRESS_BYTES);
	if (to)
		mac_put_frame(to, frame, length);
	else if (cell_has_carrier(c))
		flood(c, NULL, frame, length);
	else
		c->macs[0]->stats.no_node++;
}

/* Relays a MAC's frames up to the first that is for the host too. */
static const uint8_t *relay(struct cell *c, struct mac *from, size_t *length)
{
	const uint8_t *frame;

	for (; (frame = mac_peek_frame(from, length)); mac_pop_frame(from)) {
		struct mac *to = find_server(c, frame);

		teach_others(c, from, frame + ADDRESS_BYTES);
		if (!to || to == from)
			return frame;
		teach_others(c, to, frame);
		if (!mac_has_room(to) || (to->state == MAC_CONNECTED && !to->settings.aqm &&
					  !mac_has_room_for(to, frame, *length)))
			break;
		mac_put_frame(to, frame, *length);
		from->stats.relayed++;
	}
	return NULL;
}

const uint8_t *cell_peek_frame(struct cell *c, size_t *length)
{
	if (c->count == 1)
		return mac_peek_frame(c->macs[0], length);
	for (size_t tried = 0; tried < c->count; tried++) {
		const uint8_t *frame = relay(c, c->macs[c->delivering], length);

		if (frame)
			return frame;
		c->delivering = (c->delivering + 1) % c->count;
	}
	return NULL;
}

void cell_pop_frame(struct cell *c)
{
	struct mac *from = c->macs[c->delivering];
	const uint8_t *frame;
	size_t length;

	if (c->count > 1) {
		frame = mac_peek_frame(from, &length);
		if (bridge_find(&server_of(from)->bridge, frame) == PORT_UNKNOWN)
			flood(c, from, frame, length);
	}
	mac_pop_frame(from);
}
