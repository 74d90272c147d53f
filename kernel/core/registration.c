// SPDX-License-Identifier: GPL-2.0
/* The coming and going of a device, whatever bus its card is on. */
#include <linux/rfkill.h>

#include "core/chardev.h"
#include "core/framing.h"
#include "core/message.h"
#include "core/registration.h"
#include "core/relay.h"
#include "core/session.h"
#include "core/watchdog.h"

static int wgl_set_block(void *wgl, bool blocked)
{
	wgl_session_hold(wgl, WGL_BLOCKED, blocked);
	return 0;
}

static int wgl_rfkill_register(struct wgl_device *wgl)
{
	static const struct rfkill_ops ops = { .set_block = wgl_set_block };
	struct device *parent = &wgl->card.pci->dev;
	int err;

	wgl->rfkill = rfkill_alloc(wgl->node_name, parent, RFKILL_TYPE_WLAN, &ops, wgl);
	if (!wgl->rfkill)
		return -ENOMEM;
	err = rfkill_register(wgl->rfkill);
	if (err)
		rfkill_destroy(wgl->rfkill);
	return err;
}

static void wgl_rfkill_unregister(struct wgl_device *wgl)
{
	rfkill_unregister(wgl->rfkill);
	rfkill_destroy(wgl->rfkill);
}

/* Once the interface has gone, nothing can arm the two timers again. */
static void wgl_remove_interface(struct wgl_device *wgl)
{
	wgl->frontend->remove(wgl);
	cancel_delayed_work_sync(&wgl->watchdog);
	wgl_relay_drain(wgl);
}

static void wgl_remove_card(struct wgl_device *wgl)
{
	if (wgl->card.ops->remove)
		wgl->card.ops->remove(&wgl->card);
}

int wgl_register(struct wgl_device *wgl)
{
	int err;

	wgl_watchdog_init(wgl);
	wgl_relay_init(wgl);
	err = wgl_device_list(wgl);
	if (err)
		return err;
	err = wgl_rfkill_register(wgl);
	if (err)
		goto unlist;
	err = wgl->card.ops->add ? wgl->card.ops->add(&wgl->card) : 0;
	if (err)
		goto unregister_rfkill;
	err = wgl->frontend->add(wgl);
	if (err)
		goto remove_card;
	err = wgl_chardev_register(wgl);
	if (err)
		goto remove_interface;
	return 0;

remove_interface:
	wgl_remove_interface(wgl);
remove_card:
	wgl_remove_card(wgl);
unregister_rfkill:
	wgl_rfkill_unregister(wgl);
unlist:
	wgl_device_unlist(wgl);
	return err;
}

/* The node goes first, so that no new session can follow the one that the interface revokes. */
void wgl_unregister(struct wgl_device *wgl)
{
	wgl_chardev_unregister(wgl);
	wgl_remove_interface(wgl);
	wgl_leave_wifi(wgl);
	wgl_remove_card(wgl);
	wgl_rfkill_unregister(wgl);
	wgl_device_unlist(wgl);
}

void wgl_set_interface(struct wgl_device *wgl, const struct wgl_interface *interface)
{
	bool was_here;

	mutex_lock(&wgl->lock);
	was_here = wgl->interface.net;
	if (was_here && !interface->net) {
		wgl_session_revoke(wgl);
		wgl_notify(wgl, WIGLAN_CMD_DEL_NTF);
	}
	wgl->interface = *interface;
	if (interface->net)
		wgl_notify(wgl, was_here ? WIGLAN_CMD_CHANGE_NTF : WIGLAN_CMD_ADD_NTF);
	mutex_unlock(&wgl->lock);
}

void wgl_set_down(struct wgl_device *wgl, bool down)
{
	mutex_lock(&wgl->lock);
	if (down != wgl->down) {
		wgl->down = down;
		wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	}
	mutex_unlock(&wgl->lock);
}
