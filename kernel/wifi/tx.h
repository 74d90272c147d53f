/* SPDX-License-Identifier: GPL-2.0 */
/* All that goes to the daemon: the configuration and frames, in one order. */
#ifndef WGL_TX_H
#define WGL_TX_H

#include "wifi/wifi.h"

/* Sends the configuration, now or when there is a daemon with room. Needs @wifi->lock. */
void wgl_tx_config(struct wgl_wifi *wifi);

/* The rest take that lock. This is for the frames that mac80211 does not queue. */
void wgl_tx_frame(struct wgl_wifi *wifi, struct ieee80211_sta *sta, struct sk_buff *skb);

/* Moves frames from mac80211's queues to the ring, as far as room and credit allow. */
void wgl_tx_schedule(struct wgl_wifi *wifi);

/* These two need the device's lock. This one ignores a cookie that no frame has. */
void wgl_tx_complete(struct wgl_wifi *wifi, const struct wiglan_wifi_tx_status *status);

/* Drops the frames that wait for their status, once the daemon or the radio has stopped. */
void wgl_tx_abandon(struct wgl_wifi *wifi);

#endif
