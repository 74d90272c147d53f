// SPDX-License-Identifier: GPL-2.0
/* Sessions. */
#include <linux/slab.h>

#include "core/message.h"
#include "core/relay.h"
#include "core/session.h"
#include "core/trace.h"

static void wgl_session_free(struct wgl_session *session)
{
	unsigned int i;

	for (i = 0; i < WIGLAN_RING_COUNT; i++)
		wgl_ring_free(&session->rings[i]);
	kvfree(session);
}

static int wgl_alloc_frames(struct wgl_ring *ring, u32 entries)
{
	return wgl_ring_alloc(ring, entries, entries, WIGLAN_MAX_FRAME);
}

static int wgl_alloc_samples(struct wgl_ring *ring, struct wgl_device *wgl)
{
	return wgl_ring_alloc(ring, WGL_QUEUE_ENTRIES, wgl_dma_blocks(wgl), WGL_BLOCK_SIZE);
}

static struct wgl_session *wgl_session_alloc(struct wgl_device *wgl)
{
	struct wgl_session *session = kvzalloc(sizeof(*session), WGL_GFP_USER);

	if (!session)
		return NULL;
	session->wgl = wgl;
	session->frontend = wgl->frontend;
	init_waitqueue_head(&session->wait);

	if (wgl_alloc_frames(&session->rings[WIGLAN_RING_FRAME_TX], wgl->tx_entries) ||
	    wgl_alloc_frames(&session->rings[WIGLAN_RING_FRAME_RX], wgl->rx_entries) ||
	    wgl_alloc_samples(&session->rings[WIGLAN_RING_BURST], wgl) ||
	    wgl_alloc_samples(&session->rings[WIGLAN_RING_WINDOW], wgl)) {
		wgl_session_free(session);
		return NULL;
	}
	return session;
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

/* While we have its lock, the interface cannot leave its namespace. */
static int wgl_may_open(struct wgl_device *wgl, const struct net *net)
{
	if (!wgl->interface.net || wgl->holds & WGL_DEAD)
		return -ENODEV;
	if (net && !wgl_device_is_in(wgl, net))
		return -EPERM;
	return wgl_session_of(wgl) ? -EBUSY : 0;
}

struct wgl_session *wgl_session_open(struct wgl_device *wgl, const struct net *net)
{
	struct wgl_session *session;
	int err;

	mutex_lock(&wgl->lock);
	err = wgl_may_open(wgl, net);
	if (err)
		goto unlock;
	session = wgl_session_alloc(wgl);
	err = session ? wgl_session_attach(session) : -ENOMEM;
	if (err && session)
		wgl_session_free(session);
unlock:
	mutex_unlock(&wgl->lock);
	return err ? ERR_PTR(err) : session;
}

void wgl_session_halt(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	struct wgl_card *card = &wgl->card;
	u64 clock;

	if (!session->running)
		return;
	trace_wiglan_stream(wgl, false);
	if (card->ops->stop(card))
		wgl_device_give_up(wgl, "does not stop");
	wgl_session_complete(session);
	session->running = false;

	clock = card->ops->clock(card);
	wgl_dma_abort(&session->dma[WGL_BURSTS], clock);
	wgl_dma_abort(&session->dma[WGL_WINDOWS], clock);
	wake_up_interruptible_poll(&session->wait, EPOLLPRI);
}

static void wgl_session_submit(struct wgl_session *session, u64 horizon)
{
	struct wgl_card *card = &session->wgl->card;

	wgl_dma_submit(&session->dma[WGL_BURSTS]);
	wgl_dma_submit(&session->dma[WGL_WINDOWS]);
	if (horizon)
		card->ops->set_horizon(card, horizon);
	/* Its interrupts follow the stream, so none announces a request that has failed at once. */
	if (card->ops->serve)
		wgl_session_complete(session);
}

static void wgl_session_run(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;

	wgl_device_tune(wgl);
	session->start_error = wgl->card.ops->start(&wgl->card);
	if (session->start_error)
		return;
	trace_wiglan_stream(wgl, true);
	session->running = true;
	wgl_session_submit(session, session->horizon);
}

static void wgl_set_carrier(struct wgl_session *session, bool on)
{
	session->wgl->carrier = on;
	session->frontend->set_carrier(session->wgl, on);
}

void wgl_session_update(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	bool carrier;

	if (wgl->holds)
		wgl_session_halt(session);
	else if (session->started && !session->running && !session->start_error)
		wgl_session_run(session);

	carrier = session->running && session->link_up && !session->stalled;
	if (carrier == wgl->carrier)
		return;
	wgl_set_carrier(session, carrier);
	wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
}

void wgl_session_hold(struct wgl_device *wgl, enum wgl_hold hold, bool on)
{
	unsigned int before;

	mutex_lock(&wgl->lock);
	before = wgl->holds;
	if (on)
		wgl->holds |= hold;
	else
		wgl->holds &= ~hold;
	if (wgl_session_of(wgl))
		wgl_session_update(wgl_session_of(wgl));
	if ((before ^ wgl->holds) & WGL_BLOCKED && wgl->interface.net)
		wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	mutex_unlock(&wgl->lock);
}

/* The transmitter is silenced first, and the memory is unmapped only after the card has stopped. */
static void wgl_session_detach(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;

	RCU_INIT_POINTER(wgl->session, NULL);
	wgl_session_halt(session);
	wgl->stream_rate_hz = 0;
	wgl->channel = (struct wiglan_channel){};
	wgl_set_carrier(session, false);
	session->frontend->detach(wgl);
	wgl_dma_unmap(&session->dma[WGL_BURSTS]);
	wgl_dma_unmap(&session->dma[WGL_WINDOWS]);

	wake_up_interruptible_all(&session->wait);
	if (wgl->daemon.socket) {
		wgl_port_release(&wgl->daemon);
		wgl_relay_cancel(wgl);
		wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	}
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
	int err;

	if (session->started)
		return -EALREADY;
	err = portid ? wgl_port_hold(&wgl->daemon, wgl->interface.net, portid) : 0;
	if (err)
		return err;
	session->started = true;
	wgl->stream_rate_hz = wgl->settings.tuning.rate_hz;
	wgl_session_update(session);
	if (session->start_error) {
		wgl_session_detach(session);
		return session->start_error;
	}
	schedule_delayed_work(&wgl->watchdog, WGL_WATCHDOG_PERIOD);
	if (portid)
		wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	return 0;
}

int wgl_session_kick(struct wgl_session *session, u64 horizon)
{
	if (!session->started)
		return -ENOTCONN;
	if (horizon)
		session->horizon = horizon;
	if (session->running)
		wgl_session_submit(session, horizon);
	session->frontend->kick(session);

	session->idle_periods = 0;
	session->stalled = false;
	wgl_session_update(session);
	return 0;
}

int wgl_session_set_rate(struct wgl_session *session, u32 rate_hz)
{
	const struct wgl_limits *limits = &session->wgl->card.limits;

	if (!session->started)
		return -ENOTCONN;
	if (rate_hz < limits->min_rate_hz || rate_hz > limits->max_rate_hz)
		return -ERANGE;
	if (limits->fixed_tuning && rate_hz != session->wgl->stream_rate_hz)
		return -EBUSY;
	session->wgl->stream_rate_hz = rate_hz;
	wgl_device_tune(session->wgl);
	return 0;
}

int wgl_session_set_channel(struct wgl_session *session, const struct wiglan_channel *channel)
{
	const struct wgl_limits *limits = &session->wgl->card.limits;

	if (!session->started)
		return -ENOTCONN;
	if (channel->freq_khz < limits->min_freq_khz || channel->freq_khz > limits->max_freq_khz ||
	    channel->txpower_cdbm < limits->min_txpower_cdbm ||
	    channel->txpower_cdbm > limits->max_txpower_cdbm)
		return -ERANGE;
	if (limits->fixed_tuning && channel->freq_khz != session->wgl->settings.tuning.freq_khz)
		return -EBUSY;
	session->wgl->channel = *channel;
	wgl_device_tune(session->wgl);
	return 0;
}

int wgl_session_report(struct wgl_session *session, const struct wiglan_report *report)
{
	const struct wiglan_report *last = &session->report;
	struct wgl_device *wgl = session->wgl;

	if (report->reserved || report->speed_mbps > INT_MAX)
		return -EINVAL;
	atomic64_add(report->tx_aborted - last->tx_aborted, &wgl->tx_aborted);
	atomic64_add(report->tx_dropped - last->tx_dropped, &wgl->tx_dropped);
	atomic64_add(report->rx_crc_errors - last->rx_crc_errors, &wgl->rx_crc_errors);
	atomic64_add(report->rx_lost - last->rx_lost, &wgl->rx_lost);
	WRITE_ONCE(wgl->speed_mbps, report->speed_mbps);
	session->report = *report;
	return 0;
}

int wgl_session_set_carrier(struct wgl_session *session, bool on)
{
	session->link_up = on;
	wgl_session_update(session);
	return 0;
}

bool wgl_session_complete(struct wgl_session *session)
{
	bool bursts = wgl_dma_complete(&session->dma[WGL_BURSTS]);
	bool windows = wgl_dma_complete(&session->dma[WGL_WINDOWS]);

	if (windows)
		wake_up_interruptible_poll(&session->wait, EPOLLPRI);
	return bursts || windows;
}

void wgl_session_serve(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	enum wgl_slip slip = wgl->card.ops->serve ? wgl->card.ops->serve(&wgl->card) : WGL_NO_SLIP;

	wgl_session_complete(session);
	if (!slip)
		return;
	if (slip == WGL_TX_SLIP)
		wgl_count(wgl, TX_SLIPS);
	else
		wgl_count(wgl, RX_SLIPS);
	wgl_session_halt(session);
	wgl_session_update(session);
}

__poll_t wgl_session_events(struct wgl_session *session)
{
	const struct wgl_ring *windows = &session->rings[WIGLAN_RING_WINDOW];
	const struct wgl_ring *tx = &session->rings[WIGLAN_RING_FRAME_TX];
	const struct wgl_ring *rx = &session->rings[WIGLAN_RING_FRAME_RX];
	__poll_t events = 0;

	if (rcu_access_pointer(session->wgl->session) != session)
		return EPOLLHUP | EPOLLERR;
	if (wgl_ring_room(tx) < tx->entries)
		events |= EPOLLIN | EPOLLRDNORM;
	if (wgl_ring_waiting(rx) < (int)rx->entries)
		events |= EPOLLOUT | EPOLLWRNORM;
	if (READ_ONCE(windows->header->reaped) != READ_ONCE(windows->index))
		events |= EPOLLPRI;
	return events;
}
