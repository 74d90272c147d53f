// SPDX-License-Identifier: GPL-2.0
/* Lending devices to the Wi-Fi front end. A device stays lent until a daemon asks otherwise. */
#include <linux/kmod.h>
#include <linux/netdevice.h>

#include "core/framing.h"

/* For the two below, and each device's @wifi_link. It is taken before RTNL. */
static DEFINE_MUTEX(wgl_framing_lock);
static const struct wgl_frontend_ops *wgl_wifi_ops;
static LIST_HEAD(wgl_wifi_devices);

static void wgl_remove_wifi(struct wgl_device *wgl)
{
	struct wgl_session *session;

	if (list_empty(&wgl->wifi_link))
		return;
	mutex_lock(&wgl->lock);
	session = wgl_session_of(wgl);
	if (session && session->frontend == wgl_wifi_ops)
		wgl_session_revoke(wgl);
	mutex_unlock(&wgl->lock);

	wgl_wifi_ops->remove(wgl);
	list_del_init(&wgl->wifi_link);
}

static int wgl_add_wifi(struct wgl_device *wgl)
{
	int err;

	if (!wgl_wifi_ops)
		return -ENOPKG;
	if (!list_empty(&wgl->wifi_link))
		return 0;
	err = wgl_wifi_ops->add(wgl);
	if (!err)
		list_add(&wgl->wifi_link, &wgl_wifi_devices);
	return err;
}

/* The rings change hands only once, and only before they are in use. */
static int wgl_may_reframe(struct wgl_session *session, u32 framing)
{
	if (wgl_session_of(session->wgl) != session)
		return -ENODEV;
	if (session->frontend != session->wgl->frontend ||
	    (session->started && framing == WIGLAN_DESCRIPTOR_DOT11))
		return -EALREADY;
	return 0;
}

static int wgl_use_wifi(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	int err = wgl_add_wifi(wgl);

	if (err)
		return err;
	mutex_lock(&wgl->lock);
	err = wgl_may_reframe(session, WIGLAN_DESCRIPTOR_DOT11);
	if (!err) {
		WRITE_ONCE(session->frontend, wgl_wifi_ops);
		wgl->frontend->detach(wgl);
		wgl_wifi_ops->attach(session);
	}
	mutex_unlock(&wgl->lock);
	return err;
}

static int wgl_use_interface(struct wgl_session *session, u32 framing)
{
	int err = session->wgl->frontend->set_framing(session, framing);

	if (!err)
		wgl_remove_wifi(session->wgl);
	return err;
}

int wgl_set_framing(struct wgl_session *session, u32 framing)
{
	bool wifi = framing == WIGLAN_DESCRIPTOR_DOT11;
	int err;

	if (wifi && !READ_ONCE(wgl_wifi_ops))
		request_module("wiglan_wifi");

	mutex_lock(&wgl_framing_lock);
	mutex_lock(&session->wgl->lock);
	err = wgl_may_reframe(session, framing);
	mutex_unlock(&session->wgl->lock);
	if (!err)
		err = wifi ? wgl_use_wifi(session) : wgl_use_interface(session, framing);
	mutex_unlock(&wgl_framing_lock);
	return err;
}

void wgl_leave_wifi(struct wgl_device *wgl)
{
	mutex_lock(&wgl_framing_lock);
	wgl_remove_wifi(wgl);
	mutex_unlock(&wgl_framing_lock);
}

void wgl_register_wifi(const struct wgl_frontend_ops *ops)
{
	mutex_lock(&wgl_framing_lock);
	WRITE_ONCE(wgl_wifi_ops, ops);
	mutex_unlock(&wgl_framing_lock);
}
EXPORT_SYMBOL_GPL(wgl_register_wifi);

void wgl_unregister_wifi(void)
{
	struct wgl_device *wgl, *next;

	mutex_lock(&wgl_framing_lock);
	list_for_each_entry_safe(wgl, next, &wgl_wifi_devices, wifi_link) wgl_remove_wifi(wgl);
	WRITE_ONCE(wgl_wifi_ops, NULL);
	mutex_unlock(&wgl_framing_lock);
}
EXPORT_SYMBOL_GPL(wgl_unregister_wifi);
