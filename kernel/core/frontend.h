/* SPDX-License-Identifier: GPL-2.0 */
/* What the core knows of the network stack. A second kind of interface is one more such table. */
#ifndef WGL_FRONTEND_H
#define WGL_FRONTEND_H

#include <linux/if.h>
#include <linux/if_ether.h>

struct net;
struct wgl_device;
struct wgl_session;

/* The name by which users know a device. Its front end reports each change: wgl_set_interface(). */
struct wgl_interface {
	struct net *net; /* NULL while it is in no namespace */
	int ifindex;
	char name[IFNAMSIZ];
	u8 address[ETH_ALEN];
};

struct wgl_frontend_ops {
	/* These are called without the device's lock, so they may take RTNL. */
	int (*add)(struct wgl_device *wgl);
	void (*remove)(struct wgl_device *wgl);

	/* So are these, which only a device's own front end has. */
	/* The card is out of reach for a while, in a suspend or a reset, or is back. */
	void (*set_present)(struct wgl_device *wgl, bool present);
	/* Takes a type of descriptor. The session may have been revoked. */
	int (*set_framing)(struct wgl_session *session, u32 framing);

	/* These are called with the device's lock held. */
	/* Only for a front end that the device is lent to: it now has this session's frames. */
	void (*attach)(struct wgl_session *session);
	void (*set_carrier)(struct wgl_device *wgl, bool on);
	/* The daemon has moved its indexes in the rings of frames. */
	void (*kick)(struct wgl_session *session);
	/* Waits until no one is left using the session, which has just been taken away. */
	void (*detach)(struct wgl_device *wgl);
};

#endif
