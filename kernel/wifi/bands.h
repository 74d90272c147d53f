/* SPDX-License-Identifier: GPL-2.0 */
/* The channels and widths that a card offers to cfg80211, which applies the regulatory rules. */
#ifndef WGL_BANDS_H
#define WGL_BANDS_H

#include "wifi/wifi.h"

/* Fails if the card can use no Wi-Fi channel. */
int wgl_bands_init(struct wgl_wifi *wifi);

#endif
