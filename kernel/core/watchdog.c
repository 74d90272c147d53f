// SPDX-License-Identifier: GPL-2.0
/*
 * The watchdog. A card is judged by its own clock and not by ours: a descriptor may lie any time
 * ahead, and the clock may wait at the horizon.
 */
#include <linux/math64.h>

#include "core/session.h"
#include "core/watchdog.h"

#define GRACE_NS	NSEC_PER_MSEC
#define DAEMON_PATIENCE 5 /* periods */

static bool wgl_is_stuck(struct wgl_session *session)
{
	struct wgl_card *card = &session->wgl->card;
	u64 grace = mul_u64_u32_div(wgl_device_turnaround_ns(session->wgl) + (u64)GRACE_NS,
				    session->wgl->stream_rate_hz, NSEC_PER_SEC);
	u64 clock = card->ops->clock(card), due = clock - min(clock, grace);
	bool bursts = wgl_dma_stuck(&session->dma[WGL_BURSTS], due);
	bool windows = wgl_dma_stuck(&session->dma[WGL_WINDOWS], due);

	return bursts || windows;
}

static void wgl_watch_card(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	enum wgl_card_state state = wgl->card.ops->state(&wgl->card);

	if (state == WGL_CARD_GONE) {
		wgl_device_give_up(wgl, "does not answer");
		return;
	}
	if (wgl_session_complete(session))
		wgl_count(wgl, POLLED_COMPLETIONS);
	if (state == WGL_CARD_STREAMING && !wgl_is_stuck(session))
		return;

	dev_warn_ratelimited(&wgl->card.pci->dev, "the card makes no progress; resetting it\n");
	wgl_count(wgl, RESETS);
	wgl_session_halt(session);
	wgl_session_update(session);
}

/* A daemon that waits for the card is not idle, however long that takes. */
static void wgl_watch_daemon(struct wgl_session *session)
{
	const struct wgl_dma *windows = &session->dma[WGL_WINDOWS];
	bool ran_dry = windows->submitted && windows->submitted == windows->ring->index;

	if (session->stalled || !(ran_dry || wgl_session_events(session) & EPOLLPRI) ||
	    ++session->idle_periods < DAEMON_PATIENCE)
		return;
	wgl_count(session->wgl, DAEMON_STALLS);
	session->stalled = true;
	wgl_session_update(session);
}

static void wgl_watch(struct work_struct *work)
{
	struct wgl_device *wgl = container_of(work, struct wgl_device, watchdog.work);
	struct wgl_session *session;

	mutex_lock(&wgl->lock);
	session = wgl_session_of(wgl);
	if (session && session->running) {
		wgl_watch_daemon(session);
		wgl_watch_card(session);
	}
	if (wgl->holds & WGL_DEAD || (session && session->start_error))
		wgl_session_revoke(wgl);
	else if (session)
		schedule_delayed_work(&wgl->watchdog, WGL_WATCHDOG_PERIOD);
	mutex_unlock(&wgl->lock);
}

void wgl_watchdog_init(struct wgl_device *wgl)
{
	INIT_DELAYED_WORK(&wgl->watchdog, wgl_watch);
}
