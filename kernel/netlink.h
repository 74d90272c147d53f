/* SPDX-License-Identifier: GPL-2.0 */
/* The generic netlink family. */
#ifndef WGL_NETLINK_H
#define WGL_NETLINK_H

#include <net/genetlink.h>

#include "device.h"

extern struct genl_family wgl_family;

/* Tells listeners, the daemon among them, how the device stands now. The caller holds its lock. */
void wgl_netlink_notify(struct wgl_device *wgl, u8 command);

#endif
