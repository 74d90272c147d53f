/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One daemon's hold on a card: its rings, from open to close. Removal, or a move to another
 * namespace, revokes it. The rings then stay mapped, but nothing else touches them.
 */
#ifndef WGL_SESSION_H
#define WGL_SESSION_H

#include <linux/poll.h>

#include "core/dma.h"

struct wgl_session {
	struct wgl_device *wgl;
	const struct wgl_frontend_ops *frontend; /* that has its frames */
	struct wgl_ring rings[WIGLAN_RING_COUNT];
	struct wgl_dma dma[WGL_QUEUES];
	wait_queue_head_t wait;
	bool started;
	bool running;	 /* the card streams: the session has started, and nothing holds it */
	int start_error; /* the card has refused to start, and is not asked again */
	u64 horizon;

	struct wiglan_report report; /* the daemon's last */
	bool link_up;		     /* as the daemon says */
	bool stalled;
	unsigned int idle_periods; /* of the watchdog, since the last kick */
};

/* Fails, with an ERR_PTR(), unless the interface is in @net or that is NULL. */
struct wgl_session *wgl_session_open(struct wgl_device *wgl, const struct net *net);
void wgl_session_close(struct wgl_session *session);

/* Sets or lifts a reason not to stream, for this session and for any later one. Takes the lock. */
void wgl_session_hold(struct wgl_device *wgl, enum wgl_hold hold, bool on);

/* The session that holds the card, or NULL. The caller holds the device's lock. */
static inline struct wgl_session *wgl_session_of(struct wgl_device *wgl)
{
	return rcu_dereference_protected(wgl->session, lockdep_is_held(&wgl->lock));
}

/* For the session that holds the card, with the device's lock held. */
int wgl_session_start(struct wgl_session *session, u32 portid);
int wgl_session_kick(struct wgl_session *session, u64 horizon);
int wgl_session_set_rate(struct wgl_session *session, u32 rate_hz);
int wgl_session_set_channel(struct wgl_session *session, const struct wiglan_channel *channel);
int wgl_session_report(struct wgl_session *session, const struct wiglan_report *report);
int wgl_session_set_carrier(struct wgl_session *session, bool on);
/* Passes the card's results on, and returns whether there were any. */
bool wgl_session_complete(struct wgl_session *session);
/* Does the work of one interrupt. */
void wgl_session_serve(struct wgl_session *session);
/* Stops the card, and fails what it had. What is queued after that waits for it to run again. */
void wgl_session_halt(struct wgl_session *session);
/* Makes the card and the carrier follow a change of the device's holds or of the flags above. */
void wgl_session_update(struct wgl_session *session);

__poll_t wgl_session_events(struct wgl_session *session);
/* Ends the session, if there is one. The caller holds the device's lock. */
void wgl_session_revoke(struct wgl_device *wgl);

#endif
