/* SPDX-License-Identifier: GPL-2.0 */
/* Scanning, which the daemon does. The beacons that it finds arrive as any other frame does. */
#ifndef WGL_SCAN_H
#define WGL_SCAN_H

#include "wifi/wifi.h"

int wgl_scan_start(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
		   struct ieee80211_scan_request *request);
void wgl_scan_cancel(struct ieee80211_hw *hw, struct ieee80211_vif *vif);

/* The daemon has finished a scan, which may have been cancelled since. */
void wgl_scan_done(struct wgl_wifi *wifi, u32 scan_id);

#endif
