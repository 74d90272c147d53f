// SPDX-License-Identifier: GPL-2.0
/* When a queue takes a frame, and what makes way for it. */
#include "mac/forward.h"

#define KEPT_STORE_SHARE 0.25f

bool forward_fits(const struct peer *to, const uint8_t *frame, size_t length, struct care care)
{
	const struct sender *s = &to->sender;

	if (peer_has_room(to, length))
		return true;
	if (!sender_has_room(s, length))
		return false;
	/* A flood that CoDel has yet to tame must not hold up a reservation. */
	if (care.source)
		return s->queue.buckets[FLOW_BUCKETS].bytes < to->queue_limit_bytes;
	return sender_backlog_bytes(s) < 2 * to->queue_limit_bytes &&
	       flow_queue_is_idle(&s->queue, frame, length);
}

/*
 * With AQM a queue takes more than that, and CoDel sees that it does not stay long. When it is
 * quite full, or is taking the store from the other peers, its longest flow makes way. A peer that
 * is away has its queue kept for it.
 */
static bool make_room(const struct mac *mac, struct peer *to, size_t length)
{
	struct sender *s = &to->sender;
	bool roomy = sender_has_room(s, length) &&
		     store_room(s->store, length + DATA_HEADER_BYTES) > KEPT_STORE_SHARE;

	if (!mac->settings.aqm || (!roomy && !peer_is_responsive(to)))
		return false;
	if (!roomy)
		sender_shed(s);
	return sender_has_room(s, length);
}

bool forward_enqueue(struct mac *mac, struct peer *to, const uint8_t *frame, size_t length,
		     struct care care)
{
	struct queueing how = { mac_air_time_s(mac), !forward_fits(to, frame, length, care),
				care.source && !(frame[0] & 1) };

	if (how.droppable && !make_room(mac, to, length))
		return false;
	/* What piles up during a break in the link is no sign of a flow that is too fast. */
	how.droppable &= peer_is_responsive(to);
	sender_push(&to->sender, frame, length, how);
	if (how.urgent || care.destination)
		to->careful_until = mac->frame + RESERVATION_LAPSE_FRAMES;
	return true;
}
