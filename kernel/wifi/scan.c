// SPDX-License-Identifier: GPL-2.0
/*
 * mac80211's own scan would listen on 20 MHz channels, but our radios hear each other only at the
 * same centre and width. So the daemon is given the primary channels, and tries every width.
 */
#include "wifi/scan.h"
#include "wifi/tx.h"

static_assert(WGL_CHANNELS <= WIGLAN_WIFI_MAX_CHANNELS);

int wgl_scan_start(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
		   struct ieee80211_scan_request *request)
{
	struct wgl_wifi *wifi = hw->priv;
	struct wiglan_wifi_config *config = &wifi->config;
	unsigned int i;
	int err = 0;

	spin_lock_bh(&wifi->lock);
	if (wifi->session) {
		config->scan_id = ++wifi->scans ?: ++wifi->scans;
		config->scan_count = min_t(u32, request->req.n_channels, WGL_CHANNELS);
		for (i = 0; i < config->scan_count; i++)
			config->scan_mhz[i] = request->req.channels[i]->center_freq;
		wgl_tx_config(wifi);
	} else {
		err = -ENOLINK;
	}
	spin_unlock_bh(&wifi->lock);
	return err;
}

/* Ends the scan that is under way, if it is @aborted or has that @scan_id. */
static void wgl_scan_end(struct wgl_wifi *wifi, u32 scan_id, bool aborted)
{
	struct cfg80211_scan_info info = { .aborted = aborted };
	bool ends;

	spin_lock_bh(&wifi->lock);
	ends = wifi->config.scan_id && (aborted || wifi->config.scan_id == scan_id);
	if (ends) {
		wifi->config.scan_id = 0;
		wifi->config.scan_count = 0;
		wgl_tx_config(wifi);
	}
	spin_unlock_bh(&wifi->lock);
	if (ends)
		ieee80211_scan_completed(wifi->hw, &info);
}

void wgl_scan_cancel(struct ieee80211_hw *hw, struct ieee80211_vif *vif)
{
	wgl_scan_end(hw->priv, 0, true);
}

void wgl_scan_done(struct wgl_wifi *wifi, u32 scan_id)
{
	wgl_scan_end(wifi, scan_id, false);
}
