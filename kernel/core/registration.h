/* SPDX-License-Identifier: GPL-2.0 */
/* Showing a device to users, as an interface, a device node and an rfkill switch. */
#ifndef WGL_REGISTRATION_H
#define WGL_REGISTRATION_H

#include "core/device.h"

int wgl_register(struct wgl_device *wgl);
void wgl_unregister(struct wgl_device *wgl);

/* For the front end, with no lock of the device held. Leaving a namespace ends the session. */
void wgl_set_interface(struct wgl_device *wgl, const struct wgl_interface *interface);

/* The same, for an interface that is set down or up. Its daemon then silences the radio. */
void wgl_set_down(struct wgl_device *wgl, bool down);

#endif
