/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One daemon's hold on a card: its rings, from open to close. Removal, or a move to another
 * namespace, revokes it. The rings then stay mapped, but nothing else touches them.
 */
#ifndef WGL_SESSION_H
#define WGL_SESSION_H

#include <linux/poll.h>

#include "dma.h"

#define WGL_FRAME_ENTRIES 512

struct wgl_session {
	struct wgl_device *wgl;
	struct wgl_ring rings[WIGLAN_RING_COUNT];
	struct wgl_dma dma[WGL_QUEUES];
	wait_queue_head_t wait;
	bool streaming;
	u32 rate_hz; /* the card's, once it streams */
	u32 portid;  /* of the daemon's netlink socket, once it streams */
};

/* Returns an ERR_PTR() on failure. */
struct wgl_session *wgl_session_open(struct wgl_device *wgl);
void wgl_session_close(struct wgl_session *session);

/* The session that holds the card, or NULL. The caller holds the device's lock. */
static inline struct wgl_session *wgl_session_of(struct wgl_device *wgl)
{
	return rcu_dereference_protected(wgl->session, lockdep_is_held(&wgl->lock));
}

/* For the session that holds the card, with the device's lock held. */
int wgl_session_start(struct wgl_session *session, u32 portid);
int wgl_session_kick(struct wgl_session *session, u64 horizon);
int wgl_session_set_rate(struct wgl_session *session, u32 rate_hz);
int wgl_session_set_carrier(struct wgl_session *session, bool on);

__poll_t wgl_session_events(struct wgl_session *session);
void wgl_session_interrupt(struct wgl_device *wgl);
/* Ends the session, if there is one. The caller holds the device's lock. */
void wgl_session_revoke(struct wgl_device *wgl);

#endif
