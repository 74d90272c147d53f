/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Connection loss. A station's association lies above its link in the daemon's MAC, and outlives a
 * short break in that: a fade, or a restart of the daemon at either end.
 */
#ifndef WGL_LINK_H
#define WGL_LINK_H

#include "wifi/wifi.h"

void wgl_link_init(struct wgl_wifi *wifi);

/* Follows a change of @associated or @linked. The caller holds the device's lock. */
void wgl_link_review(struct wgl_wifi *wifi);

#endif
