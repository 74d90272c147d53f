// SPDX-License-Identifier: GPL-2.0
/*
 * mac80211's operations. Most only note what is asked in the configuration, and send that to the
 * daemon. There is no set_key(), so mac80211 encrypts, and no key ever leaves the kernel.
 */
#include <linux/etherdevice.h>

#include "wifi/link.h"
#include "wifi/ops.h"
#include "wifi/scan.h"
#include "wifi/stats.h"
#include "wifi/tx.h"

/* Kbuild looks in mac80211.h for what differs between the kernels that this builds for. */
#ifdef WGL_HAVE_RADIO_INDEX
#define RADIO_INDEX int radio_index,
#else
#define RADIO_INDEX
#endif

/* Monitor interfaces beside an access point or a station see that one's frames. */
static void wgl_publish(struct wgl_wifi *wifi)
{
	bool monitor_alone = wifi->monitoring && is_zero_ether_addr(wifi->config.address);

	wifi->config.role = monitor_alone ? WIGLAN_WIFI_MONITOR : wifi->vif_role;
	wgl_tx_config(wifi);
}

static int wgl_start(struct ieee80211_hw *hw)
{
	struct wgl_wifi *wifi = hw->priv;

	mutex_lock(&wifi->wgl->lock);
	wifi->running = true;
	mutex_unlock(&wifi->wgl->lock);
	return 0;
}

#ifdef WGL_HAVE_STOP_SUSPEND
static void wgl_stop(struct ieee80211_hw *hw, bool suspend)
#else
static void wgl_stop(struct ieee80211_hw *hw)
#endif
{
	struct wgl_wifi *wifi = hw->priv;

	spin_lock_bh(&wifi->lock);
	wifi->monitoring = false;
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);

	mutex_lock(&wifi->wgl->lock);
	wifi->running = false;
	wgl_tx_abandon(wifi);
	mutex_unlock(&wifi->wgl->lock);
}

static void wgl_set_vif(struct wgl_wifi *wifi, struct ieee80211_vif *vif)
{
	mutex_lock(&wifi->wgl->lock);
	wifi->vif = vif;
	wifi->associated = false;
	wgl_link_review(wifi);
	mutex_unlock(&wifi->wgl->lock);

	spin_lock_bh(&wifi->lock);
	wifi->vif_role = WIGLAN_WIFI_IDLE;
	wifi->has_vif_power = false;
	if (vif)
		memcpy(wifi->config.address, vif->addr, ETH_ALEN);
	else
		eth_zero_addr(wifi->config.address);
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);
}

/* The wiphy declares no combinations of interfaces, so cfg80211 allows one at a time. */
static int wgl_add_interface(struct ieee80211_hw *hw, struct ieee80211_vif *vif)
{
	wgl_set_vif(hw->priv, vif);
	return 0;
}

static void wgl_remove_interface(struct ieee80211_hw *hw, struct ieee80211_vif *vif)
{
	wgl_set_vif(hw->priv, NULL);
}

/* Returns 0 for a width that the radio does not have. */
static u16 wgl_width_mhz(enum nl80211_chan_width width)
{
	switch (width) {
	case NL80211_CHAN_WIDTH_20_NOHT:
	case NL80211_CHAN_WIDTH_20:
		return 20;
	case NL80211_CHAN_WIDTH_40:
		return 40;
	case NL80211_CHAN_WIDTH_80:
		return 80;
	case NL80211_CHAN_WIDTH_160:
		return 160;
	default:
		return 0;
	}
}

/* cfg80211 has already held the channel and the power to the regulatory rules. */
static int wgl_config(struct ieee80211_hw *hw, RADIO_INDEX u32 changed)
{
	const struct cfg80211_chan_def *chandef = &hw->conf.chandef;
	struct wgl_wifi *wifi = hw->priv;

	spin_lock_bh(&wifi->lock);
	if (chandef->chan) {
		wifi->config.primary_mhz = chandef->chan->center_freq;
		wifi->config.center_mhz = chandef->center_freq1;
		wifi->config.width_mhz = wgl_width_mhz(chandef->width);
	}
	if (!wifi->has_vif_power)
		wifi->config.txpower_dbm = hw->conf.power_level;
	wifi->monitoring = hw->conf.flags & IEEE80211_CONF_MONITOR;
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);
	return 0;
}

/* The daemon repeats one beacon. No station sleeps, so its TIM never changes. */
static int wgl_update_beacon(struct wgl_wifi *wifi, struct ieee80211_vif *vif)
{
	struct ieee80211_mutable_offsets offsets;
	struct sk_buff *beacon = ieee80211_beacon_get_template(wifi->hw, vif, &offsets, 0);
	int err = 0;

	if (!beacon)
		return -ENOMEM;
	if (beacon->len <= WIGLAN_WIFI_MAX_BEACON) {
		spin_lock_bh(&wifi->lock);
		wifi->vif_role = WIGLAN_WIFI_AP;
		memcpy(wifi->config.bssid, vif->addr, ETH_ALEN);
		memcpy(wifi->config.beacon, beacon->data, beacon->len);
		wifi->config.beacon_length = beacon->len;
		wgl_publish(wifi);
		spin_unlock_bh(&wifi->lock);
	} else {
		wiphy_err(wifi->hw->wiphy, "the beacon has %u bytes; the most is %d\n", beacon->len,
			  WIGLAN_WIFI_MAX_BEACON);
		err = -E2BIG;
	}
	dev_kfree_skb(beacon);
	return err;
}

static int wgl_start_ap(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
			struct ieee80211_bss_conf *conf)
{
	return wgl_update_beacon(hw->priv, vif);
}

static void wgl_stop_ap(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
			struct ieee80211_bss_conf *conf)
{
	struct wgl_wifi *wifi = hw->priv;

	spin_lock_bh(&wifi->lock);
	wifi->vif_role = WIGLAN_WIFI_IDLE;
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);
}

/* mac80211 sets the BSSID before it authenticates, so the daemon joins in time for that. */
static void wgl_set_bssid(struct wgl_wifi *wifi, const u8 *bssid)
{
	bool joins = bssid && is_valid_ether_addr(bssid);

	spin_lock_bh(&wifi->lock);
	wifi->vif_role = joins ? WIGLAN_WIFI_STATION : WIGLAN_WIFI_IDLE;
	if (joins)
		memcpy(wifi->config.bssid, bssid, ETH_ALEN);
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);
}

/* The limits that iw and the access point set on an interface do not reach wgl_config(). */
static void wgl_set_vif_power(struct wgl_wifi *wifi, int power_dbm)
{
	spin_lock_bh(&wifi->lock);
	wifi->has_vif_power = power_dbm != INT_MIN;
	wifi->config.txpower_dbm = wifi->has_vif_power ? power_dbm : wifi->hw->conf.power_level;
	wgl_publish(wifi);
	spin_unlock_bh(&wifi->lock);
}

static void wgl_bss_info_changed(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
				 struct ieee80211_bss_conf *conf, u64 changed)
{
	struct wgl_wifi *wifi = hw->priv;

	if (changed & BSS_CHANGED_TXPOWER)
		wgl_set_vif_power(wifi, conf->txpower);
	if (vif->type == NL80211_IFTYPE_AP && changed & BSS_CHANGED_BEACON && conf->enable_beacon)
		wgl_update_beacon(wifi, vif);
	if (vif->type != NL80211_IFTYPE_STATION)
		return;
	if (changed & BSS_CHANGED_BSSID)
		wgl_set_bssid(wifi, conf->bssid);
	if (changed & BSS_CHANGED_ASSOC) {
		mutex_lock(&wifi->wgl->lock);
		wifi->associated = vif->cfg.assoc;
		wgl_link_review(wifi);
		mutex_unlock(&wifi->wgl->lock);
	}
}

static void wgl_tx(struct ieee80211_hw *hw, struct ieee80211_tx_control *control,
		   struct sk_buff *skb)
{
	wgl_tx_frame(hw->priv, control->sta, skb);
}

static void wgl_wake_tx_queue(struct ieee80211_hw *hw, struct ieee80211_txq *txq)
{
	wgl_tx_schedule(hw->priv);
}

/* The MAC delivers only what was sent to this radio, and every group frame. */
static void wgl_configure_filter(struct ieee80211_hw *hw, unsigned int changed, unsigned int *flags,
				 u64 multicast)
{
	*flags &= FIF_ALLMULTI;
}

/* No one contends for a scheduled air, so EDCA's parameters and RTS have nothing to act on. */
static int wgl_conf_tx(struct ieee80211_hw *hw, struct ieee80211_vif *vif, unsigned int link_id,
		       u16 ac, const struct ieee80211_tx_queue_params *params)
{
	return 0;
}

static int wgl_set_rts_threshold(struct ieee80211_hw *hw, RADIO_INDEX u32 threshold)
{
	return 0;
}

const struct ieee80211_ops wgl_mac80211_ops = {
	.start = wgl_start,
	.stop = wgl_stop,
	.add_interface = wgl_add_interface,
	.remove_interface = wgl_remove_interface,
	.config = wgl_config,
	.start_ap = wgl_start_ap,
	.stop_ap = wgl_stop_ap,
	.bss_info_changed = wgl_bss_info_changed,
	.tx = wgl_tx,
	.wake_tx_queue = wgl_wake_tx_queue,
	.configure_filter = wgl_configure_filter,
	.conf_tx = wgl_conf_tx,
	.set_rts_threshold = wgl_set_rts_threshold,
	.hw_scan = wgl_scan_start,
	.cancel_hw_scan = wgl_scan_cancel,
	.sta_statistics = wgl_sta_statistics,
	.get_survey = wgl_get_survey,
#ifdef WGL_HAVE_EMULATE_CHANCTX
	.add_chanctx = ieee80211_emulate_add_chanctx,
	.remove_chanctx = ieee80211_emulate_remove_chanctx,
	.change_chanctx = ieee80211_emulate_change_chanctx,
	.switch_vif_chanctx = ieee80211_emulate_switch_vif_chanctx,
#endif
};
