// SPDX-License-Identifier: GPL-2.0
/* Sessions. */
#include <linux/slab.h>

#include "message.h"
#include "netdev.h"
#include "session.h"

static void wgl_session_free(struct wgl_session *session)
{
	unsigned int i;

	for (i = 0; i < WIGLAN_RING_COUNT; i++)
		wgl_ring_free(&session->rings[i]);
	kvfree(session);
}

static struct wgl_session *wgl_session_alloc(struct wgl_device *wgl)
{
	struct wgl_session *session = kvzalloc(sizeof(*session), GFP_KERNEL);
	unsigned int i;
	int err = 0;

	if (!session)
		return NULL;
	session->wgl = wgl;
	init_waitqueue_head(&session->wait);

	for (i = 0; i < WIGLAN_RING_COUNT && !err; i++) {
		if (i == WIGLAN_RING_FRAME_TX || i == WIGLAN_RING_FRAME_RX)
			err = wgl_ring_alloc(&session->rings[i], WGL_FRAME_ENTRIES,
					     WGL_FRAME_ENTRIES, WIGLAN_MAX_FRAME);
		else
			err = wgl_ring_alloc(&session->rings[i], WGL_QUEUE_ENTRIES,
					     WGL_QUEUE_BLOCKS, WGL_BLOCK_SIZE);
	}
	if (!err)
		return session;
	wgl_session_free(session);
	return NULL;
}

static int wgl_session_attach(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	int err;

	err = wgl_dma_map(&session->dma[WGL_BURSTS], wgl, WGL_BURSTS,
			  &session->rings[WIGLAN_RING_BURST]);
	if (err)
		return err;
	err = wgl_dma_map(&session->dma[WGL_WINDOWS], wgl, WGL_WINDOWS,
			  &session->rings[WIGLAN_RING_WINDOW]);
	if (err) {
		wgl_dma_unmap(&session->dma[WGL_BURSTS]);
		return err;
	}
	kref_get(&wgl->references);
	rcu_assign_pointer(wgl->session, session);
	return 0;
}

/* The caller holds RTNL, so that the interface stays in the namespace that it was checked for. */
struct wgl_session *wgl_session_open(struct wgl_device *wgl)
{
	struct wgl_session *session;
	int err = -EBUSY;

	mutex_lock(&wgl->lock);
	if (wgl_session_of(wgl))
		goto unlock;
	session = wgl_session_alloc(wgl);
	err = session ? wgl_session_attach(session) : -ENOMEM;
	if (err && session)
		wgl_session_free(session);
unlock:
	mutex_unlock(&wgl->lock);
	return err ? ERR_PTR(err) : session;
}

static void wgl_session_detach(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	enum wgl_queue queue;

	RCU_INIT_POINTER(wgl->session, NULL);
	wgl_netdev_detach(wgl);
	wgl->card.ops->stop(&wgl->card);
	for (queue = 0; queue < WGL_QUEUES; queue++)
		wgl_dma_unmap(&session->dma[queue]);

	wgl_relay_cancel(&wgl->relay);
	wake_up_interruptible_all(&session->wait);
	if (session->streaming)
		wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
}

void wgl_session_revoke(struct wgl_device *wgl)
{
	if (wgl_session_of(wgl))
		wgl_session_detach(wgl_session_of(wgl));
}

void wgl_session_close(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;

	mutex_lock(&wgl->lock);
	if (wgl_session_of(wgl) == session)
		wgl_session_detach(session);
	mutex_unlock(&wgl->lock);

	wgl_session_free(session);
	wgl_device_put(wgl);
}

int wgl_session_start(struct wgl_session *session, u32 portid)
{
	struct wgl_device *wgl = session->wgl;

	if (session->streaming)
		return -EALREADY;
	if (!portid)
		return -EINVAL;
	session->portid = portid;
	session->streaming = true;
	session->rate_hz = wgl->settings.tuning.rate_hz;
	wgl_device_tune(wgl);
	wgl->card.ops->start(&wgl->card);
	wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	return 0;
}

int wgl_session_kick(struct wgl_session *session, u64 horizon)
{
	struct wgl_device *wgl = session->wgl;
	enum wgl_queue queue;

	if (!session->streaming)
		return -ENOTCONN;
	for (queue = 0; queue < WGL_QUEUES; queue++)
		wgl_dma_submit(&session->dma[queue]);
	if (horizon)
		wgl->card.ops->set_horizon(&wgl->card, horizon);
	wgl_netdev_kick(wgl, session);
	return 0;
}

int wgl_session_set_rate(struct wgl_session *session, u32 rate_hz)
{
	const struct wgl_limits *limits = &session->wgl->card.limits;

	if (!session->streaming)
		return -ENOTCONN;
	if (rate_hz < limits->min_rate_hz || rate_hz > limits->max_rate_hz)
		return -ERANGE;
	session->rate_hz = rate_hz;
	wgl_device_tune(session->wgl);
	return 0;
}

int wgl_session_set_carrier(struct wgl_session *session, bool on)
{
	struct net_device *netdev = session->wgl->netdev;

	if (on == netif_carrier_ok(netdev))
		return 0;
	if (on)
		netif_carrier_on(netdev);
	else
		netif_carrier_off(netdev);
	wgl_notify(session->wgl, WIGLAN_CMD_CHANGE_NTF);
	return 0;
}

void wgl_session_interrupt(struct wgl_device *wgl)
{
	struct wgl_session *session;

	mutex_lock(&wgl->lock);
	session = wgl_session_of(wgl);
	if (session && session->streaming) {
		wgl_dma_complete(&session->dma[WGL_BURSTS]);
		if (wgl_dma_complete(&session->dma[WGL_WINDOWS]))
			wake_up_interruptible_poll(&session->wait, EPOLLPRI);
	}
	mutex_unlock(&wgl->lock);
}

__poll_t wgl_session_events(struct wgl_session *session)
{
	const struct wgl_ring *windows = &session->rings[WIGLAN_RING_WINDOW];
	__poll_t events = 0;

	if (rcu_access_pointer(session->wgl->session) != session)
		return EPOLLHUP | EPOLLERR;
	if (wgl_ring_room(&session->rings[WIGLAN_RING_FRAME_TX]) < WGL_FRAME_ENTRIES)
		events |= EPOLLIN | EPOLLRDNORM;
	if (wgl_ring_waiting(&session->rings[WIGLAN_RING_FRAME_RX]) < WGL_FRAME_ENTRIES)
		events |= EPOLLOUT | EPOLLWRNORM;
	if (READ_ONCE(windows->header->reaped) != READ_ONCE(windows->index))
		events |= EPOLLPRI;
	return events;
}
