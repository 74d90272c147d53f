/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which front end has a session's frames. The device's own takes Ethernet and radiotap. 802.11
 * goes to the Wi-Fi front end, which is a module of its own, so that this one needs no mac80211.
 */
#ifndef WGL_FRAMING_H
#define WGL_FRAMING_H

#include "core/session.h"

/* All of these are called with no lock held. This one takes a type of descriptor. */
int wgl_set_framing(struct wgl_session *session, u32 framing);

/* Takes the device from the Wi-Fi front end, if that has it, and ends a session that uses it. */
void wgl_leave_wifi(struct wgl_device *wgl);

/* The Wi-Fi front end is added to a device only when a daemon asks for 802.11. */
void wgl_register_wifi(const struct wgl_frontend_ops *ops);
void wgl_unregister_wifi(void);

#endif
