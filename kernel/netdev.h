/* SPDX-License-Identifier: GPL-2.0 */
/* The Ethernet-type interface, whose frames go through the session's rings. */
#ifndef WGL_NETDEV_H
#define WGL_NETDEV_H

#include "session.h"

extern struct notifier_block wgl_netdev_notifier;

int wgl_netdev_register(struct wgl_device *wgl);
void wgl_netdev_unregister(struct wgl_device *wgl);

/* Returns NULL for an interface of another driver. */
struct wgl_device *wgl_from_netdev(const struct net_device *netdev);

/* Both need the device's lock. */
void wgl_netdev_kick(struct wgl_device *wgl, struct wgl_session *session);
/* Drops carrier, and waits until no one is left using the session that has been unpublished. */
void wgl_netdev_detach(struct wgl_device *wgl);

#endif
