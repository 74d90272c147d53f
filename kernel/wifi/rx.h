/* SPDX-License-Identifier: GPL-2.0 */
/* All that comes from the daemon. */
#ifndef WGL_RX_H
#define WGL_RX_H

#include "wifi/wifi.h"

/* Empties the daemon's ring. The caller holds the device's lock. */
void wgl_rx_poll(struct wgl_wifi *wifi, struct wgl_ring *ring);

#endif
