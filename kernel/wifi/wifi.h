/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state of the Wi-Fi front end: a mac80211 driver whose "firmware" is the daemon. mac80211
 * builds and encrypts 802.11 frames, and the daemon carries them whole in its TDMA slots.
 *
 *	mac80211 -> ops.c -> tx.c -> FRAME_TX ring -> daemon
 *	mac80211 <---------- rx.c <- FRAME_RX ring <- daemon
 *
 * Locks, outermost first: mac80211's, the device's, then @lock. Nothing waits for the daemon.
 */
#ifndef WGL_WIFI_H
#define WGL_WIFI_H

#include <linux/idr.h>
#include <linux/wiglan_wifi.h>
#include <net/mac80211.h>

#include "core/session.h"

#define WGL_CHANNELS_2GHZ 13
#define WGL_CHANNELS_5GHZ 28
#define WGL_CHANNELS	  (WGL_CHANNELS_2GHZ + WGL_CHANNELS_5GHZ)
#define WGL_BITRATES	  12

/* What the radio has measured on one channel, in air time. */
struct wgl_survey {
	u64 active_us, rx_us, tx_us;
	s8 noise_dbm; /* 0 until it has been measured */
};

struct wgl_wifi {
	struct ieee80211_hw *hw;
	struct wgl_device *wgl;
	struct ieee80211_supported_band band_2ghz, band_5ghz;
	struct ieee80211_channel channels[WGL_CHANNELS];
	struct ieee80211_rate bitrates[WGL_BITRATES];
	struct delayed_work link_timeout;

	/* Under the device's lock, as is all that reads the daemon's ring. */
	bool running;		   /* mac80211 has started the radio */
	struct ieee80211_vif *vif; /* the one access point or station, or NULL */
	bool associated;
	bool linked;				 /* the daemon's MAC has a peer */
	u8 frame[WIGLAN_MAX_FRAME] __aligned(4); /* a copy of the descriptor being read */

	spinlock_t lock; /* for the kernel's ring, each struct wgl_sta, and all that follows */
	struct wgl_session *session;
	struct wiglan_wifi_config config;
	bool config_owed; /* the daemon has yet to be sent it */
	enum wiglan_wifi_role vif_role;
	bool has_vif_power; /* the configuration has the interface's power, not the device's */
	bool monitoring;
	u32 scans;
	struct idr pending; /* the frames that wait for their status, by cookie */
	unsigned int pending_count;
	struct wgl_survey surveys[WGL_CHANNELS];
};

/* The private data of a struct ieee80211_sta. */
struct wgl_sta {
	u32 pending_count, pending_bytes;
	struct wiglan_wifi_peer report; /* the daemon's last */
};

static inline struct wgl_wifi *wgl_wifi_of(const struct wgl_device *wgl)
{
	return wgl->wifi_data;
}

static inline struct wgl_sta *wgl_sta_of(struct ieee80211_sta *sta)
{
	return (struct wgl_sta *)sta->drv_priv;
}

#endif
